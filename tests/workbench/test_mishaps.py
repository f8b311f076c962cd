"""Large sweeps, lost machines, full disks, kills and edits, with no kernel."""

import errno
import json
import os
import tempfile
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
from helpers import snapshot, write_notebook

from riskkit import InputError, RiskkitWarning, read_table
from riskkit.workbench import _execute, _executors, _folders, _kernel, open_executor, sweep
from riskkit.workbench._execute import Outcome, execute, plan
from riskkit.workbench._executors import StoppedError
from riskkit.workbench._saving import check_folder, save_with_record

OLD, NEW = {"a.csv": b"a1", "b.csv": b"b1", "c.csv": b"c1"}, {"a.csv": b"a2", "d.csv": b"d2"}


class Pretending(Executor):
    """Answers as a notebook would, until its machines are lost."""

    def __init__(self, lost_after=99):
        self.jobs, self.lost_after = [], lost_after

    def submit(self, _, job):
        self.jobs.append(job)
        future = Future()
        if len(self.jobs) > self.lost_after:
            future.set_exception(StoppedError("the scheduler went away"))
            return future
        files = {
            "contents.csv": b"file,caption,compare\nranking.csv,Scores,score\n",
            "ranking.csv": f"id,score\nweir,{job.overrides['factor']}\n".encode(),
        }
        future.set_result(Outcome(job.content, files, {"notebook": "score", "notes": []}, ""))
        return future


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("riskkit.workbench._saving.report_html", lambda _: "")
    write_notebook(tmp_path / "score.ipynb", 'factor = 1\nassets_file = "assets.csv"')
    (tmp_path / "assets.csv").write_bytes(b"1" * 50_000)
    (tmp_path / "three.csv").write_text("scenario,factor\na,1\nb,2\nc,3\n")
    return tmp_path


def swept(executor, table="three.csv"):
    return sweep("score.ipynb", table, "out", executor=executor, progress=False)


def test_the_most_scenarios_start_with_few_of_them_in_memory(folder):
    (folder / "many.csv").write_text("factor\n" + "2\n" * 10_000)
    executor = Pretending(lost_after=0)
    with pytest.raises(InputError, match="0 of 10000 scenarios done"):
        swept(executor, "many.csv")
    assert len(executor.jobs) == 64
    data = next(name for name in executor.jobs[0].shipped if name.startswith("data/"))
    assert len({id(job.shipped[data]) for job in executor.jobs}) == 1
    assert len(read_table("out/scenarios.csv")) == 10_000


def test_a_sweep_that_loses_its_machines_says_so_once_and_resumes(folder):
    with pytest.raises(InputError, match=r"^the scheduler went away\. 1 of 3 .* to resume"):
        swept(Pretending(lost_after=1))
    assert read_table("out/scenarios.csv")["status"].tolist() == ["done", "failed", "failed"]
    done = swept(Pretending())
    assert (done.resumed, done.table.loc["weir"].tolist()) == (["a"], [1, 2, 3])


def test_only_a_scenario_whose_parameters_inputs_or_results_changed_runs_again(folder):
    (folder / "own.csv").write_text("1")
    table = "scenario,factor,assets_file\na,1,\nb,2,\nc,3,own.csv\nd,{},\n"
    (folder / "four.csv").write_text(table.format(4))
    swept(Pretending(), "four.csv")
    (folder / "out/scenario-b/ranking.csv").write_text("id,score\nweir,99\n")
    (folder / "own.csv").write_text("2")
    (folder / "four.csv").write_text(table.format(5))
    with pytest.warns(RiskkitWarning, match=r"kept as ranking\.edited\.csv"):
        done = swept(Pretending(), "four.csv")
    assert (done.resumed, done.table.loc["weir"].tolist()) == (["a"], [1, 2, 3, 5])


@pytest.mark.parametrize(
    ("part", "message"), [("worker", "no workers left"), ("scheduler", "went away")]
)
def test_work_on_dask_ends_when_its_machines_go(tmp_path, monkeypatch, part, message):
    distributed = pytest.importorskip("distributed")
    with (
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "0.5s"}),
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        open_executor(cluster.scheduler_address) as executor,
    ):
        assert executor.submit(abs, -1).result() == 1
        monkeypatch.setattr(_executors, "PATIENCE_SECONDS", 0.2)
        monkeypatch.setattr(_executors, "CONNECT_SECONDS", 1)
        cluster.sync(cluster.workers[0].close)
        waiting = executor.submit(abs, -2)
        if part == "scheduler":
            monkeypatch.setattr(_executors, "PATIENCE_SECONDS", 5)
            cluster.sync(cluster.scheduler.close)
        for future in (waiting, executor.submit(abs, -3)):
            with pytest.raises(InputError, match=message):
                future.result(timeout=60)


