"""Where the comparison matrices stand on a sheet, among titles, workings and each other."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise, product, takewhile
from typing import Any

import numpy as np

from riskkit.ahp._matrix import parse_judgment
from riskkit.ahp._scale import SCALE
from riskkit.errors import InputError, listing
from riskkit.io import cell_text, column_letter, is_missing, name_key, read_number, record

Rows = dict[int, list[Any]]  # by row number, all of one width
_RESULTS = re.compile(
    r"priorit|weight|rank|sum|total|mean|vector|normali|ideali|lambda|λ|consistency|^(c[ir]|ri)$"
    r"|eigen|average|product|root"
)
_SUMS = re.compile(r"\b(sum|summe|total)s?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    """A square of cells: each item's row number and column position."""

    items: list[str]
    rows: list[int]
    columns: list[int]
    corner: str = ""
    header: int | None = None  # the row of names
    side: int | None = None  # the column of names
    borrows_names: bool = False  # from an earlier block, beside or above it

    @property
    def cells(self) -> str:
        left, right = column_letter(min(self.columns)), column_letter(max(self.columns))
        return f"{left}{min(self.rows)}:{right}{max(self.rows)}"

    def is_working(self, rows: Rows) -> bool:
        """Judgments have 1 on the diagonal; a normalised table or a list of ranks has not."""
        diagonal = np.diag(self.values(rows))
        filled = ~np.isnan(diagonal)
        return bool(filled.any() and (1 not in diagonal or (self.borrows_names and 0 in filled)))

    def values(self, rows: Rows) -> Any:
        return np.array([[_value(rows[n][j]) for j in self.columns] for n in self.rows])


def is_number(cell: Any) -> bool:
    return read_number(cell, fractions=True) is not None if isinstance(cell, str) else True


def named_blocks(source: str, rows: Rows) -> list[Block]:
    """The blocks whose items are named both along the top and down the side."""
    keys = {
        n: ["" if is_missing(c) else name_key(cell_text(c)) for c in row] for n, row in rows.items()
    }
    corners = list(_corners(rows, keys))
    blocks = []
    for top, left, bottom, right in corners:
        below = [t for t, k, _, r in corners if t > top and k <= right and r >= left]
        beside = [k for t, k, b, _ in corners if k > left and t <= bottom and b >= top]
        end, edge = min(below, default=math.inf), min(beside, default=len(rows[top]))
        down = {n: row[left] for n, row in keys.items() if top < n < end}
        across = {j: keys[top][j] for j in range(left + 1, edge)}
        blocks += _matched(source, rows, top, left, down, across)
    return blocks or _loosely_named(source, rows, keys)


def _corners(rows: Rows, keys: Rows) -> Iterator[tuple[int, int, int, int]]:
    """Top, left, bottom and right, wherever two names to a cell's right also stand below it."""
    numbers = list(rows)
    for k, top in enumerate(numbers[:-2]):
        for left, corner in enumerate(rows[top]):
            if is_number(corner) or not keys[numbers[k + 1]][left]:
                continue
            across = keys[top][left + 1 :]
            if not any(keys[n][left] in across for n in numbers[k + 1 : k + 3]):
                continue
            down = list(takewhile(bool, (keys[n][left] for n in islice(numbers, k + 1, None))))
            if is_number(rows[numbers[k + 1]][left]):  # numbered items must be in the same order
                pairs = takewhile(lambda pair: pair[0] == pair[1], zip(down, across, strict=False))
                shared = {key for key, _ in pairs}
            else:
                shared = {key for key in set(down) & set(across) if not key.isdigit()}
            if len(shared) > 1:
                bottom = numbers[k + 1 + max(map(down.index, shared))]
                yield top, left, bottom, left + 1 + max(map(across.index, shared))


def _loosely_named(source: str, rows: Rows, keys: Rows) -> list[Block]:
    """One matrix at the row and the column that share most names, however they lie."""
    best = (0, 0, 0)
    for top, header in islice(keys.items(), 30):
        for j in range(len(header)):
            down = [row[j] for n, row in keys.items() if n > top and row[j]]
            shared = set(down) & set(header)
            if is_number(rows[top][j]) or down != [key for key in header[j + 1 :] if key]:
                shared = {key for key in shared if not key.isdigit()}
            if len(shared) > best[0]:
                best = (len(shared), top, j)
    count, top, side = best
    if not count:
        return []
    names = {n: row[side] for n, row in keys.items() if n > top}
    across = {j: key for j, key in enumerate(keys[top]) if j != side}
    return _matched(source, rows, top, side, names, across, 1)


