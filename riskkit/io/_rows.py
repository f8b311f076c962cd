"""The rows under a header that are not records: totals, notes, headings and other tables."""

import re
from itertools import islice
from statistics import median

from riskkit.io._account import record
from riskkit.io._grid import Grid, cell_text, named_rows
from riskkit.io._numbers import is_missing, is_number
from riskkit.io._sheets import Cell
from riskkit.io._totals import ROWS_SAMPLED, TOTAL, Body, Verdicts, label_of, totals

_NOT_YET = re.compile(r"tb[acd]|unknown|none|pending|not \w+|\?+", re.IGNORECASE)
_NOTE = re.compile(
    r"(notes?|sources?|key|legend|nb|n\.b\.|remarks?|quelle)\s*:|[*†]|# |\(\d\) ", re.I
)
_KEEP = "read_as keep_rows keeps a row"


def filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def numeric_positions(rows: list[list[Cell]]) -> set[int]:
    """The columns in which more than half of what the rows hold is numbers."""
    columns = ([c for c in cells if not is_missing(c)] for cells in zip(*rows, strict=True))
    return {k for k, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) > len(cells)}


def leave_out_rows(grid: Grid, header: list[Cell], body: Body) -> None:
    """Take from `body`, whose rows are equally long, each row that is not a record, and say so."""
    _join_merged_records(grid, body)
    kept = set(grid.choices.keep_rows)
    for rule in (_repeated_headers, _other_table, _notes, totals):
        left_out: dict[tuple[str, bool], list[int]] = {}
        for number, reason, in_doubt in list(rule(grid, header, body)):
            if number not in kept:
                left_out.setdefault((reason, in_doubt), []).append(number)
        for (reason, in_doubt), numbers in left_out.items():
            first = label_of(body[numbers[0]])[:40]
            detail = f"{named_rows(numbers)}: left out ({first!r}), {reason}"
            record(grid.source, "row", f"{detail}; {_KEEP}" if in_doubt else detail, warn=in_doubt)
            for number in numbers:
                del body[number]
    _warn_of_stragglers(grid, body)
    marked = {"hidden or filtered out": grid.hidden_rows, "struck through": grid.struck_rows}
    for how, rows in marked.items():
        if doubted := sorted(rows.intersection(body) - kept):
            advice = "list them in read_as skip_rows to leave them out, or in keep_rows"
            detail = f"{named_rows(doubted)}: {how}, but read all the same; {advice}"
            record(grid.source, "row", detail, warn=True)


def _warn_of_stragglers(grid: Grid, body: Body) -> None:
    """A few half-filled rows below a table's only gap may be its budget, or who signed it."""
    numbers = list(body)
    gaps = [k for k in range(1, len(numbers)) if numbers[k] - 1 not in grid.rows]
    if len(gaps) != 1 or gaps[0] < 2 or len(tail := numbers[gaps[0] :]) > 3:
        return
    fewest = min(filled(body[number]) for number in numbers[: gaps[0]])
    apart = [n for n in tail if filled(body[n]) < fewest and n not in grid.choices.keep_rows]
    if apart:
        label = label_of(body[apart[0]])[:40]
        detail = f"{named_rows(apart)} ({label!r}): set apart below the table, but read as records"
        advice = "list them in read_as skip_rows to leave them out, or in keep_rows"
        record(grid.source, "row", f"{detail}; {advice}", warn=True)


def _join_merged_records(grid: Grid, body: Body) -> None:
    """A row that is mostly merged with the one above, with no number of its own, is part of it."""
    joined, above = [], None
    for number, row in list(body.items()) if grid.merged else ():
        shared = grid.merged.get(number, set())
        own = [k for k, cell in enumerate(row) if cell != "" and k not in shared]
        continues = len(shared) > len(own) and not any(is_number(row[k]) for k in own)
        rated = not own or any(is_number(row[k]) for k in shared)
        if above and continues and rated and number not in grid.choices.keep_rows:
            for k in own:
                above[k] = "; ".join(filter(None, (cell_text(above[k]), row[k])))
            joined.append(number)
            del body[number]
        else:
            above = row
    if joined:
        detail = f"{named_rows(joined)}: merged with the record above, and counted once"
        record(grid.source, "row", detail)
    if repeats := [n for n, shared in grid.merged.items() if n in body and shared]:
        record(grid.source, "cell", f"{named_rows(sorted(repeats))}: merged cells hold for each")


