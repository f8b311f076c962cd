"""A fault tree from a spreadsheet: a table of gates and a table of events."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Container
from typing import Any

import pandas as pd

from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.faulttree._estimates import SHAPES, Estimate, parse_estimate
from riskkit.faulttree._events import OCCURRENCE_MODELS, CommonCause, occurrence, repairable
from riskkit.faulttree._gates import KINDS, Gate, parse_formula, refuse_dynamic
from riskkit.faulttree._table_units import in_years_and_fractions
from riskkit.faulttree._tree import FaultTree
from riskkit.faulttree._xml import refuse_other_formats
from riskkit.io import Column, FilePath, is_missing, name_key, read_bytes, read_columns

_LABEL = Column("label", aliases=("description",), required=False)
_GATES = (
    Column("gate", aliases=("name", "code", "id"), unique=True),
    Column("type", aliases=("kind", "logic", "gate type"), required=False),
    Column("inputs", aliases=("formula", "children")),
    Column("k", "integer", aliases=("min",), required=False, minimum=0),
    _LABEL,
)
_EVENTS = (
    Column("event", aliases=("name", "code", "id", "basic event"), unique=True),
    Column("probability", required=False),
    Column("rate", aliases=("frequency", "failure rate", "lambda", "λ"), required=False),
    Column("repair_rate", "number", ("mu", "μ"), required=False, minimum=0),
    Column("mttr", "number", ("mean time to repair", "repair time"), required=False, minimum=0),
    Column("mode", "number", aliases=("most likely",), required=False, minimum=0),
    Column("distribution", "choice", choices=SHAPES, required=False),
    Column("model", "choice", choices=OCCURRENCE_MODELS, required=False),
    Column("group", aliases=("common cause",), required=False),
    Column("beta", "number", aliases=("beta factor",), required=False, minimum=0, maximum=1),
    _LABEL,
)
_VOTE = re.compile(r"(\d+) ?(?:/|oo|-?(?:out[ -])?of-?) ?(\d+)")
_SAME_KIND = {"at least": "atleast", "vote": "atleast", "k-of-n": "atleast", "k of n": "atleast"}
_STATES = {"true": True, "false": False}


def read_tree(
    gates: FilePath | pd.DataFrame,
    events: FilePath | pd.DataFrame | None = None,
    *,
    mission_time: float = 1.0,
    top: str | None = None,
    memory_limit: float = 2048,
) -> FaultTree:
    """Read a tree from a table of gates and a table of events, or from one workbook with both.

    Parameters
    ----------
    gates
        Columns ``gate``, ``type`` and ``inputs``, and optionally ``k`` and ``label``. Without a
        type, the inputs are a formula such as ``a or (b and c)``.
    events
        Column ``event``, with a ``probability`` (true or false for a house event) or a ``rate``
        per year, either of which may be a range. Optionally ``mode``, ``distribution``,
        ``model``, ``group``, ``beta`` and ``label``. With a ``repair_rate`` per year, or an
        ``mttr`` (mean time to repair) in years, the probability is an unavailability. A header may
        state another unit of time, or per cent.
    mission_time
        Years.
    top, memory_limit
        As for `FaultTree`.

    Examples
    --------
    >>> gates = pd.DataFrame({"gate": ["wet"], "type": ["OR"], "inputs": ["silt, flood"]})
    >>> events = pd.DataFrame({"event": ["silt", "flood"], "rate": ["1 in 20", "0 - 1 in 10"]})
    >>> round(read_tree(gates, events).probability(), 4)
    0.0952
    """
    for table in (gates, events):
        if table is not None and not isinstance(table, pd.DataFrame):
            refuse_other_formats(table, read_bytes(table))
    gate_rows = read_columns(gates, _GATES)
    try:
        event_rows = read_columns(gates if events is None else events, _EVENTS, known=["category"])
    except InputError as error:
        hint = (
            "; name the table of events as well"
            if events is None and "no column" in str(error)
            else ""
        )
        raise InputError(f"{error}{hint}") from None
    if events is None and event_rows.attrs["source"] == gate_rows.attrs["source"]:
        raise InputError(
            f"{gate_rows.attrs['source']} holds gates; name the table of events as well"
        )
    known = {*gate_rows["gate"], *event_rows["event"]}
    formulas = _by_row(gate_rows, lambda row: _gate(row, known))
    values = _by_row(in_years_and_fractions(event_rows), _event)
    groups = _groups(event_rows, values)
    labels = [row for rows in (gate_rows, event_rows) for row in rows.itertuples(index=False)]
    try:
        return FaultTree(
            formulas,
            values,
            top=top,
            labels={row[0]: row.label for row in labels if row.label},
            common_causes=groups,
            mission_time=mission_time,
            memory_limit=memory_limit,
            time_unit="years",
        )
    except InputError as error:
        sources = dict.fromkeys(rows.attrs["source"] for rows in (gate_rows, event_rows))
        raise InputError(f"{listing(sources)}: {error}") from None


def _by_row(rows: pd.DataFrame, read: Callable[[Any], Any]) -> dict[str, Any]:
    values = {}
    for row in rows.itertuples():
        with located(f"{rows.attrs['source']}, row {row.Index} ({row[1]})"):
            values[row[1]] = read(row)
    return values


def _gate(row: Any, known: Container[str]) -> Gate:
    kind = re.sub(r"( gate)?\.?$", "", unicodedata.normalize("NFKC", row.type).lower())
    k = None if math.isnan(row.k) else int(row.k)
    if is_missing(kind) and k is None:
        return Gate("or", row.inputs) if row.inputs in known else parse_formula(row.inputs)
    inputs = _inputs(row.inputs, known)
    if vote := _VOTE.fullmatch(kind):
        if int(vote[2]) != len(inputs) or k not in (None, int(vote[1])):
            raise InputError(
                f"the type {row.type!r} does not fit its k or its {len(inputs)} inputs"
            )
        return Gate("atleast", *inputs, k=int(vote[1]))
    if (kind := _SAME_KIND.get(kind, kind)) not in KINDS:
        refuse_dynamic(kind)
        raise unknown_name("type of gate", row.type, [*KINDS, "2 of 3"])
    return Gate(kind, *inputs, k=k)


def _inputs(text: str, known: Container[str]) -> list[str]:
    """Names between commas or semicolons, or between spaces where that gives known names."""
    names: list[str] = []
    for piece in filter(None, (piece.strip() for piece in re.split(r"[,;\n]", text))):
        words = piece.split()
        names += words if piece not in known and all(word in known for word in words) else [piece]
    return names


def _event(row: Any) -> Any:
    given = [text for text in (row.probability, row.rate) if not is_missing(text)]
    is_rate = not is_missing(row.rate)
    if len(given) > 1:
        raise InputError("give a probability or a rate, not both")
    if row.model and not is_rate:
        raise InputError(f"the {row.model} model needs a rate")
    repair_rate = _repair_rate(row)
    if repair_rate is not None and (not is_rate or row.model not in ("", "poisson")):
        raise InputError("a repair needs a rate of failure, and no model other than poisson")
    if not given:
        return None
    if given[0].lower() in _STATES and not is_rate:
        return _STATES[given[0].lower()]
    value = parse_estimate(given[0], None if math.isnan(row.mode) else row.mode, row.distribution)
    if isinstance(value, Estimate):
        if value.high > 1 and not is_rate:
            raise InputError(f"the probability {given[0]} is not from 0 to 1")
        value = value.value()
    if is_rate and row.rate_scale != 1:
        value = value * row.rate_scale
    if repair_rate is not None:
        return repairable(value, repair_rate)
    return occurrence(value, model=row.model or "poisson") if is_rate else value


def _repair_rate(row: Any) -> float | None:
    if math.isnan(row.mttr):
        return None if math.isnan(row.repair_rate) else row.repair_rate
    if row.mttr == 0:
        raise InputError("the mean time to repair must be above 0; leave it blank for no repair")
    if abs(row.repair_rate * row.mttr - 1) > 0.01:
        raise InputError("the repair rate is not 1 over the mean time to repair; give only one")
    return 1 / row.mttr


def _groups(rows: pd.DataFrame, values: dict[str, Any]) -> dict[str, CommonCause]:
    """Beta-factor groups. Their members' probabilities move from `values` to the group."""
    source, groups = rows.attrs["source"], {}
    grouped = ~rows["group"].map(is_missing).astype(bool)
    if len(odd := rows.index[grouped != rows["beta"].notna()]):
        raise InputError(f"{source}, row {odd[0]}: group and beta go together")
    for _, members in rows[grouped].groupby(rows["group"].map(name_key), sort=False):
        name, names = members["group"].iloc[0], list(members["event"])
        value = values[names[0]]
        alike = len({repr(values[each]) for each in names}) == members["beta"].nunique() == 1
        if len(names) < 2 or not alike or value is None or isinstance(value, bool):
            raise InputError(
                f"{source}, group {name!r}: it needs two or more events with the same "
                f"probability or rate and the same beta (rows {listing(members.index)})"
            )
        groups[name] = CommonCause(names, value, [members["beta"].iloc[0]])
        values |= dict.fromkeys(names)
    return groups
