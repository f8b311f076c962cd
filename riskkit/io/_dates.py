"""Dates as people write them, as years with a fraction."""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from riskkit.io._sheets import Cell

_TIME = r"(?:[ T]\d\d?:\d\d.*)?"
_IN_FIGURES = re.compile(rf"(\d\d?)[-/. ](\d\d?)[-/. ](\d{{4}}){_TIME}")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}|(\d{{4}})[-/](\d\d?)()")
_MONTH_FIRST = re.compile(r"(\d\d?)[-/](\d{4})")
_DAY = r"(\d\d?)(?:st|nd|rd|th|\.)?"
_WITH_A_NAME = re.compile(
    rf"(?:{_DAY}[-/ ])?([^\W\d_]{{3,9}})\.?[-/ ](?:{_DAY},? )?(\d{{4}}){_TIME}"
)
# How each month's name starts, in English, French and German.
_MONTHS = "ja feb|fév mar|mär|mrz ap|av may|mai jun|juin jul|juil au|ao sep o[ck]t nov d[eé][cz]"


def read_dates(cells: Sequence[Cell]) -> tuple[NDArray[np.float64], bool]:
    """Each date as a year with a fraction, or NaN; and whether the order of day and month is known.

    The column decides whether 04/03/1998 is in March or April. If it cannot, the day comes first.
    """
    distinct = set(cells)
    figures = [f for c in distinct if isinstance(c, str) and (f := _IN_FIGURES.fullmatch(c))]
    day_first, month_first = (any(int(found[k]) > 12 for found in figures) for k in (1, 2))
    years = {cell: _year(cell, month_first and not day_first) for cell in distinct}
    known = day_first != month_first or all(int(f[1]) == int(f[2]) for f in figures)
    return np.array([years[cell] for cell in cells], dtype=float), known


def _year(cell: Cell, month_first: bool) -> float:
    try:
        day = (
            cell
            if isinstance(cell, datetime.date)
            else datetime.date(*_parts(str(cell), month_first))
        )
    except ValueError:
        return math.nan
    return day.year + (day.timetuple().tm_yday - 1) / 365.25


def _parts(text: str, month_first: bool) -> tuple[int, int, int]:
    if found := _IN_FIGURES.fullmatch(text):
        year, month, day = found[3], found[2 - month_first], found[1 + month_first]
    elif found := _YEAR_FIRST.fullmatch(text):
        year, month, day = found.groups()[:3] if found[1] else found.groups()[3:]
    elif found := _MONTH_FIRST.fullmatch(text):
        year, month, day = found[2], found[1], ""
    elif found := _WITH_A_NAME.fullmatch(text):
        months = (
            k for k, start in enumerate(_MONTHS.split(), 1) if re.match(start, found[2].casefold())
        )
        year, month, day = found[4], str(next(months, 0)), found[1] or found[3]
    else:
        raise ValueError
    return int(year), int(month), int(day or 1)
