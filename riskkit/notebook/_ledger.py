"""A paper's claims, checked against what the methods give."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.io import Column, read_columns
from riskkit.notebook._agreement import agrees, is_pinned, moved, own_tolerance, written
from riskkit.notebook._readings import Check, Readings, Switch
from riskkit.notebook._workspace import bundled, data_path

Key = tuple[str, str]

#: What each status of a claim means.
STATUSES = {
    "reproduced": "Matches, from published inputs",
    "reconstructed": "Matches once something unpublished is inferred; the note says what",
    "differs": "Does not match; the note says why",
    "unpublished": "Cannot be checked; the note says what is missing",
}
KINDS = ("result", "input", "repeat", "statement")
MATTERS = ("conclusion", "number", "cosmetic")
_MATCHES = ("matches", "reproduced", "reconstructed")
_COLUMNS = [
    Column("item"),
    Column("claim"),
    Column("published", blanks=True),
    Column("tolerance", "number", blanks=True, minimum=0),
    Column("status", "choice", choices=("matches", *STATUSES)),
    Column("note", blanks=True),
    Column("kind", "choice", choices=KINDS, required=False),
    Column("matters", "choice", choices=MATTERS, required=False),
    Column("ours", required=False),
]
_ORDER = ["study", "item", "claim", "published", "recomputed", "tolerance", "status", "note"]
_RENEW = "if the file is from an earlier release, move it aside and run 'riskkit init' again"


@dataclass(frozen=True)
class Trace:
    """A claim's value, where it comes from, and what it becomes under each switch that moves it."""

    value: Any
    source: str
    files: Sequence[str] = ()
    moves: Sequence[tuple[Switch, Any]] = ()

    @property
    def rests_on(self) -> list[str]:
        return list(dict.fromkeys(name for switch, _ in self.moves for name in switch))


def check_claims(study: ModuleType) -> pd.DataFrame:
    """Each claim in ``data/<study>/claims.csv`` beside its recomputed value.

    A published value is a number, a bound (``< 0.1``, ``> 3``), a range (``5 to 8``) or text.
    Numbers must agree within the tolerance, and text exactly. A match is ``reconstructed`` if any
    alternative in ``data/<study>/readings.csv`` moves it, and otherwise ``reproduced``.

    Parameters
    ----------
    study
        A study's package. Its ``recompute_claims()`` gives ``{(item, claim): value}``; one that
        has readings lists its ``CHECKS`` too.

    Returns
    -------
    DataFrame
        The ledger's columns, with the `status` that was found and the one that was `expected`.
        The two are unequal wherever a claim fails, as when a difference leaves its pinned value.

    Examples
    --------
    >>> from riskkit.studies import waterway
    >>> claims = check_claims(waterway)
    >>> bool((claims["status"] == claims["expected"]).all())
    True
    """
    return judge_claims(study_name(study), trace_claims(study))


def study_name(study: ModuleType) -> str:
    return study.__name__.rpartition(".")[2]


def trace_claims(study: ModuleType) -> dict[Key, Trace]:
    """Every value that a study recomputes, under our readings and under each alternative."""
    readings = Readings(study_name(study))
    if not hasattr(study, "CHECKS"):
        if len(readings.table):
            raise InputError(f"{readings.study} has a readings.csv, so its module needs CHECKS")
        source = f"{study.__name__}.recompute_claims"
        return {key: Trace(value, source) for key, value in study.recompute_claims().items()}
    switches = readings.switches()
    return {k: t for check in study.CHECKS for k, t in _traced(check, readings, switches).items()}


def _traced(check: Check, readings: Readings, switches: list[Switch]) -> dict[Key, Trace]:
    def values(switch: Switch) -> dict[Key, Any]:
        return {(item, claim): value for item, claim, value in readings.under(switch, [check])}

    source, files = f"{check.__module__}.{check.__name__}", readings.files(check)
    ours, others = values({}), [(switch, values(switch)) for switch in switches]
    traces = {}
    for item, claim, value in readings.shared(check):
        key = item, claim
        moves = [(s, found.get(key)) for s, found in others if moved(ours.get(key), found.get(key))]
        alone = [move for move in moves if len(move[0]) == 1]
        traces[key] = Trace(value, source, files, alone or moves)
    return traces


def read_claims(path: Path) -> pd.DataFrame:
    claims = read_columns(path, _COLUMNS, decimal=".").fillna({"kind": "", "matters": ""})
    for item, claim in claims.loc[claims.duplicated(["item", "claim"]), ["item", "claim"]].values:
        raise InputError(f"{path.parent.name}/claims.csv lists {item}, {claim} twice")
    return claims.reset_index(drop=True)