def _repeated_headers(grid: Grid, header: list[Cell], body: Body) -> Verdicts:
    if filled(header) > 1:
        reason = "which repeats the header: the rows below it are read as more of the same table"
        yield from ((number, reason, True) for number, row in body.items() if row == header)


def _other_table(grid: Grid, header: list[Cell], body: Body) -> Verdicts:
    """After a blank row, words where the table has numbers start a key or a table of their own."""
    numbers, rows = list(body), list(body.values())
    after_gaps = [k for k in range(1, len(rows) - 1) if numbers[k] - 1 not in grid.rows]
    for at in after_gaps[:ROWS_SAMPLED]:
        below = rows[at : at + ROWS_SAMPLED]
        names = next((row for row in below[:-1] if filled(row) > 1), None)
        if names is None or any(map(is_number, names)):
            continue
        numeric = numeric_positions(rows[: min(at, ROWS_SAMPLED)])
        if not numeric and len(after_gaps) == 1 and _is_better_header(names, below, grid):
            detail = f"row {numbers[at]} may be the header, under details of the document"
            advice = "read_as header_row or cells says where the table is"
            record(grid.source, "header", f"{detail}; {advice}", warn=True)
        words = [names[k] for k in numeric if not is_missing(names[k])]
        are_names = len(set(words)) == len(words) > 0 and not all(map(_NOT_YET.fullmatch, words))
        goes_on = any(2 * sum(is_number(row[k]) for k in numeric) > len(numeric) for row in below)
        if at > 1 and are_names and (len(words) == len(numeric) > 1 or not goes_on):
            yield from ((n, "taken for another table below this one", True) for n in numbers[at:])
            return


def _is_better_header(names: list[Cell], below: list[list[Cell]], grid: Grid) -> bool:
    if grid.choices.header_row or grid.choices.cells:
        return False
    return sum(not is_missing(names[k]) for k in numeric_positions(below[1:])) > 1


def _notes(grid: Grid, header: list[Cell], body: Body) -> Verdicts:
    """A few words on a row of their own, which are unlike the names in their column."""
    sample = [row for row in islice(body.values(), ROWS_SAMPLED) if filled(row) > 1]
    last = next((n for n in reversed(body) if filled(body[n]) > 1), 0)
    for number, row in body.items() if sample else ():
        count, label = filled(row), next(cell for cell in row if cell != "")
        if not isinstance(label, str) or (count > 2 and not _NOTE.match(label)):
            continue
        is_marked = bool(_NOTE.match(label)) or label.endswith(":")
        if count > 1 and (not is_marked or TOTAL.search(label)):
            continue
        peers = [cell_text(other[row.index(label)]) for other in sample if other is not row]
        has_number = any(map(is_number, row))
        if is_marked:
            is_record = has_number and (count > 2 or (label[0] in "*†" and count == filled(header)))
            is_usual = any(_NOTE.match(peer) or peer.endswith(":") for peer in peers[:2])
            if peers and not is_record and not is_usual:
                yield number, "as a note", number < last or has_number
        elif not has_number and shape_of(label) not in (shapes := set(map(shape_of, peers))):
            length = len(label.split())
            is_wordy = length > 1 + 2 * median(len(peer.split()) for peer in peers)
            is_apart = number in grid.spanned or number - 1 not in grid.rows
            is_among_codes = len(shapes) == 1 and len(set(peers)) > 2 and length > 1
            if is_wordy or is_apart or is_among_codes:
                # Five words straight below the records may still be the name of one more.
                is_plain = number > last and is_wordy and (is_apart or length > 5)
                yield number, "as a note or a heading", not is_plain


def shape_of(text: str) -> str:
    """What FM7 and FM12 have in common, and a name without digits shares with no other."""
    return re.sub(r"\d+", "0", text)