def test_a_second_writer_is_refused_and_changes_nothing(tmp_path):
    save_with_record(tmp_path, OLD, {})
    before = snapshot(tmp_path)
    with _folders.reserved(tmp_path), ThreadPoolExecutor(1) as other:
        refusal = other.submit(save_with_record, tmp_path, NEW, {}).exception()
    assert "another run is saving" in str(refusal)
    assert snapshot(tmp_path) == before


def killed_at(step, folder, monkeypatch):
    """Save up to one move, and tidy nothing, as a killed process would."""
    replace, calls = Path.replace, iter(range(99))

    def dying(source, target):
        if next(calls) == step:
            raise SystemExit
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", dying)
        patch.setattr(_folders, "_undo", lambda _: None)
        patch.setattr(_folders, "_discard", lambda _: None)
        save_with_record(folder, NEW, {})


@pytest.mark.parametrize("earlier", [OLD, {}])
def test_a_kill_at_any_move_leaves_no_record_over_a_mixture_and_is_mended(
    tmp_path, monkeypatch, earlier
):
    if earlier:
        save_with_record(tmp_path, earlier, {})
    before = snapshot(tmp_path)
    for step in range(7 if earlier else 3):
        killed_at(step, tmp_path, monkeypatch)
        assert (tmp_path / "run.json").exists() == (bool(earlier) and step == 0)
        with pytest.warns(RiskkitWarning, match="cut short"):
            check_folder(tmp_path)
        assert snapshot(tmp_path) == before


def test_an_edit_made_after_a_kill_outlives_the_mending(tmp_path, monkeypatch):
    save_with_record(tmp_path, OLD, {})
    before = snapshot(tmp_path)
    killed_at(6, tmp_path, monkeypatch)
    (tmp_path / "a.csv").write_bytes(b"mine")
    with pytest.warns(RiskkitWarning, match="cut short"):
        check_folder(tmp_path)
    assert snapshot(tmp_path) == before | {"a.edited.csv": b"mine"}


def test_every_edit_by_hand_is_kept_aside(tmp_path):
    save_with_record(tmp_path, OLD, {})
    for edits in ({"a.csv": b"first", "b.csv": b"dropped"}, {"a.csv": b"second"}):
        for name, content in edits.items():
            (tmp_path / name).write_bytes(content)
        with pytest.warns(RiskkitWarning, match="edited by hand"):
            save_with_record(tmp_path, NEW, {})
    kept = {"a.edited.csv": b"first", "b.edited.csv": b"dropped", "a.edited-2.csv": b"second"}
    assert snapshot(tmp_path) | {"run.json": b""} == NEW | kept | {"run.json": b""}


def test_a_record_without_digests_is_accepted(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"a1")
    (tmp_path / "run.json").write_text(json.dumps({"format": 1, "outputs": ["a.csv"]}))
    save_with_record(tmp_path, NEW, {})
    assert sorted(snapshot(tmp_path)) == ["a.csv", "d.csv", "run.json"]


@pytest.mark.parametrize("full", [(tempfile, "mkdtemp"), (Path, "write_bytes")])
def test_a_full_temporary_folder_is_one_message(folder, monkeypatch, full):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(*full, no_room)
    with pytest.raises(StoppedError, match=r"temporary folder .*No space left.* set TMPDIR"):
        execute(plan(folder / "score.ipynb"))


def test_cells_get_whole_numbers_where_their_defaults_are(tmp_path, monkeypatch):
    notebook = write_notebook(tmp_path / "n.ipynb", "trials = 5\nrate = 0.5\nyears = [1]\nn = 1")
    monkeypatch.setattr(_execute, "_execute_in", lambda _, job, __: job.overrides)
    given = {"trials": 1e4, "rate": 2.0, "years": [1e1, 2.5], "n": 1e300}
    expected = {"trials": 10_000, "rate": 2.0, "years": [10, 2.5], "n": 1e300}
    assert repr(execute(plan(notebook, given))) == repr(expected)


def test_a_parameter_that_the_cell_lacks_is_applied_without_a_word(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(_kernel._OwnKernel, "execute_managed_notebook", lambda *_, **__: None)
    notebook = nbformat.read(write_notebook(tmp_path / "n.ipynb", "old = 1"), as_version=4)
    done = _kernel.run_papermill(notebook, {"new": 2}, tmp_path, tmp_path, print)
    assert "new = 2" in done.cells[1].source
    assert "unknown parameter" not in caplog.text
