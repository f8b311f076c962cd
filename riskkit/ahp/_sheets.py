"""Every comparison matrix in a file, as printed, with an account of what stands around them."""

import numpy as np
import pandas as pd

from riskkit.ahp._locating import (
    Block,
    Rows,
    check_nothing_lost,
    diagonal_blocks,
    is_number,
    named_blocks,
    whole_sheet,
)
from riskkit.ahp._matrix import judgment_in_cell
from riskkit.ahp._surveys import survey_matrices
from riskkit.errors import InputError, listing
from riskkit.io import (
    FilePath,
    Grid,
    cell_text,
    column_letter,
    file_of,
    name_key,
    read_grids,
    record,
)


def matrices_in(
    path: FilePath, sheet: str | int | None = None, encoding: str | None = None
) -> list[pd.DataFrame]:
    """The matrices of all sheets, in reading order. Their ``attrs`` say where each stands."""
    grids, file = read_grids(path, sheet, encoding), file_of(path)
    with_numbers = [grid for grid in grids if sum(map(_has_number, grid.rows.values())) > 1]
    found = {grid.source: _matrices_of(grid) for grid in grids}
    if not any(found.values()):  # then the likeliest sheet says what is wrong with it
        grid = (with_numbers or grids)[0]
        found[grid.source] = _matrices_of(grid, insist=True)
    matrices = []
    for grid in grids:
        if not found[grid.source]:
            record(grid.source, "sheet", "passed over: it holds no judgments")
        elif grid.hidden and len(grids) > 1:
            detail = "is hidden, but its judgments count; delete it if they should not"
            record(grid.source, "sheet", detail, warn=True)
        for matrix in found[grid.source]:
            matrix.attrs.update(sheet=grid.sheet, file=file.name, stem=file.stem)
            matrices.append(matrix)
    return matrices


def _has_number(row: list[object]) -> bool:
    return len(row) - row.count("") > 1 and any(map(is_number, row))


def _matrices_of(grid: Grid, insist: bool = False) -> list[pd.DataFrame]:
    """A sheet's matrices. To `insist` is to take even a block that does not look like one."""
    source, rows = grid.source, _as_chosen(grid)
    if not (insist or any(map(_has_number, rows.values()))):
        return []
    blocks = named_blocks(source, rows)
    if sum(is_number(cell) for row in rows.values() for cell in row) > 3:
        blocks = [block for block in blocks if len(block.items) > 1]  # one name twice is chance
    if not blocks and (survey := survey_matrices(source, rows)):
        return survey
    try:
        blocks = blocks or [whole_sheet(source, rows)]
    except InputError:
        if insist:
            raise
    blocks += diagonal_blocks(source, rows, blocks)
    blocks.sort(key=lambda block: (min(block.rows), min(block.columns)))
    judged = blocks[:1] if insist else [b for b in blocks if _is_judged(source, rows, b)]
    for block in judged:
        check_nothing_lost(source, rows, block, blocks)
    if judged:
        _account(source, rows, judged)
    return [_matrix(source, rows, block, several=len(judged) > 1) for block in judged]


def _as_chosen(grid: Grid) -> Rows:
    """The rows at one width, under the user's choices of header row, names and missing values."""
    choices, width = grid.choices, max(map(len, grid.rows.values()))
    given = {n: row for n, row in grid.rows.items() if n >= (choices.header_row or 0)}
    if not given:
        raise InputError(f"{grid.source} holds nothing from row {choices.header_row} on")
    rows = {n: row + [""] * (width - len(row)) for n, row in given.items()}
    for (n, header), below in zip(given.items(), list(given.values())[1:], strict=False):
        if len(header) < width and not is_number(header[0]) and header[0] == below[0] != "":
            if len(header) > 1 and not any(map(is_number, header)):  # R writes no corner cell
                rows[n] = ["", *rows[n][:-1]]
    names = {name_key(header): name for name, header in choices.columns.items()}
    missing, ignored = set(map(cell_text, choices.missing)), set(map(name_key, choices.ignore))
    if names or missing or ignored:
        keys = [
            {name_key(cell) for cell in column if not is_number(cell)}
            for column in zip(*rows.values(), strict=True)
        ]
        letters = {j for j in range(width) if column_letter(j) in choices.ignore}
        dropped = {j for j in range(width) if keys[j] & ignored} or letters
        for row in rows.values():
            for j, cell in enumerate(row):
                blank = j in dropped or cell_text(cell) in missing
                row[j] = "" if blank else names.get(name_key(cell), cell)
    return rows


def _is_judged(source: str, rows: Rows, block: Block) -> bool:
    if len(block.items) == 1:
        return bool(block.values(rows)[0, 0] == 1 and block.header)
    if block.is_working(rows):
        return False
    cells = np.array([[rows[n][j] != "" for j in block.columns] for n in block.rows])
    if is_blank := cells.sum() == np.trace(cells):
        detail = f"the matrix in {block.cells} is blank, and is left out; fill it in or delete it"
        record(source, "not used", detail, warn=bool(np.trace(cells)) or not block.borrows_names)
    return not is_blank


def _account(source: str, rows: Rows, blocks: list[Block]) -> None:
    used = {
        (n, j)
        for block in blocks
        for n in (block.header, *block.rows)
        for j in (block.side, *block.columns)
    }
    rest = [
        (n, j)
        for n, row in rows.items()
        for j, cell in enumerate(row)
        if cell != "" and (n, j) not in used
    ]
    ones = {(n, j) for n, j in rest if cell_text(rows[n][j]) == "1"}
    for block in (block for block in blocks if block.header and len(block.items) > 1):
        crossings = {(n, name_key(rows[block.header or 0][j])) for n, j in ones}
        if crossings >= set(zip(block.rows, map(name_key, block.items), strict=True)):
            detail = f"a further matrix beside {block.cells} is not read; name its rows on its left"
            record(source, "not used", detail, warn=True)
    if rest or len(blocks) > 1:
        record(source, "form", f"judgments are read from {listing(b.cells for b in blocks)}")
    if rest:
        places = listing((f"{column_letter(j)}{n}" for n, j in rest), 6)
        record(source, "not used", f"passed over as titles, notes or workings: cells {places}")


def _matrix(source: str, rows: Rows, block: Block, several: bool) -> pd.DataFrame:
    cells = [
        [
            judgment_in_cell(
                rows[n][j], f"{source}, cell {column_letter(j)}{n} (row {first}, column {second})"
            )
            for second, j in zip(block.items, block.columns, strict=True)
        ]
        for first, n in zip(block.items, block.rows, strict=True)
    ]
    matrix = pd.DataFrame(cells, pd.Index(block.items, name=block.corner or None), block.items)
    matrix.attrs["source"] = f"{source}, cells {block.cells}" if several else source
    matrix.attrs.update(corner=block.corner, title=_title(rows, block))
    return matrix


def _title(rows: Rows, block: Block) -> str:
    """The nearest text that stands alone above a block."""
    is_stacked = block.borrows_names and min(block.rows) > (block.header or 0) + len(block.items)
    top = min(block.rows) if is_stacked or block.header is None else block.header
    left = max(min(block.columns) - 2, 0)
    for n in [n for n in rows if n < top][:-3:-1]:
        cells = list(dict.fromkeys(c for c in rows[n][left : max(block.columns) + 1] if c != ""))
        if cells and not is_number(cells[0]) and len(cells) < 3 and not is_number(cells[-1]):
            return str(cells[0])
    return ""
