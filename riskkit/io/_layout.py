"""Finding the table in a grid: its header, its units and its rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import accumulate, islice
from statistics import median_high

from riskkit.errors import InputError, listing, unknown_name
from riskkit.io._account import record
from riskkit.io._grid import Grid, cell_text, column_letter, named_rows
from riskkit.io._numbers import is_missing, is_number, read_number
from riskkit.io._rows import Body, filled, leave_out_rows, numeric_positions
from riskkit.io._sheets import Cell
from riskkit.io._source import Choices, column_position
from riskkit.io._units import is_unit

_ROWS_SEARCHED = 60
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[（［【]([^()\[\]（）]*)[)\]）］】]", re.DOTALL)


@dataclass(frozen=True)
class Layout:
    """A table's raw cells, column by column."""

    source: str
    columns: dict[str, list[Cell]]
    row_numbers: list[int]
    units: dict[str, str]
    separator: str | None = None
    choices: Choices = field(default_factory=Choices)
    renamed: tuple[str, ...] = ()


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
        for number, row in islice(grid.rows.items(), _ROWS_SEARCHED)
    }


def find_layout(grid: Grid, wanted: Collection[str] = (), repeated: str = "") -> Layout:
    """The table in a grid, below any titles.

    `wanted` name keys help to find its header. A name's second use gains the word `repeated`.
    """
    number = header_number(grid, wanted)
    header, width = grid.rows[number], max(map(len, grid.rows.values()))
    if all(is_number(cell) for cell in header if cell != "") and header[0] != "":
        if grid.choices.header_row is None:
            raise InputError(f"{grid.source}, row {number}: expected a header of column names")
    named = len(header)
    for row in grid.rows.values():
        row.extend([""] * (width - len(row)))
    body = {each: row for each, row in grid.rows.items() if each > number}
    groups, names = _header_rows(grid, number, body)
    units = _pop_units(grid, body) or [""] * width
    leave_out_rows(grid, header, body)
    if grid.separator and width > named:
        _check_widths(grid, max(named, *(k + 1 for k, name in enumerate(names) if name)), body)
    cells = list(zip(*body.values(), strict=True)) or [()] * width
    used = [k for k in range(width) if names[k] or any(cell != "" for cell in cells[k])]
    found = _distinct({k: (groups[k], names[k]) for k in used}, repeated)
    found, renamed = _as_chosen(grid, found)
    if twice := [name for name, n in Counter(map(str.casefold, found.values())).items() if n > 1]:
        name = [name for name in found.values() if name.casefold() == twice[0]][-1]
        raise InputError(
            f"{grid.source}, row {number}: two columns are named {name!r}; give the letter of one "
            "in read_as ignore or columns"
        )
    layout = Layout(
        grid.source,
        {name: _without_codes(grid, name, list(cells[k])) for k, name in found.items()},
        list(body),
        {name: units[k].strip("()[]-") or split_unit(names[k])[1] for k, name in found.items()},
        grid.separator,
        grid.choices,
        renamed,
    )
    for name, unit in grid.choices.units.items():
        layout.units[found[_position(grid, found, name, "units")]] = unit
    return layout


def _header_rows(grid: Grid, number: int, body: Body) -> tuple[list[str], list[str]]:
    """Each column's group and name. A header may take two rows; a lower one leaves `body`."""
    upper, lower = grid.rows.get(number - 1), grid.rows[number]
    first, last = number, number
    if number + 1 in body and _continues_header(lower, body):
        upper, lower, last = lower, body.pop(number + 1), number + 1
    elif upper and filled(upper) > 1 and _continues_header(upper, {number: lower, **body}):
        first = number - 1
    else:
        upper = [""] * len(lower)
    rows = f"row {first}" if first == last else f"rows {first} and {last}"
    titles = [
        cell_text(next(c for c in row if c != "")) for n, row in grid.rows.items() if n < first
    ]
    above = (
        f"; passed over above it: {listing((repr(t[:40]) for t in titles), 3)}" if titles else ""
    )
    record(grid.source, "header", f"the header is {rows}{above}")
    passed = [
        n for n, row in grid.rows.items() if n < first and 2 < filled(row) >= filled(lower) - 1
    ]
    if grid.choices.header_row is None and any(any(map(is_number, grid.rows[n])) for n in passed):
        detail = f"what stands in {named_rows(passed)} is taken for another table, and passed over"
        record(grid.source, "header", f"{detail}; read_as header_row or cells chooses", warn=True)
    tops, names = ([" ".join(cell_text(cell).split()) for cell in row] for row in (upper, lower))
    # "Length" over "(m)" is one name.
    names = [
        f"{top} {name}" if top and top != name and is_unit(name) else name or top
        for top, name in zip(tops, names, strict=True)
    ]
    groups: Iterable[str] = accumulate(tops, lambda left, top: top or left)
    return list(groups), names


def _continues_header(upper: list[Cell], body: Body) -> bool:
    """Whether the first row of `body` holds more names, under groups that `upper` spans."""
    lower, *rest = islice(body.values(), _ROWS_SEARCHED)
    if not rest or any(
        is_number(cell) or (cell != "" and is_missing(cell)) for cell in (*upper, *lower)
    ):
        return False
    numeric = numeric_positions(rest)
    spans = any(
        name != "" and top in ("", left)
        for left, top, name in zip(upper, upper[1:], lower[1:], strict=False)
    )
    words = [name for k, name in enumerate(lower) if name not in ("", upper[k])]
    unlike_a_record = lower[0] in ("", upper[0]) or any(lower[k] != "" for k in numeric)
    return spans and bool(numeric) and unlike_a_record and not all(map(is_unit, words))