def _matched(
    source: str,
    rows: Rows,
    top: int,
    side: int,
    down: dict[int, str],
    across: dict[int, str],
    fewest: int = 2,
) -> list[Block]:
    """A block for each time that the same names run down the side or along the top."""
    names = set(down.values()) & set(across.values()) - {""}
    if len(names) < fewest:
        return []
    blocks: list[Block] = []
    runs = (_runs(source, keys, names) for keys in (down, across))
    for row_of, column_of in product(*runs):
        items = [cell_text(rows[n][side]) for n in row_of.values()]
        places = list(row_of.values()), [column_of[key] for key in row_of]
        blocks.append(Block(items, *places, cell_text(rows[top][side]), top, side, bool(blocks)))
    return blocks


def _runs(source: str, keys: dict[int, str], names: set[str]) -> list[dict[str, int]]:
    runs: list[dict[str, int]] = [{}]
    for place, key in keys.items():
        if key in runs[-1]:
            runs.append({})
        if key in names:
            runs[-1][key] = place
    for before, run in pairwise(runs):
        follows = min(run.values()) == max(before.values()) + 1
        if len(runs[0]) < len(names) or (follows and len(run) < max(len(names), 2)):
            raise InputError(f"{source}: two items are named {next(iter(run))!r}")
    return [run for run in runs if len(run) == len(names)]


def whole_sheet(source: str, rows: Rows) -> Block:
    """All of a sheet's numbers as one matrix, with names on one side at most."""
    numbers = [n for n, row in rows.items() if any(map(is_number, row))]
    if not numbers:
        raise InputError(f"{source} holds no judgments")
    used = [j for j in range(len(rows[numbers[0]])) if any(rows[n][j] != "" for n in numbers)]
    if not any(is_number(rows[n][used[0]]) or is_missing(rows[n][used[0]]) for n in numbers):
        used = used[1:]
    if len(used) != len(numbers):
        raise InputError(
            f"{source}: a comparison matrix must be square, not {len(numbers)} by {len(used)}; "
            "if the sheet holds more than the matrix, give its range as read_as cells"
        )
    return _by_position(source, rows, numbers, used)


def diagonal_blocks(source: str, rows: Rows, known: list[Block]) -> list[Block]:
    """Further matrices, known by a diagonal of ones with reciprocals or blanks across it."""
    numbers, found = list(rows), []
    taken = {cell for block in known for cell in _cells(block)}
    for (k, top), left in product(enumerate(numbers), range(len(rows[numbers[0]]))):
        if (top, left) in taken or _value(rows[top][left]) != 1:
            continue
        steps = zip(numbers[k:], range(left, len(rows[top])), strict=False)
        ones = list(
            takewhile(lambda at: at not in taken and _value(rows[at[0]][at[1]]) == 1, steps)
        )
        values = Block([], [n for n, _ in ones], [j for _, j in ones]).values(rows)
        if len(ones) > 2 and _are_sums(values[-1, :-1], values[:-1, :-1]):
            ones, values = ones[:-1], values[:-1, :-1]  # sums, crossing priorities that sum to 1
        clashes = (np.abs(values * values.T - 1) > 0.15).sum() // 2
        if (~np.isnan(values)).sum() > len(ones) and clashes < max(len(ones) - 1, 1):
            found.append(_by_position(source, rows, *map(list, zip(*ones, strict=True))))
            taken.update(_cells(found[-1]))
    return found


def _cells(block: Block) -> set[tuple[int, int]]:
    return set(product(block.rows, block.columns))


def _by_position(source: str, rows: Rows, numbers: list[int], used: list[int]) -> Block:
    def names(line: Iterable[Any]) -> list[str]:
        cells = list(line)
        if len(cells) > 1 and (np.diff([_value(cell) for cell in cells]) == 1).all():
            return list(map(cell_text, cells))  # serial numbers, or years
        texts = [cell for cell in cells if not is_number(cell) and not is_missing(cell)]
        return texts if len(texts) == len(numbers) else []

    top = max((n for n in rows if n < numbers[0]), default=None)
    side = next((j for j in reversed(range(used[0])) if rows[numbers[0]][j] != ""), None)
    across = names(rows[top][j] for j in used) if top else []
    down = names(rows[n][side] for n in numbers) if side is not None else []
    if not (across and down):
        _check_not_shifted(source, rows, numbers, used, top if across else None)
    items = down or across or [str(k) for k in range(1, len(numbers) + 1)]
    if len(set(items)) < len(items):
        raise InputError(f"{source}: two items have the same name among {listing(items)}")
    corner = cell_text(rows[top][side]) if top and side is not None and across and down else ""
    block = Block(items, numbers, used, corner, top if across else None, side if down else None)
    if across and down and not block.is_working(rows):
        if (np.diag(block.values(rows)) != 1).any():
            raise InputError(
                f"{source}: the rows ({listing(down)}) and the columns ({listing(across)}) "
                "must name the same items"
            )
        record(source, "header", f"columns {listing(across)} are {listing(down)}, in that order")
    return block


