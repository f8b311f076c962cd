"""Comparison matrices from files."""

import datetime
import math
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from riskkit.ahp._hierarchy import GOAL
from riskkit.ahp._matrix import comparison_matrix, parse_judgment
from riskkit.errors import InputError, listing, located
from riskkit.io import (
    FilePath,
    Grid,
    cell_text,
    column_letter,
    is_missing,
    name_key,
    read_grids,
    read_number,
)

_RESULTS = re.compile(
    r"priorit|weight|rank|sum|total|mean|vector|normali|ideali|lambda|λ|consistency|^(c[ir]|ri)$"
)
_SUMS = re.compile(r"\b(sum|summe|total)s?\b", re.IGNORECASE)
# The first nine months, as spreadsheets shorten them in western European languages.
_MONTH = r"(?:jan|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[iyg]|mei|ju[nli]|giu|lug|a[ugo]|se[pt])"
_DATE = re.compile(
    rf"\d+[-./ ]+{_MONTH}.*|{_MONTH}\w*[-./ ]+\d+|\d+([-./])\d+\1\d+|\d+月\d+日", re.IGNORECASE
)
_DATE_SERIALS = range(20_000, 80_000)


def read_matrix(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    as_printed: bool = False,
) -> pd.DataFrame:
    """Read a comparison matrix from a CSV, TSV or Excel file.

    Items are named along the top, down the side or both, in any order; with no names they are
    numbered from 1. Columns and rows of results (priorities, ranks, sums) are passed over.

    Parameters
    ----------
    sheet, encoding
        As for `riskkit.read_table`.
    as_printed
        Return the cells as they stand, without filling or checking their mirrors.

    Returns
    -------
    DataFrame
        Square and labelled, NaN where a pair is not judged. The corner cell names its index.

    Examples
    --------
    >>> _ = Path("criteria.csv").write_text(";harm;cost\\nharm;1;0,25\\ncost;;1\\n")
    >>> read_matrix("criteria.csv")
          harm  cost
    harm   1.0  0.25
    cost   4.0  1.00
    """
    matrix = _matrices_in(path, sheet, encoding)[0]
    return matrix if as_printed else comparison_matrix(matrix)


def read_matrices(
    paths: FilePath | Sequence[FilePath], *, as_printed: bool = False
) -> dict[str, list[pd.DataFrame]]:
    """Read a whole hierarchy from files, or from the sheets of workbooks, in any order.

    A matrix serves the criterion that its corner cell, its sheet or its file is named after.
    Those that serve none are the top, ``"goal"``. Several for one criterion are several experts'.

    Returns
    -------
    dict
        Matrices by criterion, ready for ``synthesise(found.pop("goal"), found)``.

    Examples
    --------
    >>> _ = Path("top.csv").write_text(",harm\\nharm,1\\n")
    >>> _ = Path("harm.csv").write_text(",weir,lock\\nweir,1,3\\nlock,,1\\n")
    >>> list(read_matrices(["harm.csv", "top.csv"]))
    ['goal', 'harm']
    """
    files = [paths] if isinstance(paths, str) or not isinstance(paths, Sequence) else paths
    found = [(Path(path), matrix) for path in files for matrix in _matrices_in(path, None, None)]
    spelling = {name_key(item): item for _, matrix in reversed(found) for item in matrix.index}
    by_criterion: dict[str, list[pd.DataFrame]] = {GOAL: []}
    for path, matrix in found:
        items = [spelling[name_key(item)] for item in matrix.index]
        names = (matrix.index.name or "", matrix.attrs["sheet"], path.stem)
        served = [spelling[key] for key in map(name_key, names) if key in spelling]
        matrix = matrix.set_axis(items).set_axis(items, axis=1)
        criterion = next((name for name in served if name not in items), GOAL)
        by_criterion.setdefault(criterion, []).append(
            matrix if as_printed else comparison_matrix(matrix)
        )
    tops = by_criterion[GOAL]
    if len({frozenset(matrix.index) for matrix in tops}) != 1:
        unplaced = "; ".join(matrix.attrs["source"] for matrix in tops) or "none"
        raise InputError(
            f"one matrix must be the top, but these serve no criterion: {unplaced}. Write the "
            "criterion that each serves in its corner cell, or name its sheet or file after it"
        )
    return by_criterion


