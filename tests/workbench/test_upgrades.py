"""What a user stored with a release keeps working. tests/stored holds a little of each format."""

import json
import re
import shutil
from importlib import import_module

import pytest
from click.testing import CliRunner
from conftest import ROOT
from helpers import cells_of, command, snapshot

from riskkit import InputError, RiskkitWarning, read_table
from riskkit.io import read_parameters
from riskkit.notebook import _notebooks, data_path, declared_parameters, find_notebook
from riskkit.studies import assets, waterway
from riskkit.workbench import _init
from riskkit.workbench.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")


@pytest.fixture
def old(tmp_path, monkeypatch):
    """Two notebooks' code, a register, three rows of a ledger, and settings for each notebook."""
    folder = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "old")
    monkeypatch.chdir(folder)
    return folder


def edit(notebook, before, after):
    text = notebook.read_text("utf-8")
    assert before in text
    notebook.write_text(text.replace(before, after), "utf-8")


def test_a_notebook_that_lacks_parameters_data_and_claims_reproduces(old):
    edit(old / "notebooks" / "01_waterway_fmea_ahp.ipynb", "combine = ", "# ")
    (old / "notebooks" / "07_rank_your_assets.ipynb").unlink()
    done = command("reproduce", cwd=old)
    assert done.returncode == 0, done.stderr
    assert "waterway/claims.csv has no row for" in done.stdout
    ranking = read_table(old / "figures" / "01_waterway_fmea_ahp" / "ranking.csv")
    assert (ranking["item"][0], round(ranking["priority"][0], 4)) == ("FM7", 0.1725)


def test_a_parameter_that_the_notebook_lacks_can_be_given(old):
    edit(old / "notebooks" / "07_rank_your_assets.ipynb", "explain = None", "# ")
    done = command("run", "07", "-p", "explain", "Wall 02", "--out", "out", cwd=old)
    assert done.returncode == 0, done.stderr
    assert "The MAUT score of Wall 02" in (old / "out" / "contents.csv").read_text("utf-8")
    assert json.loads((old / "out" / "run.json").read_bytes())["parameters"]["explain"] == "Wall 02"


@pytest.mark.parametrize(
    ("number", "study", "first", "column", "value"),  # as the release gave them
    [
        ("01", "waterway", "FM6", "priority", 0.177236),
        ("02", "subway.fuzzy_risk", "4 station", "risk", 0.82185),
        ("03", "subway.asset_management", "B16 station", "risk", 0.917174),
        ("04", "drainage", "Clay Cross", "point", 0.503847),
        ("05", "earthworks.stability", "planar", "beta", 0.599175),
        ("06", "earthworks", "731", "utility", 0.9357),
        ("07", "assets", "Wall 57", "score", 0.641343),
    ],
)
def test_saved_settings_replay(old, number, study, first, column, value):
    _init.lay_out(old)
    module = import_module(f"riskkit.studies.{study}")
    settings = module.Settings.from_parameters(read_parameters(f"settings/{number}.yaml"))
    table = module.analyse(settings).table
    assert (table.index[0], round(table[column].iloc[0], 6)) == (first, value)


def test_what_a_folder_lacks_is_the_installed_one(old):
    assert data_path("assets/illustrative-register.csv").is_relative_to(old)
    assert data_path("waterway/criteria.csv") == ROOT / "data" / "waterway" / "criteria.csv"
    assert (find_notebook("07").parents[1], find_notebook("04").parents[1]) == (old, ROOT)


def test_a_renamed_copy_and_a_direct_call_get_the_newer_parameters(old):
    copy = shutil.copy(find_notebook("07"), old / "notebooks" / "21_my_bridges.ipynb")
    assert declared_parameters(copy)["read_as"].default == {}
    stored = read_parameters("settings/01.yaml")
    assert waterway.Settings(*stored.values()) == waterway.Settings(**stored)
    assert waterway.Settings(**stored).report_title is None


def test_edits_in_a_checkout_do_not_change_the_defaults(old, monkeypatch):
    monkeypatch.setattr(_notebooks, "bundled", lambda: old)
    edit(old / "notebooks" / "07_rank_your_assets.ipynb", "top = 10", "top = 3")
    assert declared_parameters(find_notebook("07"))["top"].default == 3
    assert assets.Settings.default().top == 10


def test_a_misspelt_parameter_does_not_take_its_default_in_silence(old):
    with pytest.warns(RiskkitWarning, match="trials is not set .* is trails a slip"):
        waterway.Settings.from_parameters({"seed": 1, "trails": 5})
    edit(old / "notebooks" / "07_rank_your_assets.ipynb", "budget = None", "budgett = 5")
    with pytest.warns(RiskkitWarning, match="is budgett a slip"):
        declared_parameters(find_notebook("07"))
    with pytest.raises(InputError, match="run the parameters cell first"):
        waterway.Settings.from_parameters({})


def test_init_adds_what_is_new_and_names_what_is_older(old):
    before = snapshot(old)
    said = CliRunner().invoke(main, ["init"]).stdout
    assert before.items() <= snapshot(old).items()
    assert re.search(r"newer versions:\s+notebooks.01_\w+.ipynb\s+notebooks.07_", said)
    assert "illustrative-register.csv" not in said

    (old / "old").mkdir()
    shutil.move(find_notebook("07"), old / "old")
    assert "07_" not in CliRunner().invoke(main, ["init"]).stdout
    assert cells_of(find_notebook("07")) == cells_of(ROOT / "notebooks" / find_notebook("07").name)


def test_init_tells_an_edit_from_a_newer_version_and_a_run_from_both(tmp_path):
    _init.lay_out(tmp_path)
    first, second = sorted((tmp_path / "notebooks").glob("*.ipynb"))[:2]
    edit(first, '"execution_count": 1,', '"execution_count": 41,')
    edit(second, "trials = 5000", "trials = 50")
    assert _init.lay_out(tmp_path) == _init.LaidOut(edited=[second])


def test_the_manual_that_is_laid_out_is_whole(tmp_path):
    _init.lay_out(tmp_path)
    pages = list((tmp_path / "docs").rglob("*.md"))
    assert len(pages) == len(list((ROOT / "docs").rglob("*.md")))
    for page in pages:
        for target in re.findall(r"\]\(([\w./-]+\.md)", page.read_text("utf-8")):
            assert (page.parent / target).exists() or "figures/" in target, (page.name, target)
