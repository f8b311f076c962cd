"""The whole series: run it, then rewrite the notebooks, figures/ and the ledger together."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskkit.errors import InputError, NotebookError
from riskkit.io import csv_bytes
from riskkit.notebook import CONCLUSION_COLUMNS, series
from riskkit.workbench import _ledger_pages as pages
from riskkit.workbench._execute import Job, Outcome, plan
from riskkit.workbench._report import notebook_title, report_html
from riskkit.workbench._saving import write_together
from riskkit.workbench._side_by_side import side_by_side

_SIBLINGS = {".csv": (".csv", ".tex"), ".png": (".png", ".pdf", ".svg")}


@dataclass(frozen=True)
class Reproduction:
    """The claims and conclusions that were checked, those not as expected, and what else to say."""

    claims: pd.DataFrame
    broken: list[str]
    notes: list[str]
    conclusions: pd.DataFrame
    overturned: list[str]


def reproduce(
    root: Path,
    notebooks: Sequence[Path],
    *,
    formats: tuple[str, ...] = (),
    html: bool = False,
    workers: int | None = None,
) -> Reproduction:
    """Run notebooks of the workspace at `root`. If any fails, nothing is written."""
    for path in notebooks:
        if path.parent.resolve() != (root / "notebooks").resolve():
            raise InputError(
                f"{path.name} is not in notebooks/; use 'riskkit run' for it, or 'riskkit init' "
                "to add the notebooks that this folder lacks"
            )
    jobs = {path.stem: plan(path, formats=formats, hand_over=html) for path in notebooks}
    outcomes = _run_all(jobs, workers)
    files, obsolete, notes = {}, [], []
    for name, outcome in outcomes.items():
        folder = root / "figures" / name
        notes += [note for note in outcome.record["notes"] if "/claims.csv" in note]
        obsolete += _obsolete(folder, outcome)
        for file in outcome.files.keys() - {"claims.csv", pages.CONCLUSIONS_FILE, "results.xlsx"}:
            files[folder / file] = outcome.files[file]
        if jobs[name].notebook.read_bytes() == jobs[name].content:
            files[jobs[name].notebook] = outcome.notebook
        else:
            notes.append(f"{name}.ipynb was edited during the run, and is left as it is.")
    claims = _checked(outcomes, "claims.csv", pages.COLUMNS)
    # Two notebooks of one study may both show its conclusions.
    tried = _checked(outcomes, pages.CONCLUSIONS_FILE, CONCLUSION_COLUMNS).drop_duplicates()
    ledger = _whole(root, "claims.csv", claims[pages.COLUMNS])
    conclusions = _whole(root, "conclusions.csv", tried[CONCLUSION_COLUMNS])
    files[root / "figures" / "claims.csv"] = csv_bytes(ledger, mark=False)
    files[root / "figures" / "conclusions.csv"] = csv_bytes(conclusions, mark=False)
    files[root / "figures" / "README.md"] = _readme(root, ledger, conclusions, files).encode()
    if html:
        page = report_html(list(outcomes.values()), pages.ledger_html(ledger, conclusions))
        files[root / "report.html"] = page.encode()
    write_together(files, obsolete, root)
    broken, overturned = pages.broken_claims(claims), pages.broken_conclusions(tried)
    return Reproduction(claims, broken, notes, tried, overturned)


def _run_all(jobs: dict[str, Job], workers: int | None) -> dict[str, Outcome]:
    # The later notebooks are the slower, so starting them first keeps every core busy.
    results = dict(side_by_side(dict(reversed(jobs.items())), workers))
    outcomes = {name: done for name in jobs if isinstance(done := results[name], Outcome)}
    faults = [
        str(error) if isinstance(error, NotebookError) else f"{name}: {error}"
        for name in jobs
        if name not in outcomes and (error := results[name])
    ]
    if faults:
        raise NotebookError("\n".join([*faults, "Nothing was rewritten."]))
    return outcomes


def _obsolete(folder: Path, outcome: Outcome) -> list[Path]:
    """What the last run listed and this one did not make again, apart from current print copies."""
    if not (folder / "contents.csv").is_file():
        return []
    listed = pages.read_own_csv((folder / "contents.csv").read_bytes()).get("file", [])
    paths = [folder / Path(name).name for name in listed]
    stale = [p for p in paths if not p.is_file() or outcome.files.get(p.name) != p.read_bytes()]
    return [p.with_suffix(suffix) for p in stale for suffix in _SIBLINGS.get(p.suffix, ())]


def _checked(outcomes: dict[str, Outcome], file: str, columns: list[str]) -> pd.DataFrame:
    found = [pages.read_own_csv(o.files[file]) for o in outcomes.values() if file in o.files]
    return pd.concat([pd.DataFrame(columns=[*columns, "expected"]), *found], ignore_index=True)


def _whole(root: Path, file: str, ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows just checked, with the earlier rows of the studies that did not run."""
    if (path := root / "figures" / file).is_file():
        earlier = pages.read_own_csv(path.read_bytes())
        if list(earlier.columns) == list(ledger.columns)[: earlier.shape[1]]:  # files only grow
            earlier = earlier.reindex(columns=ledger.columns, fill_value="")
            ledger = pd.concat([ledger, earlier[~earlier["study"].isin(ledger["study"])]])
    names = " ".join(path.stem for path in series(root))
    places = ledger["study"].map(lambda study: names.find(study.rstrip("s")))
    return ledger.iloc[places.to_numpy().argsort(kind="stable")].reset_index(drop=True)


def _readme(
    root: Path, ledger: pd.DataFrame, conclusions: pd.DataFrame, files: dict[Path, bytes]
) -> str:
    contents, titles = {}, {}
    for notebook in series(root):
        path = root / "figures" / notebook.stem / "contents.csv"
        if path in files or path.is_file():
            contents[notebook.stem] = pages.read_own_csv(files.get(path) or path.read_bytes())
            titles[notebook.stem] = notebook_title(notebook.read_bytes(), notebook.stem)
    return pages.ledger_markdown(ledger, conclusions, contents, titles)
