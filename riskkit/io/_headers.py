"""The names of columns, and which row of a grid holds them."""

import re
import unicodedata
from collections.abc import Collection
from itertools import islice
from statistics import median_high

from riskkit.errors import InputError
from riskkit.io._grid import Grid
from riskkit.io._numbers import is_missing, is_number
from riskkit.io._rows import filled
from riskkit.io._sheets import Cell

ROWS_SEARCHED = 60
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[（［【]([^()\[\]（）]*)[)\]）］】]", re.DOTALL)


def name_key(name: object) -> str:
    """A name without its case, spacing and punctuation, for matching."""
    folded = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded


def split_unit(header: str) -> tuple[str, str]:
    """``"Length (m)"`` as ``("Length", "m")``."""
    found = _BRACKETED_UNIT.fullmatch(header)
    return (found[1], found[2].strip()) if found and found[1] else (header, "")


def known_names(grid: Grid, wanted: Collection[str]) -> dict[int, int]:
    """For each early row, how many of its cells are among the `wanted` name keys."""
    return {
        number: len({name_key(n) for c in row for n in (c, split_unit(str(c))[0])} & set(wanted))
        for number, row in islice(grid.rows.items(), ROWS_SEARCHED)
    }


def header_number(grid: Grid, wanted: Collection[str]) -> int:
    """The row that the user names, or has most `wanted` names, or first looks like a header."""
    if (chosen := grid.choices.header_row) is not None:
        if chosen not in grid.rows:
            raise InputError(
                f"{grid.source}, read_as header_row: row {chosen} is empty or left out"
            )
        return chosen
    if grid.only_records:
        return next(iter(grid.rows))
    matches = known_names(grid, wanted) if wanted else {0: 0}
    best = max(matches, key=matches.__getitem__)
    if matches[best] > 1:
        return best
    usual = _first_header(grid)
    is_better = best > usual and matches[best] > matches.get(usual, 0)
    return best if is_better and _is_header(grid.rows[best]) else usual


def _first_header(grid: Grid) -> int:
    early = list(islice(grid.rows.items(), ROWS_SEARCHED))
    for index, (number, _) in enumerate(early[:-1]):
        if not _stands_above_table(early, index):
            return number
    return early[-1][0]


def _stands_above_table(rows: list[tuple[int, list[Cell]]], index: int) -> bool:
    """Whether a row is a title, a comment, an export detail or a row of group names."""
    row, below = rows[index][1], [cells for _, cells in rows[index + 1 :]]
    count = filled(row)
    width = max(map(filled, below))
    if count == 1 and (width > 2 or (width == 2 and row[0] != "")):
        return any(_is_header(each) for each in below) or median_high(map(filled, below)) > 1
    if str(row[0]).startswith("# ") and _is_header(below[0]) and count != filled(below[0]):
        return True
    if count <= 2:
        # Lines such as "Exported:, 2024-01-31" end where a row of names begins.
        for at in range(index + 1, min(index + 12, len(rows))):
            (previous, _), (number, cells) = rows[at - 1], rows[at]
            set_apart = number > previous + 1 or str(row[0]).endswith(":")
            if _is_header(cells) and (filled(cells) > 2 or set_apart):
                has_numbers_below = _heads_numbers([each for _, each in rows[at:]])
                if filled(cells) > 2 and (set_apart or has_numbers_below or width > 4):
                    return True
                if has_numbers_below and (at == index + 1 or not _heads_numbers([row, below[0]])):
                    return at > index + 1 or not _is_header(row) or str(row[0]).endswith(":")
            if filled(cells) > 2:
                break
    # Group names leave gaps; one gap at the left is only an unnamed column of labels.
    gaps = filled(below[0]) - count - (row[0] == "" and below[0][0] != "")
    repeats = len({cell for cell in row if cell != ""}) < count
    return (gaps > 0 or repeats) and _is_header(below[0]) and _heads_numbers(below)


def _is_header(row: list[Cell]) -> bool:
    cells = [cell for cell in row if cell != ""]
    return len(set(cells)) == len(cells) > 1 and not any(
        is_number(cell) or is_missing(cell) for cell in cells
    )


def _heads_numbers(rows: list[list[Cell]]) -> bool:
    """Whether some name in the first row has nothing but numbers beneath it."""
    for position, name in enumerate(rows[0]):
        cells = [row[position] for row in rows[1:] if position < len(row)]
        cells = [cell for cell in cells if not is_missing(cell)]
        if name != "" and not is_number(name) and cells and all(map(is_number, cells)):
            return True
    return False
