"""The whole series, run once in a new folder. Every test that needs that run belongs here."""

import base64
import re

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from helpers import NOTEBOOKS, cells_of, command

from riskkit.notebook import STATUSES


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh") / "étude de cas"
    assert command("init", folder, cwd=folder.parent).returncode == 0
    done = command("reproduce", "--html", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


def files_in(folder):
    wanted = (p for p in folder.rglob("*") if p.suffix in (".csv", ".tex", ".png", ".md"))
    return sorted(path.relative_to(folder).as_posix() for path in wanted)


def test_the_same_files_are_made(fresh):
    assert files_in(fresh[0] / "figures") == files_in(ROOT / "figures")


@pytest.mark.parametrize("notebook", [path.stem for path in NOTEBOOKS] + ["."])
def test_committed_tables_agree(fresh, notebook):
    tables = sorted((ROOT / "figures" / notebook).glob("*.csv"))
    assert tables
    for path in tables:
        committed, made = (
            pd.read_csv(file, dtype=str, keep_default_na=False)
            for file in (path, fresh[0] / "figures" / notebook / path.name)
        )
        assert (list(made.columns), len(made)) == (list(committed.columns), len(committed)), path
        # Machines differ in the last bits, and the ledger shows six figures.
        unlike = (made != committed).to_numpy()
        numbers = (table.to_numpy()[unlike].astype(float) for table in (made, committed))
        np.testing.assert_allclose(*numbers, rtol=1e-5, atol=1e-9, err_msg=path.name)


def shown(notebook):
    """What nbval compares: the text of each output, and which kinds of data it has."""
    return [
        (
            "".join(output.get("text") or output["data"]["text/plain"]),
            sorted(output.get("data", ())),
        )
        for cell in cells_of(notebook)
        for output in cell.get("outputs", ())
    ]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_committed_notebooks_show_what_a_fresh_run_does(fresh, notebook):
    assert shown(fresh[0] / "notebooks" / notebook.name) == shown(notebook)


def test_the_last_lines_count_each_status_and_say_where_to_look(fresh):
    claims = pd.read_csv(fresh[0] / "figures" / "claims.csv")
    assert list(claims["study"].unique()) == ["waterway", "subway", "drainage", "earthworks"]
    results = claims.loc[claims["kind"] == "result", "status"]
    totals = r"\s+".join(str((results == status).sum()) for status in STATUSES)
    assert re.search(rf"all\s+{totals}\n", fresh[1])
    assert "README.md" in fresh[1]


def test_every_claim_that_does_not_simply_reproduce_says_why(fresh):
    claims = pd.read_csv(fresh[0] / "figures" / "claims.csv")
    assert claims.loc[claims["status"] != "reproduced", "note"].notna().all()


def test_the_report_holds_the_papers_figures_and_fetches_nothing(fresh):
    page = (fresh[0] / "report.html").read_text(encoding="utf-8")
    figures = list((fresh[0] / "figures").rglob("figure-*.png"))
    assert figures
    assert [p.name for p in figures if base64.b64encode(p.read_bytes()).decode() not in page] == []
    assert page.count("<script") == 1
    assert not re.search(r'<link|(src|href)="(?!data:|#)', page)
