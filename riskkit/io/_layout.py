"""Finding the table in a grid: its header, its units and its rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import accumulate, islice

from riskkit.errors import InputError, listing, unknown_name
from riskkit.io._account import record
from riskkit.io._grid import Grid, cell_text, column_letter, named_rows
from riskkit.io._headers import ROWS_SEARCHED, header_number, name_key, split_unit
from riskkit.io._numbers import is_missing, is_number, read_number
from riskkit.io._rows import filled, leave_out_rows, numeric_positions
from riskkit.io._sheets import Cell
from riskkit.io._source import Choices, column_position
from riskkit.io._totals import Body, label_of
from riskkit.io._units import is_known, is_unit


@dataclass(frozen=True)
class Layout:
    """A table's raw cells, column by column. `groups` has what stands over each name."""

    source: str
    columns: dict[str, list[Cell]]
    row_numbers: list[int]
    units: dict[str, str]
    separator: str | None = None
    choices: Choices = field(default_factory=Choices)
    renamed: tuple[str, ...] = ()
    groups: dict[str, str] = field(default_factory=dict)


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
    if not grid.only_records:
        leave_out_rows(grid, header, body)
    if grid.separator and width > named:
        _check_widths(grid, max(named, *(k + 1 for k, name in enumerate(names) if name)), body)
    cells = list(zip(*body.values(), strict=True)) or [()] * width
    used = [k for k in range(width) if names[k] or any(cell != "" for cell in cells[k])]
    own_names = _distinct({k: (groups[k], names[k]) for k in used}, repeated)
    found, renamed = _as_chosen(grid, own_names)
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
        {name: groups[k] for k, name in found.items()},
    )
    for name, unit in grid.choices.units.items():
        # A renamed column answers to both of its names.
        is_former = name in own_names.values() and name not in found.values()
        position = _position(grid, own_names if is_former else found, name, "units")
        if position in found:
            layout.units[found[position]] = unit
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
    _account_for_header(grid, first, last)
    tops, names = ([" ".join(cell_text(cell).split()) for cell in row] for row in (upper, lower))
    if first == last and (above := grid.rows.get(number - 1)):
        tops = list(map(cell_text, above)) if any(map(_names_unit, above)) else tops
    else:
        names = list(map(_joined, tops, names))
    groups: Iterable[str] = accumulate(tops, lambda left, top: top or left)
    return list(groups), names


def _names_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and (is_unit(cell) or is_unit(split_unit(cell)[1]))


def _joined(top: str, name: str) -> str:
    """One name of two rows, such as "Length" over "(m)"."""
    return f"{top} {name}" if top and top != name and is_unit(name) else name or top


def _account_for_header(grid: Grid, first: int, last: int) -> None:
    detail = f"the header is row {first}"
    if last > first:
        detail = f"the header is rows {first} and {last}"
    above = {number: row for number, row in grid.rows.items() if number < first}
    if above:
        titles = (repr(label_of(row)[:40]) for row in above.values())
        detail += f"; passed over above it: {listing(titles, 3)}"
    record(grid.source, "header", detail)
    as_wide = [n for n, row in above.items() if filled(row) >= max(3, filled(grid.rows[last]) - 1)]
    if grid.choices.header_row is None and any(any(map(is_number, above[n])) for n in as_wide):
        detail = f"what stands in {named_rows(as_wide)} is taken for another table, and passed over"
        record(grid.source, "header", f"{detail}; read_as header_row or cells chooses", warn=True)


def _continues_header(upper: list[Cell], body: Body) -> bool:
    """Whether the first row of `body` holds more names, under groups that `upper` spans."""
    lower, *rest = islice(body.values(), ROWS_SEARCHED)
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
        left_out = listing(names[k] for k in sorted(ignored))
        record(grid.source, "not used", f"as you asked: {left_out}")
    kept = {k: given.get(k, name) for k, name in names.items() if k not in ignored}
    return kept, tuple(given.values())


def _position(grid: Grid, names: dict[int, str], given: str, choice: str) -> int:
    """The column that the user means by a header or a letter."""
    for spell in (name_key, lambda name: name_key(split_unit(name)[0])):
        found = [k for k, name in names.items() if name == given or spell(name) == name_key(given)]
        if found:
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
        values = reading.values.values() if reading and not reading.is_ambiguous else ()
        return {text.casefold(), *values}

    codes = set().union(*map(meanings, grid.choices.missing))
    coded = {cell for cell in set(cells) if cell != "" and codes & meanings(cell)}
    if count := sum(cell in coded for cell in cells):
        record(grid.source, "code", f"{name}: no data in {count:,} of its cells, as you asked")
    return ["" if cell in coded else cell for cell in cells]


def _check_widths(grid: Grid, named: int, body: Body) -> None:
    for number, row in body.items():
        if any(row[named:]):
            width = max(k + 1 for k, cell in enumerate(row) if cell != "")
            raise InputError(
                f"{grid.source}, row {number}: {width} cells under a header of {named}; put quotes "
                f"round any value that holds {grid.separator!r}, or name the column"
            )


def _pop_units(grid: Grid, body: Body) -> list[str] | None:
    """A first row of units: some stand above numbers, where no record would have them."""
    if len(body) < 2 or (number := next(iter(body))) in grid.choices.keep_rows:
        return None
    first, *rest = islice(body.values(), ROWS_SEARCHED)
    cells = {k: cell for k, cell in enumerate(first) if cell != ""}
    if any(map(is_number, cells.values())):
        return None
    numeric = numeric_positions(rest)
    units = {k for k, cell in cells.items() if is_unit(cell)}
    over_numbers = [cells[k] for k in units & numeric if not is_missing(cells[k])]
    others_fit = cells.keys() - units <= numeric and all(len(c) <= 22 for c in cells.values())
    all_dashes = len(first) > 1 and set(cells.values()) == {"-"}
    if (over_numbers and others_fit) or sum(map(is_known, over_numbers)) > 1 or all_dashes:
        record(grid.source, "header", f"row {number} gives the units")
        return body.pop(number)
    return None
