"""The units that the headers of a table of events state: of time, and per cent."""

from __future__ import annotations

import re

import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.faulttree._model import HOURS_IN, HOURS_IN_A_YEAR
from riskkit.io import is_missing, record, says_per_cent, unit_factor

_YEARS_IN = {unit: hours / HOURS_IN_A_YEAR for unit, hours in HOURS_IN.items()}
_PER_YEAR_IN = {"per year": 1.0, "per hour": float(HOURS_IN_A_YEAR), "FIT": HOURS_IN_A_YEAR * 1e-9}
_SLOW_REPAIR = 0.5  # years
_SPEAKS_FOR_ITSELF = re.compile(r"%$|\d ?in ?\d| in |/|^(true|false)$", re.IGNORECASE)


def in_years_and_fractions(rows: pd.DataFrame) -> pd.DataFrame:
    """The events in riskkit's units. A rate is text, so ``rate_scale`` holds its factor."""
    converted = rows.assign(
        rate_scale=_scale(rows, "rate", _PER_YEAR_IN),
        repair_rate=rows["repair_rate"] * _scale(rows, "repair_rate", _PER_YEAR_IN),
        mttr=rows["mttr"] * _scale(rows, "mttr", _YEARS_IN),
        **_as_fractions(rows),
    )
    units = rows.attrs["units"]
    slow = rows["event"][rows["mttr"] >= _SLOW_REPAIR]
    if len(slow) and not units["mttr"]:
        detail = (
            f"{listing(slow)}: a repair is read as taking half a year or more. State the unit in "
            "the header, as in 'mttr (h)' or 'mttr (years)'"
        )
        record(rows.attrs["source"], "column", detail, warn=True)
    elif converted["rate_scale"].ne(1).any() and any(
        not units[name] for name in ("repair_rate", "mttr") if name in units
    ):
        raise InputError(
            f"{rows.attrs['source']}: the rate is in {units['rate']}, so state the unit of the "
            "repair in its header too, as in 'mttr (h)' or 'repair rate (1/h)'"
        )
    return converted


def _scale(rows: pd.DataFrame, column: str, sizes: dict[str, float]) -> float:
    if not (stated := rows.attrs["units"].get(column)) or stated in ("λ", "μ"):
        return 1.0
    source, header = rows.attrs["source"], rows.attrs["headers"][column]
    for unit, size in sizes.items():
        if factor := unit_factor(stated, unit):
            note = "" if factor * size == 1 else ", converted at 8,760 hours a year"
            record(source, "column", f"{header}: in {stated}{note}")
            return factor * size
    raise InputError(f"{source}, column {header}: values must be in {listing(sizes)}, not {stated}")


def _as_fractions(rows: pd.DataFrame) -> dict[str, pd.Series]:
    source, headers, units = (rows.attrs[key] for key in ("source", "headers", "units"))
    named = [name for name in ("probability", "mode") if name in headers]
    in_per_cent = [name for name in named if says_per_cent(f"{headers[name]} {units[name]}")]
    for name in in_per_cent:
        record(source, "column", f"{headers[name]}: in per cent, so divided by 100")
    changed = {"mode": rows["mode"] / 100} if "mode" in in_per_cent else {}
    if "probability" not in in_per_cent:
        return changed
    texts = rows["probability"]
    given = ~texts.map(is_missing).astype(bool)
    if not changed and (given & rows["mode"].notna()).any():
        raise InputError(f"{source}: the probability is in per cent, so head the mode 'mode (%)'")
    for row in rows.index[texts.str.endswith(")")]:
        raise InputError(
            f"{source}, row {row}: a distribution under {headers['probability']!r} could be in "
            "per cent or not; take the % out of the header, and write it in the other cells"
        )
    bare = given & texts.map(lambda text: not _SPEAKS_FOR_ITSELF.search(text))
    return changed | {"probability": texts.mask(bare, texts + "%")}
