"""The rows under a header that are not records: totals, notes, headings and other tables."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import fmean, median

from riskkit.io._account import record
from riskkit.io._grid import Grid, cell_text, named_rows
from riskkit.io._numbers import is_missing, is_number, read_number
from riskkit.io._sheets import Cell

Body = dict[int, list[Cell]]

_ROWS_SAMPLED = 60
_TOTAL = re.compile(
    r"(?<!\S)((sub-? ?|grand )?tota(ls?|le|al|ux)|sum|summe|somme|zwischensumme|gesamt\w*)\b"
    r"|^(all|overall)\b|^[Σ∑]",
    re.IGNORECASE,
)
# "North total" and "Subtotal: North", but not the failure mode "Total loss".
_PLAINLY_A_TOTAL = re.compile(
    r"(\w+ ){0,2}(totals?|sum|summe|gesamt)\W*|(totals?( for|:)|sub-? ?total|grand total).*",
    re.IGNORECASE,
)
_STATISTICS = {"average": fmean, "avg": fmean, "mean": fmean, "median": median, "count": len}
_STATISTICS |= {"max": max, "maximum": max, "min": min, "minimum": min}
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
    for rule in (_repeated_headers, _other_table, _notes, _totals):
        left_out: dict[tuple[str, bool], list[int]] = {}
        for number, reason, in_doubt in list(rule(grid, header, body)):
            if number not in kept:
                left_out.setdefault((reason, in_doubt), []).append(number)
        for (reason, in_doubt), numbers in left_out.items():
            first = _label(body[numbers[0]])[:40]
            detail = f"{named_rows(numbers)}: left out ({first!r}), {reason}"
            record(grid.source, "row", f"{detail}; {_KEEP}" if in_doubt else detail, warn=in_doubt)
            for number in numbers:
                del body[number]
    if unseen := sorted(grid.hidden_rows.intersection(body) - kept):
        advice = "list them in read_as skip_rows to leave them out, or in keep_rows"
        detail = f"{named_rows(unseen)}: hidden or filtered out, but read all the same; {advice}"
        record(grid.source, "row", detail, warn=True)


def _label(row: list[Cell]) -> str:
    return cell_text(next((cell for cell in row if cell != ""), ""))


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
        record(
            grid.source,
            "row",
            f"{named_rows(joined)}: merged with the record above, and counted once",
        )


def _repeated_headers(
    grid: Grid, header: list[Cell], body: Body
) -> Iterator[tuple[int, str, bool]]:
    if filled(header) > 1:
        reason = "which repeats the header: the rows below it are read as more of the same table"
        yield from ((number, reason, True) for number, row in body.items() if row == header)


def _other_table(grid: Grid, header: list[Cell], body: Body) -> Iterator[tuple[int, str, bool]]:
    """After a blank row, words where the table has numbers start a key or a table of their own."""
    numbers = list(body)
    for at in (k for k in range(2, len(numbers) - 1) if numbers[k] - 1 not in grid.rows):
        numeric = numeric_positions([body[n] for n in numbers[: min(at, _ROWS_SAMPLED)]])
        below = [body[n] for n in numbers[at : at + _ROWS_SAMPLED]]
        names = next((row for row in below[:-1] if filled(row) > 1), [])
        words = [names[k] for k in numeric if names and not is_missing(names[k])]
        if words and not any(map(is_number, names)) and len(set(words)) == len(words):
            fits = (2 * sum(is_number(row[k]) for k in numeric) > len(numeric) for row in below)
            if len(words) == len(numeric) > 1 or not any(fits):
                yield from (
                    (n, "taken for another table below this one", True) for n in numbers[at:]
                )
                return


def _notes(grid: Grid, header: list[Cell], body: Body) -> Iterator[tuple[int, str, bool]]:
    """A few words on a row of their own, which are unlike the names in their column."""
    sample = [row for row in islice(body.values(), _ROWS_SAMPLED) if filled(row) > 1]
    last = next((n for n in reversed(body) if filled(body[n]) > 1), 0)
    for number, row in body.items() if sample else ():
        count, label = filled(row), next(cell for cell in row if cell != "")
        if not isinstance(label, str) or (count > 2 and label[:1] not in "NnSsKk*"):
            continue
        if _TOTAL.search(label) and count > 1:
            continue
        peers = [cell_text(other[row.index(label)]) for other in sample if other is not row]
        marked = _NOTE.match(label) or (label.endswith(":") and count <= 2)
        if marked and (count <= 2 or not any(map(is_number, row))):
            if peers and not any(_NOTE.match(peer) or peer.endswith(":") for peer in peers[:2]):
                yield number, "as a note", number < last or any(map(is_number, row))
        elif count == 1 and not is_number(label) and shape_of(label) not in map(shape_of, peers):
            wordy = len(label.split()) > 1 + 2 * median(len(peer.split()) for peer in peers)
            if wordy or number in grid.spanned or number - 1 not in grid.rows:
                yield number, "as a note or a heading", number < last or not wordy


def shape_of(text: str) -> str:
    """What FM7 and FM12 have in common, and a name without digits shares with no other."""
    return re.sub(r"\d+", "0", text)


def _totals(grid: Grid, header: list[Cell], body: Body) -> Iterator[tuple[int, str, bool]]:
    """A row that is called a total, or is last, and adds up its group or the whole table."""
    numbers, rows = list(body), list(body.values())
    named = {k: word for k, row in enumerate(rows) if (word := _summary_word(row))}
    if len(rows) < 2 or len(named) > max(_ROWS_SAMPLED, len(rows) // 2) or len(named) == len(rows):
        return
    unnamed = [k for k, row in enumerate(rows) if row[0] == "" != rows[0][0]][:_ROWS_SAMPLED]
    found: set[int] = set()
    for at in sorted({*named, *unnamed, len(rows) - 1}):
        row, word = rows[at], named.get(at, "")
        groups: list[Sequence[int]] = [
            range(max(found, default=-1) + 1, at),
            range(at),
            range(at + 1, len(rows)),
        ]
        groups.append([k for k in groups[-1] if k not in unnamed])
        parts = ([rows[k] for k in group if k not in named and k not in found] for group in groups)
        sums, stated = (
            max((_agreement(row, p, word), len(p)) for p in parts)[0],
            sum(map(is_number, row)),
        )
        others = [
            other for k, other in enumerate(rows[:_ROWS_SAMPLED]) if k != at and k not in named
        ]
        holes = any(c == "" and all(o[k] != "" for o in others) for k, c in enumerate(row))
        plainly = bool(_PLAINLY_A_TOTAL.fullmatch(_label(row)))
        if word and (sums or (plainly and holes)):
            reason = "as it totals other rows" if sums else "as it is called a total"
        elif sums == stated > 0 and holes and (sums > 1 or row[0] == ""):
            reason = "as it totals other rows"
        else:
            suspect = plainly or (sums == stated > 1 and at > 2)
            if suspect and numbers[at] not in grid.choices.keep_rows:
                advice = "if it is one, list it in read_as skip_rows; if not, in keep_rows"
                detail = f"row {numbers[at]} ({_label(row)[:40]!r}) looks like a total, but is read"
                record(grid.source, "row", f"{detail}; {advice}", warn=True)
            continue
        found.add(at)
        yield numbers[at], reason, True


def _summary_word(row: list[Cell]) -> str:
    label = next(cell for cell in row if cell != "")
    if not isinstance(label, str):
        return ""
    found = _TOTAL.search(label)
    plain = label.casefold().rstrip(":.")
    return found[0].casefold() if found else plain if plain in _STATISTICS else ""


def _agreement(row: list[Cell], part: list[list[Cell]], word: str) -> int:
    """In how many columns a row is the sum, or the statistic that it names, of some others."""
    combine, slack = _STATISTICS.get(word, sum), 0.005 if word else 1e-9
    count = 0
    for position, cell in enumerate(row) if len(part) > (0 if word == "subtotal" else 1) else ():
        for mark in ".," if is_number(cell) else ():
            stated = _value(cell, mark)
            values = [_value(r[position], mark) for r in part if not is_missing(r[position])]
            if stated and values and abs(combine(values) - stated) <= slack * abs(stated):  # type: ignore[operator]
                count += 1
                break
    return count


def _value(cell: Cell, mark: str) -> float:
    if isinstance(cell, str):
        reading = read_number(cell, fractions=True)
        return reading.values.get(mark, 0.0) if reading else 0.0
    return float(cell) if isinstance(cell, int | float) else 0.0