def judge_claims(name: str, traces: dict[Key, Trace]) -> pd.DataFrame:
    """The ledger of one study, from its ``claims.csv`` and its traces."""
    claims, readings = read_claims(data_path(f"{name}/claims.csv")), Readings(name).table
    plain = not (claims["kind"] != "").any()  # the six columns, with no kinds and no pins
    installed = bundled() / "data" / name / "claims.csv"
    deleted = traces.keys() - set(_keys(claims))
    if deleted and not plain and installed.is_file():  # so that deleting a row hides nothing
        ours = read_claims(installed)
        restored = ours[[key in deleted for key in _keys(ours)]]
        claims = pd.concat([claims, restored], ignore_index=True)
    keys = _keys(claims)
    if lacking := [", ".join(key) for key in sorted(traces.keys() - set(keys))]:
        warn(
            f"{name}/claims.csv has no row for {listing(lacking, 3)}, so they are not checked; "
            + _RENEW
        )
    fits = {
        fit.reading: f" (fitted: {fit.free_values:g} free for {fit.matched:g} matched)"
        for fit in readings.dropna(subset="free_values").itertuples()
    }
    rows = [
        _judged(row, traces.get(key, Trace(None, "")), fits, plain, has_readings=len(readings) > 0)
        for key, row in zip(keys, claims.itertuples(), strict=True)
    ]
    table = claims.assign(study=name, **pd.DataFrame(rows))
    if plain and installed.is_file():
        table = _brought_up_to_date(table, claims["status"], read_claims(installed))
    return table[[*_ORDER, "expected", "kind", "rests_on", "matters", "source"]]


def _keys(claims: pd.DataFrame) -> list[Key]:
    return list(zip(claims["item"], claims["claim"], strict=True))


def _judged(
    row: Any, trace: Trace, fits: dict[str, str], plain: bool, has_readings: bool
) -> dict[str, str]:
    value, tolerance = trace.value, 0 if pd.isna(row.tolerance) else row.tolerance
    # A study that lists no readings can only say so itself.
    inferred = trace.rests_on if has_readings else row.status == "reconstructed"
    match = "reconstructed" if inferred else "reproduced"
    if value is None or (row.status == "unpublished" and not row.published):
        status = "unpublished"
    else:
        status = match if agrees(row.published, value, tolerance) else "differs"
    expected = match if row.status in _MATCHES else row.status
    if plain and (status, expected) == (match, "unpublished"):
        status = expected  # modest, and it hides nothing
    widened = own_tolerance(row.published, value, tolerance)
    if status == expected != "unpublished":
        if row.ours and not is_pinned(row.ours, value):
            expected += f" at {row.ours}"
        elif not (plain or row.ours) and (status == "differs" or widened):
            expected += " with our value in the column 'ours'"
    readings = ", ".join(name + fits.get(name, "") for name in trace.rests_on)
    basis = f"Rests on: {readings}." if readings and status == "reconstructed" else ""
    stop = "." if row.note[-1:] not in ".?" and (widened or basis) else ""
    return {
        "recomputed": written(value),
        "status": status,
        "expected": expected,
        "note": " ".join(filter(None, [row.note + stop, widened, basis])),
        "kind": row.kind or "result",
        "rests_on": "; ".join(trace.rests_on),
        "matters": (row.matters or "number") if status == "differs" else "",
        "source": trace.source,
    }


def _brought_up_to_date(table: pd.DataFrame, typed: pd.Series, ours: pd.DataFrame) -> pd.DataFrame:
    """An earlier release's ledger takes our kinds; what we have reclassified is no failure."""
    ours = table[["item", "claim"]].merge(ours, how="left")
    retired = (table["source"] == "") & (ours["status"].fillna("unpublished") == "unpublished")
    retired &= typed != "unpublished"
    table.loc[retired, ["expected", "note"]] = "unpublished", "Reworded or withdrawn since."
    mended = (typed == "differs") & (ours["status"] == "matches") & table["status"].isin(_MATCHES)
    table.loc[mended, "expected"] = table["status"]
    table["kind"] = ours["kind"].fillna("statement")
    table["matters"] = table["matters"].mask(
        (table["status"] == "differs") & ours["matters"].isin(MATTERS), ours["matters"]
    )
    if changed := (typed != table["expected"]).sum():
        warn(
            f"{table['study'][0]}/claims.csv has {changed} claims that riskkit words or classifies "
            f"otherwise, which is no failure; {_RENEW}"
        )
    return table
