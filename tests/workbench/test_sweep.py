import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from conftest import ROOT
from helpers import command, snapshot, write_notebook

from riskkit import InputError, read_table
from riskkit.workbench import open_executor, sweep
from riskkit.workbench._scenarios import folder_names, read_scenarios

PARAMETERS = 'assets_file = "assets.csv"\nfactor = 1'
SCORE = """
from riskkit import read_table
from riskkit.workbench import Run

scores = read_table(assets_file).assign(score=lambda table: table["harm"] * factor)
Run().table("ranking", scores, "Scores", compare="score")
"""
DEFAULTS = {"rate": 0.1, "weights": {"Cost": 1, "harm": 2}, "column": "id", "top": None}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "score.ipynb", PARAMETERS, SCORE)
    (tmp_path / "assets.csv").write_text("id,harm\n049,3\n=weir,2\n")
    (tmp_path / "other.csv").write_text("id,harm\n049,5\nlock,1\n")
    (tmp_path / "two.csv").write_text("scenario,factor,assets_file\nbase,,\nother,2,other.csv\n")
    return tmp_path


def test_a_failed_scenario_costs_no_other(folder):
    with (folder / "two.csv").open("a") as table:
        table.write("lost,1,absent.csv\nwrong,{a: 1},\n")
    first = command("sweep", "score.ipynb", "two.csv", "--out", "out", cwd=folder)
    assert first.returncode == 1
    assert "2 of 4 scenarios done" in first.stdout
    assert "absent.csv: no such file" in first.stderr
    expected = {"id": ["049", "=weir", "lock"], "base": [3, 2, None], "other": [10, None, 2]}
    compared = read_table(folder / "out" / "comparison.csv")
    pd.testing.assert_frame_equal(compared, pd.DataFrame(expected))
    assert (folder / "out" / "comparison.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_an_interrupted_sweep_stops_its_kernels_and_resumes(folder):
    gate, waiting = folder / "gate", folder / "waiting"
    wait = (
        f"import os, pathlib, time\nwhile factor == 2 and not os.path.exists({str(gate)!r}):\n"
        f"    pathlib.Path({str(waiting)!r}).touch()\n    time.sleep(0.05)"
    )
    write_notebook(folder / "score.ipynb", PARAMETERS, wait, SCORE)
    line = [sys.executable, "-m", "riskkit", "sweep", "score.ipynb", "two.csv", "--out", "out"]

    def hear_interrupts():  # a shell's background jobs inherit deafness to them
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(line, stderr=subprocess.PIPE, preexec_fn=hear_interrupts) as running:
        while not (waiting.exists() and (folder / "out/scenario-base/run.json").exists()):
            assert running.poll() is None
            time.sleep(0.05)
        running.send_signal(signal.SIGINT)
        assert b"Traceback" not in running.communicate(timeout=120)[1]
    gate.touch()
    done = sweep("score.ipynb", "two.csv", "out", progress=False)
    assert (done.resumed, list(done.table.columns)) == (["base"], ["base", "other"])


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A real scheduler on loopback, with workers in processes of their own."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("workers")),
    ) as cluster:
        yield cluster.scheduler_address


def test_dask_gives_the_same_bytes_without_reading_our_disk(folder, scheduler):
    sweep("score.ipynb", "two.csv", "alone", workers=1, progress=False)

    class WithoutOurDisk:
        def submit(self, *call):
            for name in ("score.ipynb", call[1].overrides["assets_file"]):
                (folder / name).unlink(missing_ok=True)
            return executor.submit(*call)

    with open_executor(scheduler) as executor:
        sweep("score.ipynb", "two.csv", "dask", executor=WithoutOurDisk(), progress=False)
    assert "comparison.csv" in snapshot(folder / "dask")
    assert snapshot(folder / "dask") == snapshot(folder / "alone")


def test_the_slope_register_on_dask_equals_one_process(scheduler):
    from concurrent.futures import ThreadPoolExecutor

    from riskkit import slopes

    data = ROOT / "data" / "earthworks"
    inputs = read_table(data / "illustrative-register.csv")[:120], data / "illustrative-soils.csv"
    with ThreadPoolExecutor(1) as one, open_executor(scheduler) as dask:
        alone, shared = (slopes.assess_register(*inputs, executor=each) for each in (one, dask))
    assert alone["beta"].notna().all()
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)


def test_scenarios_as_a_german_spreadsheet_saves_them(write):
    text = "Mein Plan\n\nScenario;Rate ;weights.cost;Column;top\na;0,5;3;010;[1, 2]\n;null;;;\n"
    assert read_scenarios(write(text), DEFAULTS) == {
        "a": {"rate": 0.5, "weights": {"Cost": 3, "harm": 2}, "column": "010", "top": [1, 2]},
        "row 5": {"rate": None},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenario,rates\na,1\n", "did you mean 'rate'"),
        ("scenario,rate\na,1\na,2\n", "row 3: two scenarios are named 'a'"),
        ("scenario,rate.x\na,1\n", "rate has no entries"),
        ("scenario,top\na,[1\n", "row 2, column top"),
        ("scenario,rate\n", "from 1 to 10,000 scenarios"),
    ],
)
def test_bad_scenario_tables_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_scenarios(write(text), DEFAULTS)


def test_scenarios_get_distinct_folders_inside_the_sweep():
    names = folder_names(["../up", "A b", "a/B", "CON"])
    assert list(names.values()) == ["scenario-up", "scenario-a-b", "scenario-a-b-2", "scenario-con"]
