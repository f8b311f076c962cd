"""A file's cells with their positions, before any row is taken for a header."""

import datetime
from dataclasses import dataclass, field, replace

from riskkit.errors import InputError, listing, unknown_name
from riskkit.io._account import record
from riskkit.io._containers import feature_rows, unpacked
from riskkit.io._delimited import split_text
from riskkit.io._files import read_bytes
from riskkit.io._sheets import MAX_CELLS, Cell, Percentage, Sheet
from riskkit.io._source import Choices, FilePath, choices_of, file_of
from riskkit.io._text import decode
from riskkit.io._workbooks import read_sheets


@dataclass(frozen=True)
class Grid:
    """The rows that hold something, by their row number in the file.

    Attributes
    ----------
    merged, spanned
        By row, the positions filled from a cell merged downwards; the rows with one merged across.
    hidden, active
        Whether the sheet is hidden, and whether the workbook opens on it.
    only_records
        Whether the format has no room for titles, notes or totals, as GeoJSON has none.
    """

    source: str
    rows: dict[int, list[Cell]]
    separator: str | None = None  # None in a workbook
    sheet: str = ""
    choices: Choices = field(default_factory=Choices)
    merged: dict[int, set[int]] = field(default_factory=dict)
    spanned: frozenset[int] = frozenset()
    hidden_rows: frozenset[int] = frozenset()
    struck_rows: frozenset[int] = frozenset()
    hidden: bool = False
    active: bool = False
    only_records: bool = False


def read_grids(
    path: FilePath, sheet: str | int | None = None, encoding: str | None = None
) -> list[Grid]:
    """The grid of a text file or a named sheet, or else of every sheet that holds something.

    The files in a zip archive count as its sheets.
    """
    content, name, choices = read_bytes(path), file_of(path).name, choices_of(path)
    sheet, encoding = choices.sheet if sheet is None else sheet, encoding or choices.encoding
    parts: dict[str, Sheet] | dict[str, bytes]
    parts = read_sheets(content, name) or unpacked(content, name)
    titles = list(parts)
    if sheet is not None and "" not in parts:
        titles = [_find_sheet(sheet, titles, name)]
    grids = []
    for title in titles:
        part, source = parts[title], f"{name}, sheet {title!r}" if len(parts) > 1 else name
        if isinstance(part, Sheet):
            grid = _of_sheet(part, source)
        else:
            grid = _of_text(part, source, encoding)
        grids.append(_chosen_part(replace(grid, sheet=title, choices=choices)))
    if not any(grid.rows for grid in grids):
        within = f" within {choices.cells}" if choices.cells else ""
        raise InputError(f"{grids[0].source if len(grids) == 1 else name} is empty{within}")
    return [grid for grid in grids if grid.rows]


def _of_sheet(sheet: Sheet, source: str) -> Grid:
    if sheet.blind_to:
        advice = f"this format does not show {sheet.blind_to}; save it as .xlsx if it has any"
        record(source, "form", advice, warn=True)
    merged, width = sheet.fill_merges(), max(map(len, sheet.rows.values()), default=0)
    _check_size(source, len(sheet.rows), width)
    return Grid(
        source,
        {number: row + [""] * (width - len(row)) for number, row in sheet.rows.items()},
        merged=merged,
        spanned=frozenset(top for top, _, left, right in sheet.merges if right > left),
        hidden_rows=frozenset(sheet.hidden_rows),
        struck_rows=frozenset(sheet.struck_rows),
        hidden=sheet.hidden,
        active=sheet.active,
    )


def _of_text(content: bytes, source: str, encoding: str | None) -> Grid:
    text, separator = decode(content, source, encoding), None
    if (rows := feature_rows(text, source)) is None:
        rows, separator = split_text(text, source)
    _check_size(source, len(rows), max(map(len, rows), default=0))
    numbered = _filled(dict(enumerate(rows, 1)))
    return Grid(source, numbered, separator, only_records=separator is None)


def _check_size(source: str, height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")


def _chosen_part(grid: Grid) -> Grid:
    """The cells that the user's range and skipped rows leave, each still in its place."""
    choices = grid.choices
    if not (choices.cells or choices.skip_rows):
        return grid
    (numbers, columns), skipped = choices.bounds, set(choices.skip_rows)
    if choices.cells:
        record(grid.source, "form", f"only {choices.cells} is read, as you asked")
    if skipped:
        record(grid.source, "row", f"left out, as you asked: {named_rows(sorted(skipped))}")
    rows = {
        number: [""] * columns.start + row[columns]
        for number, row in grid.rows.items()
        if number in numbers and number not in skipped
    }
    return replace(grid, rows=_filled(rows))


def sheet_names(path: FilePath) -> list[str]:
    """The names of a workbook's sheets; none for a text file."""
    names = list(read_sheets(read_bytes(path), file_of(path).name) or ())
    chosen = choices_of(path).sheet
    if chosen is None or not names:
        return names
    return [_find_sheet(chosen, names, file_of(path).name)]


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


def named_rows(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listing(numbers)}"


def _filled(rows: dict[int, list[Cell]]) -> dict[int, list[Cell]]:
    return {number: row for number, row in rows.items() if row.count("") < len(row)}


def _find_sheet(sheet: str | int, titles: list[str], source: str) -> str:
    for title in titles:
        # A sheet named 2024 arrives from a parameter as a number.
        if title.strip().casefold() == str(sheet).strip().casefold():
            if isinstance(sheet, str) or sheet >= len(titles):
                return title
    if isinstance(sheet, str):
        raise InputError(f"{source}: {unknown_name('sheet', sheet, titles)}")
    if not 0 <= sheet < len(titles):
        raise InputError(f"{source} has {len(titles)} sheets, counted from 0, not {sheet}")
    return titles[sheet]
