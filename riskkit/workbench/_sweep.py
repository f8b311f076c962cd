"""A run for each row of a scenario table, and one table that compares them."""

import json
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import riskkit
from riskkit.errors import InputError
from riskkit.io import FilePath, csv_bytes, workbook_bytes
from riskkit.notebook import find_notebook
from riskkit.plots.ranking import plot_comparison
from riskkit.workbench._execute import Job, Outcome, plan, with_inputs, with_workspace
from riskkit.workbench._executors import StoppedError
from riskkit.workbench._folders import digest, reserved
from riskkit.workbench._ledger_pages import read_own_csv
from riskkit.workbench._run import Run
from riskkit.workbench._saving import (
    check_folder,
    earlier_record,
    edited_outputs,
    save_run,
    save_with_record,
)
from riskkit.workbench._scenarios import folder_names, read_scenarios
from riskkit.workbench._side_by_side import side_by_side

RECORD = "sweep.json"


@dataclass(frozen=True, repr=False)
class Sweep:
    """What a sweep found.

    Attributes
    ----------
    table
        The notebook's main result, with a row for each item and a column for each scenario.
    scenarios
        Each scenario's `status` (done or failed), `folder` and `message`.
    resumed
        The scenarios whose earlier results still held, and were not run again.
    """

    table: pd.DataFrame
    scenarios: pd.DataFrame
    resumed: list[str]

    def __repr__(self) -> str:
        done = (self.scenarios["status"] == "done").sum()
        kept = f" ({len(self.resumed)} kept from an earlier sweep)" if self.resumed else ""
        return f"{done} of {len(self.scenarios)} scenarios done{kept}"


def sweep(
    notebook: FilePath,
    scenarios_file: FilePath,
    out: FilePath,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Sweep:
    """Run a notebook once for each row of a table, each into a folder of its own under `out`.

    A failed scenario is reported and costs no other. A scenario is not run again while its
    notebook, parameters, input files and release of riskkit are the same. If the scheduler goes
    away or the temporary folder is full, what is done is saved before an `InputError` says so.

    Parameters
    ----------
    notebook
        A number, a name or a path.
    executor
        Any `concurrent.futures` executor. Jobs carry their files, so it needs no shared disk.
    workers
        Without an executor, how many run at once; by default, one for each core.
    """
    base, folder = plan(find_notebook(str(notebook)), hand_over=True), Path(out)
    scenarios = read_scenarios(scenarios_file, base.defaults)
    check_folder(folder, RECORD)
    homes = {label: folder / name for label, name in folder_names(list(scenarios)).items()}
    base = with_workspace(base)
    fingerprint = _fingerprinter(base)
    prints: dict[str, str] = {}

    def pack(label: str, job: Job) -> Job:
        job = with_inputs(job)
        prints[label] = fingerprint(job)
        return job

    with reserved(folder):
        if not earlier_record(folder, RECORD):
            save_with_record(folder, {}, {"format": 1}, RECORD)  # marks it as ours, to resume in
        jobs = {label: replace(base, overrides=given) for label, given in scenarios.items()}
        resumed = [label for label in jobs if _still_holds(jobs[label], homes[label], fingerprint)]
        for label in resumed:
            del jobs[label]
        faults, stopped = {}, None
        with closing(side_by_side(jobs, workers, executor, progress, pack)) as outcomes:
            for label, outcome in outcomes:
                stopped = outcome if isinstance(outcome, StoppedError) else stopped
                if fault := _saved(outcome, homes[label], prints.pop(label, "")):
                    faults[label] = fault
        done = _compare(base, homes, faults, resumed, folder)
    if stopped:
        raise InputError(
            f"{stopped}. {done}, as {folder / 'scenarios.csv'} lists; give the same command again "
            "to resume."
        )
    return done


def _fingerprinter(base: Job) -> Callable[[Job], str]:
    """What tells whether a job has changed. The part that all jobs share is worked out once."""
    shared = {name: digest(content) for name, content in base.shipped.items()}
    code = [cell["source"] for cell in json.loads(base.content)["cells"]]

    def fingerprint(job: Job) -> str:
        files = shared | {name: digest(job.shipped[name]) for name in job.shipped_as.values()}
        return digest(json.dumps([riskkit.__version__, code, job.overrides, files]).encode())

    return fingerprint


def _still_holds(job: Job, home: Path, fingerprint: Callable[[Job], str]) -> bool:
    record = earlier_record(home)
    if not record or not all((home / name).is_file() for name in record["outputs"]):
        return False
    try:
        same = record.get("fingerprint") == fingerprint(with_inputs(job))
        return same and not edited_outputs(home, record, ".csv")  # the comparison reads these
    except InputError:  # it is reported when the scenario's turn comes
        return False


def _saved(outcome: Outcome | Exception, home: Path, fingerprint: str) -> str:
    """Save an outcome, and give the reason if there is none or it cannot be saved."""
    if isinstance(outcome, Exception):
        return str(outcome) or type(outcome).__name__
    try:
        save_run(outcome, home, fingerprint=fingerprint)
    except InputError as error:
        return str(error)
    return ""


def _compare(
    job: Job, homes: dict[str, Path], faults: dict[str, str], resumed: list[str], folder: Path
) -> Sweep:
    found = {label: _main_result(home) for label, home in homes.items() if label not in faults}
    results = {label: result for label, result in found.items() if result is not None}
    table = pd.concat(results, axis=1, sort=False).copy() if results else pd.DataFrame()
    states = pd.DataFrame(
        [
            (label, "failed" if label in faults else "done", home.name, faults.get(label, ""))
            for label, home in homes.items()
        ],
        columns=["scenario", "status", "folder", "message"],
    ).set_index("scenario")
    files = {"scenarios.csv": csv_bytes(states)}
    if results:
        table = table.droplevel(1).rename_axis(table.index.names[0])
        invented = any(result.attrs["illustrative"] for result in results.values())
        quantity = str(next(iter(results.values())).name).replace("_", " ").capitalize()
        caption = f"{quantity} in each scenario."
        run = Run()
        compared = run.table("comparison", table, caption, illustrative=invented)
        drawn = run.figure(
            "comparison", plot_comparison(table, label=quantity), caption, illustrative=invented
        )
        files |= compared.files([]) | drawn.files([])
        files["comparison.xlsx"] = workbook_bytes(
            {"comparison": compared.labelled, "scenarios": states}
        )
    save_with_record(folder, files, {"format": 1, "notebook": job.notebook.stem}, RECORD)
    return Sweep(table, states, resumed)


def _main_result(home: Path) -> pd.Series | None:
    contents = read_own_csv((home / "contents.csv").read_bytes())
    for file, column in contents.loc[contents["compare"] != "", ["file", "compare"]].to_numpy():
        table = read_own_csv((home / file).read_bytes())
        items = table.iloc[:, 0]
        index = pd.MultiIndex.from_arrays(
            [items, items.groupby(items).cumcount()]
        )  # names may repeat
        result = pd.to_numeric(table[column], errors="coerce").set_axis(index)
        result.attrs["illustrative"] = bool((table.iloc[:, -1] == "illustrative").all())
        return result
    return None
