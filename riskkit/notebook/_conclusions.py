"""Whether a paper's conclusions survive each other way of reading it."""

from types import ModuleType

import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.io import Column, read_columns
from riskkit.notebook._agreement import written
from riskkit.notebook._ledger import study_name
from riskkit.notebook._readings import Readings, Switch
from riskkit.notebook._workspace import data_path

CONCLUSION_COLUMNS = ["study", "conclusion", "reading", "alternative", "holds", "finding"]
_OURS = "none", "as we read the paper"
_AND = " + "
_FIRM = "no reading that we tried"
_UNTOLD = False, "It cannot be checked under this reading."
_COLUMNS = [
    Column("key", unique=True),
    Column("conclusion", unique=True),
    Column("holds", "boolean"),
    Column("together", required=False),
]


def check_conclusions(study: ModuleType) -> pd.DataFrame:
    """Each conclusion in ``data/<study>/conclusions.csv``, under our readings and every other.

    Returns
    -------
    DataFrame
        The columns of ``figures/conclusions.csv``, and the verdict that was `expected`.
    """
    name, rows = study_name(study), []
    if not (path := data_path(f"{name}/conclusions.csv")).is_file():
        return pd.DataFrame(columns=[*CONCLUSION_COLUMNS, "expected"])
    readings = Readings(name)

    def found(switch: Switch) -> dict[str, tuple[bool, str]]:
        findings = readings.under(switch, getattr(study, "FINDINGS", ()))
        return {key: (bool(holds), finding) for key, holds, finding in findings}

    stated, keys = read_columns(path, _COLUMNS), found({}).keys()
    if lacking := sorted(keys - set(stated["key"])):
        warn(f"{name}/conclusions.csv has no row for {listing(lacking)}, so they are not tested")
    for row in stated.itertuples():
        if row.key not in keys:
            raise InputError(f"{name}/conclusions.csv: none of the FINDINGS yields {row.key!r}")
        for switch in [{}, *readings.switches(row.together)]:
            holds, finding = found(switch).get(row.key, _UNTOLD)
            labels = (_AND.join(switch), _AND.join(switch.values())) if switch else _OURS
            expected = written(holds if switch else bool(row.holds))
            rows.append((name, row.conclusion, *labels, written(holds), finding, expected))
    return pd.DataFrame(rows, columns=[*CONCLUSION_COLUMNS, "expected"])


def verdicts(conclusions: pd.DataFrame) -> pd.DataFrame:
    """A row for each conclusion: whether it holds as we read the paper, and what would turn it."""
    rows = []
    for (study, conclusion), trials in conclusions.groupby(["study", "conclusion"], sort=False):
        ours, turns = trials.iloc[0], list[set[tuple[str, str]]]()
        said: dict[str, list[str]] = {}
        for row in trials[trials["holds"] != ours["holds"]].itertuples():
            switch = set(zip(row.reading.split(_AND), row.alternative.split(_AND), strict=False))
            if not any(part <= switch for part in turns):  # a combination that adds nothing
                turns.append(switch)
                said.setdefault(row.reading, []).append(row.alternative)
        hangs_on = "; ".join(f"{name} ({', or '.join(each)})" for name, each in said.items())
        rows.append((study, conclusion, ours["holds"], hangs_on or _FIRM, ours["finding"]))
    return pd.DataFrame(rows, columns=["study", "conclusion", "holds", "hangs on", "finding"])
