"""A file's cells with their positions, before any row is taken for a header."""

import datetime
from dataclasses import dataclass, field

from riskkit.errors import InputError, unknown_name
from riskkit.io._delimited import split_text
from riskkit.io._files import FilePath, read_bytes
from riskkit.io._source import Choices, choices_of, file_of
from riskkit.io._text import decode
from riskkit.io._workbooks import MAX_CELLS, Cell, Percentage, is_workbook, read_sheets


@dataclass(frozen=True)
class Grid:
    """The rows that hold something, by their row number in the file."""

    source: str
    rows: dict[int, list[Cell]]
    separator: str | None = None  # None in a workbook
    sheet: str = ""
    choices: Choices = field(default_factory=Choices)


def read_grids(
    path: FilePath, sheet: str | int | None = None, encoding: str | None = None
) -> list[Grid]:
    """The grid of a text file or a named sheet, or else of every sheet that holds something."""
    content, name = read_bytes(path), file_of(path).name
    choices = choices_of(path)
    sheet, encoding = choices.sheet if sheet is None else sheet, encoding or choices.encoding
    if is_workbook(content):
        sheets = read_sheets(content, name)
        titles = list(sheets) if sheet is None else [_find_sheet(sheet, list(sheets), name)]
        sources = {
            title: f"{name}, sheet {title!r}" if len(sheets) > 1 else name for title in titles
        }
        grids = [Grid(sources[title], _filled(sheets[title]), sheet=title) for title in titles]
    else:
        rows, separator = split_text(decode(content, name, encoding), name)
        if len(rows) * max(map(len, rows), default=0) > MAX_CELLS:
            raise InputError(f"{name} has more than the limit of {MAX_CELLS:,} cells")
        grids = [Grid(name, _filled(rows), separator)]
    if not any(grid.rows for grid in grids):
        raise InputError(f"{grids[0].source if len(grids) == 1 else name} is empty")
    return [grid for grid in grids if grid.rows]


def sheet_names(path: FilePath) -> list[str]:
    """The names of a workbook's sheets; none for a text file."""
    content = read_bytes(path)
    return list(read_sheets(content, file_of(path).name)) if is_workbook(content) else []


def cell_text(cell: Cell) -> str:
    """A cell as a person sees it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Percentage):
        return f"{cell * 100:.12g}%"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def column_letter(position: int) -> str:
    """A spreadsheet's name for the column at `position`, counted from 0."""
    earlier, letter = divmod(position, 26)
    return (column_letter(earlier - 1) if earlier else "") + chr(ord("A") + letter)


def _filled(rows: list[list[Cell]]) -> dict[int, list[Cell]]:
    return {number: row for number, row in enumerate(rows, 1) if row.count("") < len(row)}


def _find_sheet(sheet: str | int, titles: list[str], source: str) -> str:
    if isinstance(sheet, int):
        if not 0 <= sheet < len(titles):
            raise InputError(f"{source} has {len(titles)} sheets, counted from 0, not {sheet}")
        return titles[sheet]
    for title in titles:
        if title.strip().casefold() == sheet.strip().casefold():
            return title
    raise InputError(f"{source}: {unknown_name('sheet', sheet, titles)}")
