"""Any table, with the type of each column inferred."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.io._account import held_back, record, replay
from riskkit.io._cells import NumberReader
from riskkit.io._files import FilePath
from riskkit.io._grid import Grid, cell_text, read_grids
from riskkit.io._headers import header_number, known_names, name_key, split_unit
from riskkit.io._layout import Layout, find_layout
from riskkit.io._numbers import is_missing, read_number
from riskkit.io._sheets import UNCALCULATED, Cell
from riskkit.io._source import Choices

_CODE = re.compile(r"0\d+|\d{16,}", re.ASCII)
_NAMES_AN_IDENTIFIER = re.compile(r"(^|[\W_])(id|identifier|code|ref)$", re.IGNORECASE)


def read_table(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table as people save them: text, a workbook or GeoJSON.

    A column whose cells are all numbers or missing becomes numeric. Any other column stays text,
    as do identifiers such as ``049``. Missing cells are NaN, never zero.

    Parameters
    ----------
    path
        The file. Its contents, not its extension, say what kind it is. `read_as` gives a path
        with further choices, and `riskkit.io.account` says how the file was read.
    sheet
        A workbook's sheet, by name or counted from 0; by default the first that holds a table.
    encoding
        The codec of a text file that is neither Unicode nor Windows-1252.
    decimal
        ``"."`` or ``","``, for a file whose numbers do not show which it uses.

    Returns
    -------
    DataFrame
        ``attrs["source"]`` names the file and sheet.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("locks.csv").write_text("Locks\\n\\nid;cost\\n049;1.234,50\\n050;n/a\\n")
    >>> read_table("locks.csv")
        id    cost
    0  049  1234.5
    1  050     NaN
    """
    layout = read_layout(path, sheet, encoding)
    table = pd.DataFrame(infer_columns(layout, list(layout.columns), decimal))
    table.attrs["source"] = layout.source
    return table


def read_layout(
    path: FilePath,
    sheet: str | int | None,
    encoding: str | None,
    wanted: Collection[str] = (),
    repeated: str = "",
    required: Collection[Collection[str]] = (),
) -> Layout:
    """The table in a file: on the sheet with most `wanted` names, or the first with a table.

    Each of `required` holds the name keys of one column, without which a sheet is no rival.
    """
    grids = read_grids(path, sheet, encoding)
    if given := grids[0].choices.columns:
        wanted = {*wanted, *map(name_key, given.values())}
        required = [keys for keys in required if not set(keys) & set(map(name_key, given))]
    chosen = grids[0] if len(grids) == 1 else _choose_sheet(grids, wanted, required)
    return find_layout(chosen, wanted, repeated)


def _choose_sheet(
    grids: list[Grid], wanted: Collection[str], required: Collection[Collection[str]]
) -> Grid:
    matches = {grid.sheet: max(known_names(grid, wanted).values()) for grid in grids}

    def names(grid: Grid) -> set[str]:
        number = header_number(replace(grid, choices=Choices()), wanted)
        texts = (cell_text(cell) for cell in grid.rows[number] if cell != "")
        return {name_key(name) for text in texts for name in (text, split_unit(text)[0])}

    def fits(grid: Grid) -> bool:
        return _holds_table(grid) and all(names(grid).intersection(keys) for keys in required)

    def is_rival(grid: Grid) -> bool:
        ours, theirs = names(chosen), names(grid)
        alike = 4 * len(ours & theirs) >= 3 * min(len(ours), len(theirs))
        return fits(grid) and (alike or matches[grid.sheet] == matches[chosen.sheet])

    shown = [grid for grid in grids if not grid.hidden]
    candidates = shown if required and any(map(fits, shown)) else grids
    chosen = max(candidates, key=lambda grid: (matches[grid.sheet], _holds_table(grid)))
    others = [grid for grid in grids if grid is not chosen]
    titles = (repr(grid.sheet) + " (hidden)" * grid.hidden for grid in others)
    record(chosen.source, "sheet", f"passed over: {listing(titles)}")
    if rivals := [grid for grid in others if not grid.hidden and is_rival(grid)]:
        titles = (
            repr(g.sheet) + " (the one that the workbook opens on)" * g.active for g in rivals
        )
        detail = f"other sheets hold tables too that could be meant: {listing(titles)}"
        record(
            chosen.source, "sheet", f"{detail}; name the one you mean in read_as sheet", warn=True
        )
    elif chosen.hidden:
        record(chosen.source, "sheet", "the sheet is hidden; read_as sheet confirms it", warn=True)
    return chosen


def infer_columns(
    layout: Layout, names: list[str], decimal: str | None, *, strict: bool = True
) -> dict[str, pd.Series]:
    """Columns as numbers where they hold nothing else, and as text otherwise.

    An ambiguous number is refused when `strict`; if not, its column stays text.
    """
    candidates = [name for name in names if _may_be_numeric(name, layout.columns[name])]
    reader = NumberReader(layout, decimal, candidates)
    columns = {}
    for name in names:
        cells = layout.columns[name]
        faults = {}
        if UNCALCULATED in cells:
            position = cells.index(UNCALCULATED)
            faults = {position: reader.read(name).unreadable[position]}
        elif name in candidates:
            with held_back() as entries:  # they count only if the column is taken as numbers
                numbers = reader.read(name)
            if not numbers.unreadable and not (faults := numbers.ambiguous):
                replay(entries if strict else [])
                values = numbers.values
                whole = len(values) and np.all((values == np.round(values)) & (abs(values) < 2**53))
                columns[name] = pd.Series(values.astype(np.int64) if whole else values)
                continue
        if faults and strict:
            row = layout.row_numbers[min(faults)]
            raise InputError(f"{layout.source}, row {row}, column {name}: {faults[min(faults)]}")
        columns[name] = pd.Series([cell_text(cell) or None for cell in cells], dtype="str")
    return columns


def _may_be_numeric(name: str, cells: list[Cell]) -> bool:
    texts = [
        cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not is_missing(cell)
    ]
    if any(_CODE.fullmatch(text) for text in texts):
        return False
    if _NAMES_AN_IDENTIFIER.search(name):  # 1.10 and 12E3 are names here
        return all(text.isascii() and text.isdigit() for text in texts)
    return all(re.match(r"\W*\d", text) or read_number(text) for text in texts[:200])


def _holds_table(grid: Grid) -> bool:
    return sum(len(row) - row.count("") > 1 for row in islice(grid.rows.values(), 60)) > 1
