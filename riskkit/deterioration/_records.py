"""Reading and cross-checking the tables of elements, inspections and repairs."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.io import Column, read_columns, read_dates

EARLIEST_YEAR, LATEST_YEAR = 0, 3000
_NAMES = ("element id", "id", "component", "asset")


def read_elements(source: Any, service_life: float) -> pd.DataFrame:
    """Each element's year of construction and service life."""
    built = ("year built", "construction year", "year of construction")
    return read_columns(
        source,
        [
            Column("element", "text", aliases=_NAMES, unique=True),
            Column("built", "number", aliases=built, minimum=EARLIEST_YEAR, maximum=LATEST_YEAR),
            Column(
                "service_life",
                "number",
                required=False,
                default=service_life,
                minimum=0.01,
                unit="years",
            ),
        ],
        known=None,  # the same table gives the network, and attributes of the user's own naming
    )


def read_inspections(source: Any, elements: pd.DataFrame, best_score: float) -> pd.DataFrame:
    """Inspections, with scores turned into performance from 0 to 1."""
    names = ("performance", "condition", "rating")
    score = Column("score", "number", aliases=names, minimum=0)
    inspections = _read_events(source, elements, [score], "inspection")
    refuse_first(
        inspections,
        inspections["score"] > best_score,
        "score",
        f"is above the best score, {best_score:g}; set best_score to the top of your scale",
    )
    return inspections.assign(performance=inspections["score"] / best_score)


def read_repairs(
    source: Any, elements: pd.DataFrame, performance: float, life: float
) -> pd.DataFrame:
    """Repairs, with the performance that each restores and the life that then remains."""
    columns = [
        Column("performance", "number", required=False, default=performance, minimum=0, maximum=1),
        Column(
            "remaining_life", "number", required=False, default=life, minimum=0.01, unit="years"
        ),
    ]
    repairs = _read_events(source, elements, columns, "repair")
    twice = repairs.duplicated(["position", "year"])
    refuse_first(repairs, twice, "year", "already has a repair of this element")
    return repairs


def _read_events(
    source: Any, elements: pd.DataFrame, columns: list[Column], kind: str
) -> pd.DataFrame:
    """Dated rows about known elements, with each element's position in its table."""
    year = Column("year", "text", aliases=("date", f"{kind} year", f"{kind} date"))
    columns = [Column("element", "text", aliases=_NAMES), year, *columns]
    absent = source is None or (isinstance(source, pd.DataFrame) and source.empty)
    events = pd.DataFrame() if absent else read_columns(source, columns, allow_empty=True)
    if events.empty:
        names = [*(column.name for column in columns), "position"]
        return pd.DataFrame(columns=names, dtype=float).astype({"element": str, "position": int})
    events["position"] = pd.Index(elements["element"]).get_indexer(events["element"])
    refuse_first(events, events["position"] < 0, "element", f"is not in {elements.attrs['source']}")
    years = events["year"].map({text: _year(text) for text in events["year"].unique()})
    refuse_first(events, ~(years <= LATEST_YEAR), "year", "is not a year or a date with its year")
    events["year"] = years.astype(float)
    built = elements["built"].to_numpy()[events["position"]]
    refuse_first(events, events["year"] < built, "year", "is before the element was built")
    return events


def _year(text: str) -> float:
    """The year of a date, in which the order of day and month does not matter, or of a number."""
    if re.fullmatch(r"\d{1,4}(?:[.,]0+)?|\d{2,4}[.,]\d+", text):
        return float(text.replace(",", "."))
    return float(read_dates([text])[0][0] // 1)


def refuse_first(table: pd.DataFrame, bad: Any, column: str, cause: str) -> None:
    """Raise for the first bad row, if there is one."""
    if np.any(bad):
        row = table.index[np.asarray(bad)][0]
        value = table.at[row, column]
        shown = repr(value) if isinstance(value, str) else f"{value:g}"
        raise InputError(f"{table.attrs['source']}, row {row}, column {column}: {shown} {cause}")