def _check_not_shifted(
    source: str, rows: Rows, numbers: list[int], used: list[int], top: int | None
) -> None:
    """Where the diagonal is left blank, ones beside it can pass for that of a smaller matrix."""
    width = len(rows[numbers[0]])
    for step, edge in ((-1, used[0] - 1), (1, used[-1] + 1)):
        if 0 <= edge < width:
            beside = {rows[n][j + step] for n, j in zip(numbers, used, strict=True)}
            is_bare = top and rows[top][edge] != "" and all(rows[n][edge] == "" for n in numbers)
            if all(map(is_missing, beside)) and ("" not in beside or is_bare):
                raise InputError(
                    f"{source}: the matrix's diagonal is in doubt; write 1 in each of its cells"
                )


def check_nothing_lost(source: str, rows: Rows, block: Block, blocks: list[Block]) -> None:
    """A line of numbers in or against a matrix must be workings, and not a further item."""
    taken = {cell for each in blocks for cell in _cells(each)}
    values, width = block.values(rows), len(rows[block.rows[0]])
    first = min(block.rows) - 1 if block.header is None else block.header + 1
    stray_rows = {
        n: np.array([_value(rows[n][j]) for j in block.columns])
        for n in rows
        if first <= n <= max(block.rows) + 1 and (n, block.columns[0]) not in taken
    }
    left = max(min(block.columns) - 1, 0) if block.side is None else block.side + 1
    left = min(left, *block.columns)
    stray_columns = {
        j: np.array([_value(rows[n][j]) for n in block.rows])
        for j in range(left, min(max(block.columns) + 2, width))
        if (block.rows[0], j) not in taken and all(j != each.side for each in blocks)
    }
    row_name = {n: "" if block.side is None else cell_text(rows[n][block.side]) for n in stray_rows}
    header = [""] * width if block.header is None else list(map(cell_text, rows[block.header]))
    for n, line in list(stray_rows.items()):
        if _SUMS.search(row_name[n]) or _are_sums(line, values):
            del stray_rows[n]  # a column's sum is near the reciprocal of its item's priority
    for (n, line), j in product(stray_rows.items(), range(left, width)):
        mirror = np.array([_value(rows[k][j]) for k in block.rows])
        crosses = j not in block.columns and j != block.side and _value(rows[n][j]) == 1
        if crosses and (n, j) not in taken and not (np.abs(line * mirror - 1) > 0.1).any():
            if j in stray_columns or not np.isnan(mirror).all():
                raise InputError(
                    f"{source}, row {n}: {row_name[n]!r} is not among the columns, but it and "
                    f"column {column_letter(j)} ({header[j]!r}) look like one item; give both "
                    "the same name"
                )
    for n, line in stray_rows.items():
        _check_line(source, line, row_name[n], f"row {n}", "is not among the columns")
    for j, line in stray_columns.items():
        where = f"column {column_letter(j)}"
        _check_line(source, line, header[j], where, "holds numbers but has no row")


def _check_line(source: str, line: Any, name: str, where: str, fault: str) -> None:
    numbers = line[~np.isnan(line)]
    are_shares = len(numbers) == len(line) and any(
        abs(numbers.sum() / whole - 1) < 0.015 for whole in (1, 100)
    )
    if not len(numbers) or _RESULTS.search(name_key(name)):
        return
    on_scale = np.isclose(numbers[:, None], SCALE, rtol=0.02, atol=0.005).any(axis=1).all()
    if on_scale and (name or not are_shares):
        raise InputError(
            f"{source}, {where} ({name!r}) {fault}, and a comparison matrix must be square; check "
            "its name and look for a stray separator, or leave it out with read_as cells"
        )
    if not are_shares:
        detail = f"{where} ({name!r}) {fault}, so it is taken as workings; if it is an item, give"
        record(source, "not used", f"{detail} it a row and a column of one name", warn=True)


def _are_sums(line: Any, values: Any) -> bool:
    full = np.where(np.isnan(values), 1 / values.T, values)
    return any(np.allclose(line, np.nansum(each, axis=0), rtol=0.03) for each in (values, full))


def _value(cell: Any) -> float:
    try:
        return parse_judgment(cell) or math.nan
    except InputError:
        return math.nan