def _matrices_in(
    path: FilePath, sheet: str | int | None, encoding: str | None
) -> list[pd.DataFrame]:
    """The matrix of each sheet, passing over sheets of notes, which hold no row of numbers."""
    grids = read_grids(path, sheet, encoding)
    with_numbers = [grid for grid in grids if sum(map(_has_judgment, grid.rows.values())) > 1]
    return [_matrix_of(grid) for grid in with_numbers or grids[:1]]


def _is_judgment(cell: Any) -> bool:
    return read_number(cell, fractions=True) is not None if isinstance(cell, str) else True


def _has_judgment(row: list[Any]) -> bool:
    return len(row) - row.count("") > 1 and any(map(_is_judgment, row))


def _matrix_of(grid: Grid) -> pd.DataFrame:
    width = max(map(len, grid.rows.values()))
    rows = {number: row + [""] * (width - len(row)) for number, row in grid.rows.items()}
    corner, row_of, column_of = _locate_labelled(grid, rows) or _locate_by_position(grid, rows)
    cells = [
        [
            _judgment(grid, rows[number][j], number, j, (first, second))
            for second, j in column_of.items()
        ]
        for first, number in row_of.items()
    ]
    matrix = pd.DataFrame(cells, pd.Index(list(row_of), name=corner or None), list(column_of))
    matrix.attrs.update(source=grid.source, sheet=grid.sheet)
    return matrix


Location = tuple[str, dict[str, int], dict[str, int]]  # corner, and each item's row and column


def _locate_labelled(grid: Grid, rows: dict[int, list[Any]]) -> Location | None:
    """Find the row and the column that share most names."""
    keys = {n: [name_key(cell_text(cell)) for cell in row] for n, row in rows.items()}
    best = (0, 0, 0)
    for number, header in islice(keys.items(), 30):
        for j in range(len(header)):
            down = [row[j] for n, row in keys.items() if n > number and row[j]]
            shared = set(down) & set(header)
            # Items may be numbered, but then the corner is not: that would be a judgment.
            if _is_judgment(rows[number][j]) or down != [key for key in header[j + 1 :] if key]:
                shared = {key for key in shared if not key.isdigit()}
            if len(shared) > best[0]:
                best = (len(shared), number, j)
    count, number, j = best
    if not count:
        return None
    header = rows[number]
    if keys[number][j] == next(row[j] for n, row in keys.items() if n > number):
        if len(grid.rows[number]) < len(header):  # R writes no corner cell
            header = ["", *header[:-1]]
    return _match_names(grid, header, j, {n: row for n, row in rows.items() if n > number})


def _match_names(grid: Grid, header: list[Any], side: int, body: dict[int, list[Any]]) -> Location:
    across = [name_key(cell_text(cell)) if j != side else "" for j, cell in enumerate(header)]
    row_of: dict[str, int] = {}
    column_of: dict[str, int] = {}
    for number, row in body.items():
        item = cell_text(row[side])
        key = name_key(item)
        if key and key in across:
            if across.count(key) > 1 or across.index(key) in column_of.values():
                raise InputError(f"{grid.source}, row {number}: two items are named {item!r}")
            row_of[item], column_of[item] = number, across.index(key)
        elif any(map(_is_judgment, row)) and not _RESULTS.search(key):
            raise InputError(
                f"{grid.source}, row {number}: {item!r} is not among the columns "
                f"{listing(cell_text(cell) for j, cell in enumerate(header) if across[j])}"
            )
    first = min(column_of.values())
    for j, key in enumerate(across):
        holds_numbers = any(_is_judgment(body[number][j]) for number in row_of.values())
        is_index = j < min(side, first)
        if j != side and j not in column_of.values() and holds_numbers and not is_index:
            if not _RESULTS.search(key):
                raise InputError(
                    f"{grid.source}, column {column_letter(j)} ({cell_text(header[j])!r}) holds "
                    "numbers but has no row; check its name, and look for a stray separator"
                )
    _check_nothing_lost(grid, header, side, body, row_of, column_of)
    return cell_text(header[side]), row_of, column_of


