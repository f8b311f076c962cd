"""The commands as a user meets them, on a small notebook and on notebook 01."""

import hashlib
import json
import re
import shutil

import openpyxl
import pytest
from conftest import ROOT
from helpers import command, snapshot, upload, write_notebook

import riskkit
from riskkit.studies import waterway
from riskkit.studies.waterway.explorers import weight_explorer

AWKWARD = ["=1+1", "<script>alert(1)</script>", "$x^{$ and $y$", "_a_b", "049"]
SMALL = """
from riskkit import ranking, read_table
from riskkit.plots.ranking import plot_contributions
from riskkit.workbench import Run

run = Run()
found = ranking.weighted_sum(read_table(assets_file).set_index("id") / divisor, [1, 1])
shown = run.table(name, found.table, "Costs in $ and $", compare="score", illustrative=True)
run.figure("bars", plot_contributions(found), "Bars")
"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("é a")
    parameters = 'assets_file = "x.csv"  # the register\ndivisor = 1\nname = "ranking"\nseed = 7'
    write_notebook(folder / "small.ipynb", parameters, SMALL)
    rows = "".join(f"{name},{k},1\n" for k, name in enumerate(reversed(AWKWARD)))
    (folder / "assets.csv").write_text(f"id,harm,cost\n{rows}")
    ran = run_small(folder)
    assert ran.returncode == 0, ran.stderr
    return folder


def run_small(folder, *more, out="out"):
    arguments = ["-p", "assets_file", "assets.csv", "--format", "svg", "--format", "pdf", *more]
    return command("run", "small.ipynb", *arguments, "--out", out, cwd=folder)


def test_a_run_records_its_parameters_seed_versions_and_inputs(done):
    record = json.loads((done / "out" / "run.json").read_bytes())
    assert (record["seed"], record["parameters"]["divisor"]) == (7, 1)
    assert record["versions"]["riskkit"] == riskkit.__version__
    digest = hashlib.sha256((done / "assets.csv").read_bytes()).hexdigest()
    assert list(record["inputs"].values()) == [digest]


def test_users_text_stays_text_in_every_output(done):
    out = done / "out"
    assert riskkit.read_table(out / "ranking.csv")["id"].tolist() == AWKWARD
    assert "'=1+1" in (out / "ranking.csv").read_text()
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert book.sheetnames[:2] == ["ranking", "assumptions"]
    cells = book["ranking"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in AWKWARD]
    assert "<script" not in (out / "bars.svg").read_text()
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.count("<script") == 1
    assert "&lt;script&gt;" in page
    latex = (out / "ranking.tex").read_text()
    assert r"\$x\textasciicircum{}\{\$ and \$y\$" in latex
    assert r"\_a\_b" in latex


def test_invented_data_is_labelled_in_every_table(done):
    for name in ("ranking.csv", "ranking.tex", "report.html", "small.ipynb"):
        assert "illustrative" in (done / "out" / name).read_text().casefold()


def test_two_runs_give_the_same_bytes(done):
    assert run_small(done, out="again").returncode == 0
    assert snapshot(done / "again") == snapshot(done / "out")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "diviser", "2"], "did you mean 'divisor'"),
        (["-p", "divisor", "[1"], "-p divisor"),
        (["-p", "assets_file", "absent.csv"], "absent.csv: no such file"),
        (["-p", "divisor", "two"], "small stopped at In"),
        (["-f", "assets.csv"], "assets.csv must hold lines"),
    ],
)
def test_a_fault_gets_one_message_and_leaves_earlier_results(done, arguments, message):
    before = snapshot(done / "out")
    failed = run_small(done, *arguments)
    assert failed.returncode == 1
    assert message in failed.stderr
    assert "Traceback" not in failed.stderr
    assert snapshot(done / "out") == before


def test_a_later_run_removes_its_own_old_files_and_no_others(done):
    shutil.copytree(done / "out", done / "later")
    (done / "later" / "notes.txt").write_text("mine")
    assert run_small(done, "-p", "name", "order", out="later").returncode == 0
    names = {path.name for path in (done / "later").iterdir()}
    assert {"order.csv", "notes.txt"} <= names
    assert "ranking.csv" not in names


def test_a_folder_of_other_files_is_refused(done):
    assert "holds other files" in run_small(done, out=".").stderr


def test_list_shows_defaults_and_comments(done):
    listed = command("run", "small.ipynb", "--list", cwd=done).stdout
    assert 'assets_file: "x.csv"\n    the register' in listed


def test_settings_saved_from_an_explorer_replay_to_the_same_numbers(tmp_path):
    explorer = weight_explorer(waterway.Settings.default())
    template = ROOT / "data" / "templates" / "illustrative-hierarchy.xlsx"
    upload(explorer, "matrix_files", template.name, template.read_bytes())
    explorer.controls["weights"].sliders["Traffic"].value = 0.7
    explorer.save_settings(tmp_path / "first" / "mine.yaml")
    (tmp_path / "first").rename(tmp_path / "moved")
    assert (
        command("run", "1", "-f", "moved/mine.yaml", "--out", "out", cwd=tmp_path).returncode == 0
    )
    replayed = riskkit.read_table(tmp_path / "out" / "ranking.csv").set_index("item")["priority"]
    assert replayed.to_dict() == pytest.approx(explorer.result.ranking.scores.to_dict(), rel=1e-9)
    assert replayed.index[0] == "North lock"


def test_reproduce_outside_a_workspace_says_what_to_do(tmp_path):
    (tmp_path / "thesis.tex").write_text("")
    assert "riskkit init" in command("reproduce", cwd=tmp_path).stderr


@pytest.fixture
def small_workspace(tmp_path):
    shutil.copytree(ROOT / "data" / "waterway", tmp_path / "data" / "waterway")
    check = "from riskkit.studies import waterway\nfrom riskkit.workbench import Run\n"
    write_notebook(tmp_path / "notebooks/01_waterway.ipynb", "", check + "Run().claims(waterway)")
    return tmp_path


def test_a_changed_input_fails_reproduce_and_names_the_claim(small_workspace):
    criteria = small_workspace / "data" / "waterway" / "criteria.csv"
    criteria.write_text(criteria.read_text().replace("1,3,5", "1,4,5").replace("1/3", "1/4"))
    failed = command("reproduce", cwd=small_workspace)
    assert failed.returncode == 1
    assert "Table 2, weight of Severity: expected reconstructed, found differs" in failed.stderr
    ledger = (small_workspace / "figures" / "claims.csv").read_text(encoding="utf-8")
    assert re.search(r"Table 2,weight of Severity,0.6479,0.68\d+,[^,]+,differs", ledger)


def test_a_failed_reproduce_rewrites_nothing(small_workspace):
    write_notebook(small_workspace / "notebooks" / "02_broken.ipynb", "", "1 / 0")
    before = snapshot(small_workspace)
    failed = command("reproduce", cwd=small_workspace)
    assert failed.returncode == 1
    assert "02_broken stopped at In [1] with ZeroDivisionError" in failed.stderr
    assert snapshot(small_workspace) == before


def test_a_notebook_edited_during_the_run_is_left_as_it_is(small_workspace):
    (small_workspace / "notebooks" / "01_waterway.ipynb").unlink()
    edit = "with open('02_edited.ipynb', 'a') as file:\n    file.write('  ')"
    notebook = write_notebook(small_workspace / "notebooks" / "02_edited.ipynb", "", edit)
    before = notebook.read_bytes()
    assert "edited during the run" in command("reproduce", cwd=small_workspace).stdout
    assert notebook.read_bytes() == before + b"  "