def _distinct(headers: dict[int, tuple[str, str]], repeated: str) -> dict[int, str]:
    """Names by position. One that is used twice gains `repeated`, or else its group."""
    uses, seen = Counter(name.casefold() for _, name in headers.values()), Counter[str]()
    found = {}
    for position, (group, name) in headers.items():
        key = name.casefold()
        if not name:
            name = f"column {column_letter(position)}"
        elif repeated and key in seen:
            name = f"{name} ({repeated}{f' {seen[key]}' * (seen[key] > 1)})"
        elif not repeated and uses[key] > 1 and group not in ("", name):
            name = f"{group} {name}"
        seen[key] += 1
        found[position] = name
    return found


def _as_chosen(grid: Grid, names: dict[int, str]) -> tuple[dict[int, str], tuple[str, ...]]:
    """The names after the user's `columns` and `ignore`, and those that `columns` gave."""
    ignored = {_position(grid, names, name, "ignore") for name in grid.choices.ignore}
    given = {_position(grid, names, h, "columns"): name for name, h in grid.choices.columns.items()}
    for position, name in given.items():
        record(grid.source, "column", f"{names[position]!r} is read as {name}, as you asked")
    keys = set(map(name_key, given.values()))
    ignored |= {
        k for k, n in names.items() if k not in given and name_key(split_unit(n)[0]) in keys
    }
    if ignored:
        record(
            grid.source, "not used", f"as you asked: {listing(names[k] for k in sorted(ignored))}"
        )
    return {k: given.get(k, name) for k, name in names.items() if k not in ignored}, (
        *given.values(),
    )


def _position(grid: Grid, names: dict[int, str], given: str, choice: str) -> int:
    """The column that the user means by a header or a letter."""
    for spell in (name_key, lambda name: name_key(split_unit(name)[0])):
        if found := [
            k for k, name in names.items() if name == given or spell(name) == name_key(given)
        ]:
            return next((k for k in found if names[k] == given), found[0])
    if re.fullmatch("[A-Z]{1,3}", given) and column_position(given) in names:
        return column_position(given)
    raise InputError(
        f"{grid.source}, read_as {choice}: {unknown_name('column', given, names.values())}"
    )


def _without_codes(grid: Grid, name: str, cells: list[Cell]) -> list[Cell]:
    """A column with blanks in place of the user's codes for "no data"."""
    if not grid.choices.missing:
        return cells

    def meanings(cell: Cell) -> set[object]:
        reading = read_number(text := cell_text(cell))
        return {
            text.casefold(),
            *(reading.values.values() if reading and not reading.is_ambiguous else ()),
        }

    codes = set().union(*map(meanings, grid.choices.missing))
    coded = {cell for cell in set(cells) if cell != "" and codes & meanings(cell)}
    if count := sum(cell in coded for cell in cells):
        record(grid.source, "code", f"{name}: {count:,} cells mean no data, as you asked")
    return ["" if cell in coded else cell for cell in cells]


def header_number(grid: Grid, wanted: Collection[str]) -> int:
    """The row that the user names, or has most `wanted` names, or first looks like a header."""
    if (chosen := grid.choices.header_row) is not None:
        if chosen not in grid.rows:
            raise InputError(
                f"{grid.source}, read_as header_row: row {chosen} is empty or left out"
            )
        return chosen
    matches = known_names(grid, wanted) if wanted else {0: 0}
    best = max(matches, key=matches.__getitem__)
    if matches[best] > 1:
        return best
    usual = _first_header(grid)
    return (
        best
        if matches[best] > matches.get(usual, 0) and best > usual and _is_header(grid.rows[best])
        else usual
    )


def _first_header(grid: Grid) -> int:
    early = list(islice(grid.rows.items(), _ROWS_SEARCHED))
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


def _check_widths(grid: Grid, named: int, body: Body) -> None:
    for number, row in body.items():
        if any(row[named:]):
            width = max(k + 1 for k, cell in enumerate(row) if cell != "")
            raise InputError(
                f"{grid.source}, row {number}: {width} cells under a header of {named}; put quotes "
                f"round any value that holds {grid.separator!r}, or name the column"
            )


def _pop_units(grid: Grid, body: Body) -> list[str] | None:
    """A first row of units: all known ones, or some known and all of them above numbers."""
    if len(body) < 2 or (number := next(iter(body))) in grid.choices.keep_rows:
        return None
    first, *rest = islice(body.values(), _ROWS_SEARCHED)
    cells = {k: cell for k, cell in enumerate(first) if cell != ""}
    if any(map(is_number, cells.values())):
        return None
    numeric, known = numeric_positions(rest), [k for k, cell in cells.items() if is_unit(cell)]
    stated = {k for k in cells if not is_missing(cells[k])}
    unknown_above_numbers = cells.keys() - known <= numeric and all(
        len(c) <= 22 for c in cells.values()
    )
    if (stated & numeric & set(known) and unknown_above_numbers) or (
        len(first) > 1 and set(cells.values()) == {"-"}
    ):
        record(grid.source, "header", f"row {number} gives the units")
        return body.pop(number)
    return None
