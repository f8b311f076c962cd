"""The cells of comma-, semicolon- and tab-separated text."""

import csv
import re
from collections import Counter
from io import StringIO
from itertools import islice

from riskkit.errors import InputError
from riskkit.io._numbers import read_number

_SEPARATORS = "\t;,|"  # in order of preference, since commas also stand in numbers
_FENCE = re.compile(r"\A\s*```\w*(?=\n)|(?<=\n)```\s*\Z")
_GUARDED_FORMULA = re.compile(r"'[=+\-@]")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


def split_text(text: str, source: str) -> tuple[list[list[str]], str]:
    """Rows of trimmed cells, and the separator that was found."""
    if "```" in text:
        text = _FENCE.sub("", text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text)
    text = _with_double_quotes(text, separator)
    rows = [[cell.strip() for cell in row] for row in _parse(text, separator, source)]
    if '="' in text or _GUARDED_FORMULA.search(text):
        rows = [[_unguard(cell) for cell in row] for row in rows]
    return rows, separator


def _with_double_quotes(text: str, separator: str) -> str:
    """Some exports, such as the US National Bridge Inventory, put text in single quotes."""
    edge = re.escape(separator)
    quoted = re.compile(rf"(?<![^{edge}\n])'(.*?)'(?![^{edge}\n])")
    lines = text[:50_000].split("\n")[1:-1]
    if 10 * sum(
        bool(quoted.search(line)) and f'{separator}"' not in line for line in lines
    ) <= 9 * len(lines):
        return text
    return quoted.sub(lambda found: '"' + found[1].replace('"', '""') + '"', text)


def _unguard(cell: str) -> str:
    """Undo the two ways of telling a spreadsheet that a cell is text."""
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1]
    return cell[1:] if _GUARDED_FORMULA.match(cell) else cell


def _find_separator(text: str) -> str:
    sample = text[:200_000]
    first, *rest = [line.strip() for line in sample.split("\n")[:200] if line.strip()] or [""]
    if rest and not set(first) & set(_SEPARATORS) and not read_number(first):
        if all(read_number(line) for line in rest):
            return ";"  # one column, whose commas belong to its numbers

    def regular_rows(separator: str) -> int:
        reader = csv.reader(StringIO(sample), delimiter=separator, skipinitialspace=True)
        try:
            widths = Counter(len(row) for row in islice(reader, 200) if len(row) > 1)
        except csv.Error:
            return 0
        return sum(widths.values()) + max(widths.values(), default=0)

    best = max(_SEPARATORS, key=regular_rows)
    # A stray separator in one name of a single column does not make a table.
    if best not in first and regular_rows(best) <= min(2, len(rest)):
        return ","
    return best if regular_rows(best) else ","


def _parse(text: str, separator: str, source: str, strict: bool = True) -> list[list[str]]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        if strict and "expected after" in str(error):
            # Text after a closing quote is harmless unless the quote swallowed other rows.
            lenient = _parse(text, separator, source, strict=False)
            if not any("\n" in cell for row in lenient[len(rows) :] for cell in row):
                return lenient
        raise InputError(
            f"{source}, row {len(rows) + 1}: a quotation mark is never closed, or a cell is "
            f"longer than {csv.field_size_limit():,} characters"
        ) from None
    return rows
