"""docs/your-own-paper.md, followed to the letter."""

import re

from conftest import ROOT
from helpers import command, write_notebook

from riskkit import read_table
from riskkit.io import write_whole
from riskkit.workbench import sweep
from riskkit.workbench._init import lay_out


def test_a_paper_in_the_users_folder_reproduces_and_sweeps(tmp_path, monkeypatch):
    lay_out(tmp_path)
    page = (ROOT / "docs" / "your-own-paper.md").read_text("utf-8")
    for name, text in re.findall(r"^`([\w/.-]+)`\n((?:\n```.*?```\n)+)", page, re.M | re.S):
        blocks = re.findall(r"```\w+\n(.*?)```", text, re.S)
        (write_notebook if name.endswith(".ipynb") else write_whole)(tmp_path / name, *blocks)

    done = command("reproduce", "culverts", cwd=tmp_path)
    assert "All 2 claims have their expected status" in done.stdout, done.stderr
    assert "20_culverts/ranking.csv" in (tmp_path / "figures" / "README.md").read_text("utf-8")

    monkeypatch.chdir(tmp_path)
    scenarios = write_whole(tmp_path / "twice.csv", "scenario,factor\ntwice,2\n")
    sweep("culverts", scenarios, "out", progress=False)
    assert read_table("out/comparison.csv")["twice"].tolist() == [12, 16]
