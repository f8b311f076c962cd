"""A run for each row of a scenario table, and one table that compares them."""

import hashlib
import json
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import riskkit
from riskkit.errors import InputError
from riskkit.io import FilePath, csv_bytes, workbook_bytes
from riskkit.notebook import find_notebook
from riskkit.plots.ranking import plot_comparison
from riskkit.workbench._execute import Job, Outcome, packed, plan
from riskkit.workbench._ledger_pages import read_own_csv
from riskkit.workbench._run import Run
from riskkit.workbench._saving import check_folder, earlier_record, save_run, save_with_record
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
    notebook, parameters, input files and release of riskkit are the same.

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
    if not earlier_record(folder, RECORD):
        save_with_record(folder, {}, {"format": 1}, RECORD)  # marks it as ours, to resume in
    homes = {label: folder / name for label, name in folder_names(list(scenarios)).items()}
    jobs, faults, resumed = {}, {}, []
    for label, parameters in scenarios.items():
        try:
            job = packed(replace(base, overrides=parameters))
        except InputError as error:
            faults[label] = str(error)
        else:
            if _still_holds(job, homes[label]):
                resumed.append(label)
            else:
                jobs[label] = job
    for label, outcome in side_by_side(jobs, workers, executor, progress):
        if fault := _saved(outcome, jobs[label], homes[label]):
            faults[label] = fault
    return _compare(base, homes, faults, resumed, folder)


def _fingerprint(job: Job) -> str:
    files = {name: hashlib.sha256(content).hexdigest() for name, content in job.shipped.items()}
    code = [cell["source"] for cell in json.loads(job.content)["cells"]]
    whole = json.dumps([riskkit.__version__, code, job.overrides, files])
    return hashlib.sha256(whole.encode()).hexdigest()


def _still_holds(job: Job, home: Path) -> bool:
    record = earlier_record(home)
    whole = all((home / name).is_file() for name in record.get("outputs", ()))
    return whole and record.get("fingerprint") == _fingerprint(job)


def _saved(outcome: Outcome | Exception, job: Job, home: Path) -> str:
    """Save an outcome, and give the reason if there is none or it cannot be saved."""
    if isinstance(outcome, Exception):
        return str(outcome) or type(outcome).__name__
    try:
        save_run(outcome, home, fingerprint=_fingerprint(job))
    except InputError as error:
        return str(error)
    return ""


def _compare(
    job: Job, homes: dict[str, Path], faults: dict[str, str], resumed: list[str], folder: Path
) -> Sweep:
    found = {label: _main_result(home) for label, home in homes.items() if label not in faults}
    results = {label: result for label, result in found.items() if result is not None}
    table = pd.concat(results, axis=1, sort=False) if results else pd.DataFrame()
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
