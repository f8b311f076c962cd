"""FMEA worksheets as people keep them."""

import math
import re
from contextlib import suppress
from itertools import islice
from typing import Any

import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.fmea._headers import FACTORS, HINTS, WORDS, meaning, rating_columns
from riskkit.fmea._ranking import mode_column
from riskkit.io import (
    FilePath,
    choices_of,
    held_back,
    infer_columns,
    is_missing,
    name_key,
    read_columns,
    read_grids,
    read_layout,
    read_number,
    record,
    replay,
    split_unit,
)
from riskkit.ranking import ranks

_RANGE = re.compile(r"\b([01]) ?(?:-|–|to|\.\.) ?(\d+)\b")
_WITH_WORDS = re.compile(r"(\d+) ?[-–:=(] ?[^\W\d][^\d]*|[^\W\d][^\d]*[(=:] ?(\d+)\)?")
_NOT_YET = re.compile(r"tb[acd]|\?+", re.IGNORECASE)


def read_worksheet(
    path: FilePath | pd.DataFrame,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read an FMEA worksheet and work out each row's risk priority number.

    RPN = severity × occurrence × detection, where a high detection is hard to detect; with no
    detection column it is severity × occurrence. An RPN in the file is checked, with a warning
    where it differs. Of two sets of ratings, as on forms with ratings after action, the first
    counts and the second is kept among the other columns. Unrated rows are left out.

    Returns
    -------
    DataFrame
        In the file's order: its other columns, then `severity`, `occurrence`, `detection` (NaN if
        not rated), `rpn` and `rpn_rank`. ``attrs["scales"]`` has each rating's lowest and highest.

    Examples
    --------
    >>> read_worksheet(pd.DataFrame({"Mode": ["crack", "leak"], "S": [9, 3], "O": 4, "D": [2, 7]}))
        Mode  severity  occurrence  detection  rpn  rpn_rank
    0  crack         9           4          2   72         2
    1   leak         3           4          7   84         1
    """
    table, units = _table(path, sheet, encoding)
    source = table.attrs["source"]
    if table.empty:
        raise InputError(f"{source} has a header but no rows")
    numbers = table.map(_rating).astype(float)
    is_text = table.map(_is_text) & numbers.isna()
    numbers.loc[:, is_text.sum() > numbers.count()] = math.nan  # words, with the odd number
    chosen = () if isinstance(path, pd.DataFrame) else choices_of(path).columns
    columns = rating_columns(source, numbers, chosen)
    headers = {name: columns[name] for name in FACTORS if name in columns}
    others = table.drop(columns=[*columns.values(), "rpn_rank"], errors="ignore")
    others = others.rename(columns={name: f"{name} (not used)" for name in (*FACTORS, "rpn")})
    factors = _rated_rows(source, table[list(headers.values())], others).set_axis(
        list(headers), axis=1
    )
    if (factors % 1 == 0).all(axis=None) and factors.abs().max(axis=None) < 1e6:
        factors = factors.astype("int64")
    rpn = factors.prod(axis=1).rename("rpn")
    given = numbers.loc[rpn.index, columns["rpn"]] if "rpn" in columns else rpn * math.nan
    confirmed = (given - rpn).abs() <= 0.5
    scales = {
        name: _scale(source, header, factors[name], f"{units.get(header, '')} {header}", confirmed)
        for name, header in headers.items()
    }
    if len(wrong := rpn.index[given.notna() & ~confirmed]):
        detail = f"the RPN given is not {' × '.join(headers)}; the product is used"
        record(source, "cell", f"row {listing(wrong)}: {detail}", warn=True)
    parts = [others.loc[rpn.index], factors.reindex(columns=FACTORS), rpn]
    worksheet = pd.concat([*parts, ranks(rpn).rename("rpn_rank")], axis=1)
    worksheet.attrs.update(source=source, scales=_with_usual(source, scales, factors))
    return worksheet.reset_index(drop=True)


def _table(
    path: FilePath | pd.DataFrame, sheet: str | int | None, encoding: str | None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Every column, by row number, and the units that the file or the user states."""
    if isinstance(path, pd.DataFrame):
        return read_columns(path, [], keep_others=True), {}
    with held_back():
        grids = read_grids(path, sheet, encoding)
    texts = {
        cell
        for grid in grids
        for row in islice(grid.rows.values(), 60)
        for cell in row
        if isinstance(cell, str) and len(cell) < 80
    }
    wanted = {name_key(split_unit(text)[0]) for text in texts if meaning(text)}
    wanted |= {*WORDS, *(word for word in HINTS if len(word) > 1)}
    layout = None
    with held_back() as entries, suppress(InputError):
        layout = read_layout(path, sheet, encoding, wanted, "revised")
    if layout and any(meaning(header) in FACTORS for header in layout.columns):
        replay(entries)
    else:  # "Severity" may span "Before" and "After", which only their group tells apart
        layout = read_layout(path, sheet, encoding, wanted)
    decimal = choices_of(path).decimal
    table = pd.DataFrame(infer_columns(layout, list(layout.columns), decimal, strict=False))
    table = table.set_axis(pd.Index(layout.row_numbers, name="row"))
    table.attrs["source"] = layout.source
    return table, layout.units


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) and not is_missing(cell) and not _NOT_YET.fullmatch(cell)