def _check_nothing_lost(
    grid: Grid,
    header: list[Any],
    side: int,
    body: dict[int, list[Any]],
    row_of: dict[str, int],
    column_of: dict[str, int],
) -> None:
    """An item such as "Weight" beside "Weight (kg)" must not pass for a row of results."""
    pairs = [(row_of[item], column_of[item]) for item in row_of]
    for number in sorted(body.keys() - set(row_of.values())):
        if _SUMS.search(cell_text(body[number][side])):
            continue  # a column's sum is near the reciprocal of its item's priority
        for j in sorted(set(range(len(header))) - {side, *column_of.values()}):
            products = [_value(body[n][j]) * _value(body[number][k]) for n, k in pairs]
            if _value(body[number][j]) == 1 and not any(abs(each - 1) > 0.1 for each in products):
                raise InputError(
                    f"{grid.source}: row {cell_text(body[number][side])!r} and column "
                    f"{cell_text(header[j])!r} look like one item; give both the same name"
                )


def _value(cell: Any) -> float:
    try:
        return parse_judgment(cell) or math.nan
    except InputError:
        return math.nan


def _locate_by_position(grid: Grid, rows: dict[int, list[Any]]) -> Location:
    """A matrix with names on one side at most."""
    numbers = [n for n, row in rows.items() if any(map(_is_judgment, row))]
    if not numbers:
        raise InputError(f"{grid.source} holds no judgments")
    width = len(rows[numbers[0]])
    used = [j for j in range(width) if any(rows[n][j] != "" for n in numbers)]
    above = [rows[n] for n in rows if n < numbers[0]][-1:]
    top = [cell_text(row[j]) for row in above for j in used]
    items = [str(k) for k in range(1, len(numbers) + 1)]
    if not any(_is_judgment(rows[n][used[0]]) or is_missing(rows[n][used[0]]) for n in numbers):
        items, used = [rows[n][used[0]] for n in numbers], used[1:]
        if len(top) > 1 and all(top[1:]):
            raise InputError(
                f"{grid.source}: the rows ({listing(items)}) and the columns ({listing(top[1:])}) "
                "must name the same items"
            )
    elif len(top) == len(numbers) and all(top):
        items = top
    if len(used) != len(numbers):
        raise InputError(
            f"{grid.source}: a comparison matrix must be square, not {len(numbers)} by {len(used)}"
        )
    if len(set(items)) < len(items):
        raise InputError(f"{grid.source}: two items have the same name among {listing(items)}")
    return "", dict(zip(items, numbers, strict=True)), dict(zip(items, used, strict=True))


def _judgment(grid: Grid, cell: Any, number: int, position: int, pair: tuple[str, str]) -> float:
    where = (
        f"{grid.source}, cell {column_letter(position)}{number} (row {pair[0]}, column {pair[1]})"
    )
    if not (isinstance(cell, datetime.date) or _DATE.fullmatch(str(cell))):
        with located(where):
            value = parse_judgment(cell)
        if math.isnan(value) or value % 1 or int(value) not in _DATE_SERIALS:
            return value or math.nan
    raise InputError(
        f"{where}: {cell_text(cell)} looks like a fraction that a spreadsheet turned into a date; "
        "type it as =1/3 or 0.333, or format the cell as text"
    )