def _rating(cell: Any) -> float:
    """The number in a cell such as ``7`` or ``7 - high``; NaN if it has none."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else math.nan
    if found := _WITH_WORDS.fullmatch(cell):
        return float(found[1] or found[2])
    reading = read_number(cell, fractions=False)
    return min(reading.values.values()) if reading and not reading.suffix else math.nan


def _rated_rows(source: str, cells: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """The ratings (severity first) of the rows that have them all."""
    ratings = cells.map(_rating).astype(float)
    unreadable = (cells.map(_is_text) & ratings.isna()).stack()
    for row, header in unreadable.index[unreadable][:1]:
        raise InputError(
            f"{source}, row {row}, column {header}: {cells.at[row, header]!r:.60} is not a number; "
            "rate it as one, or leave the row out with read_as skip_rows"
        )
    ratings.loc[(ratings.fillna(0) == 0).all(axis=1)] = math.nan  # a template's formulas give 0
    # A form gives a mode and its severity once, and then a row to each further cause.
    severity, mode = ratings.iloc[:, 0], mode_column(others)
    if mode is not None:
        records = (others[mode].notna() & (others[mode] != others[mode].ffill().shift())).cumsum()
        above = severity.groupby(records).ffill()
        continues = severity.isna() & above.notna() & ratings.iloc[:, 1:].notna().all(axis=1)
        if continues.any():
            ratings.iloc[:, 0] = severity.mask(continues, above)
            rows = listing(ratings.index[continues])
            record(source, "cell", f"row {rows}: a further cause takes the severity above it")
    rated = ratings.notna().all(axis=1)
    if not rated.any():
        row = ratings.count(axis=1).idxmax()
        header = ratings.loc[row].isna().idxmax()
        raise InputError(f"{source}, row {row}, column {header}: the value is missing")
    names_mode = others[mode].notna() & (others.count(axis=1) > 1) if mode else False
    matters = ~rated & (ratings.notna().any(axis=1) | names_mode)
    if matters.any():
        detail = "not fully rated, so left out of the ranking; rate it, or give read_as skip_rows"
        record(source, "row", f"row {listing(ratings.index[matters])}: {detail}", warn=True)
    if (rest := ~rated & ~matters).any():
        record(source, "row", f"row {listing(ratings.index[rest])}: left out, with no ratings")
    return ratings[rated]


def _scale(
    source: str, header: str, ratings: pd.Series, stated: str, confirmed: pd.Series
) -> tuple[float, float] | None:
    """A rating's range, if it is stated or is not within 1 to 10. A lone outlier is a slip."""
    found = _RANGE.search(stated)
    low, high = (float(found[1]), float(found[2])) if found else (1.0, 10.0)
    outside = ratings[~ratings.between(low, high)]
    if outside.empty:
        return (low, high) if found else None
    is_usual = len(outside) > max(1, len(ratings) / 10) or confirmed[outside.index].all()
    if found or not is_usual or outside.min() < 0:
        row, value = outside.index[0], outside.iloc[0]
        side = f"below the least allowed, {low:g}" if value < low else ""
        raise InputError(
            f"{source}, row {row}, column {header}: {value:g} is "
            f"{side or f'above the most allowed, {high:g}'}; for another scale, give it in the "
            f"header or as read_as units={{{header!r}: '0-100'}}"
        )
    detail = (
        f"column {header} runs from {ratings.min():g} to {ratings.max():g}, so it is taken as a "
        f"scale of its own; if so, say so in the header or as read_as units={{{header!r}: '0-100'}}"
    )
    record(source, "form", detail, warn=True)
    return float(ratings.min() >= 1), float(math.ceil(ratings.max()))


def _with_usual(
    source: str, scales: dict[str, tuple[float, float] | None], factors: pd.DataFrame
) -> dict[str, tuple[float, float]]:
    unstated = [name for name, scale in scales.items() if scale is None]
    top = 5.0 if unstated and factors[unstated].max(axis=None) <= 5 else 10.0
    if unstated:
        record(source, "default", f"{listing(unstated)}: taken as rated from 1 to {top:g}")
    return {name: scale or (1.0, top) for name, scale in scales.items()}
