"""A table of the report: plain HTML that `report.js` can sort, filter and extend."""

import json
import re
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from riskkit.io import NumberFormat, is_number
from riskkit.workbench._paper import Paper, totals_of

_STATIC_ROWS = 200  # beyond these, rows are data that the script draws when they are asked for
_PROGRAMME_ROWS = 2000
_PROSE = 28  # characters from which a column's text may wrap
_SENTENCE = 40
_VERBATIM = ("asset", "file", "what was done")
_YEAR = re.compile(r"(?<![a-z])(year|(re)?built)(?![a-z])", re.IGNORECASE)
_NARROW, _PAGE_CHARACTERS = 55, 110  # across a table that needs half a page, and a printed page
_SHORT = 12  # rows that are kept on one printed page


class Column(NamedTuple):
    heading: str
    kind: str
    texts: list[str]
    total: str


def data_attribute(name: str, value: Any) -> str:
    """A value as JSON in an attribute, where nothing in it can be taken for markup."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return f""" data-{name}='{escape(text, quote=False).replace("'", "&#39;")}'"""


def columns_of(paper: Paper, table: pd.DataFrame, digits: int) -> list[Column]:
    """The columns as they are printed, each in one format."""
    columns = []
    # Where each row is a criterion, one may hold years among the others' thousands.
    by_criterion = list(table.columns[:1]) == ["criterion"]
    years = [k for k, name in enumerate(table.iloc[:, 0] if by_criterion else ()) if _is_year(name)]
    for (name, series), total in zip(table.items(), totals_of(table), strict=True):
        cells = series.tolist()
        numbers = list(filter(is_number, cells))
        chance = name.startswith("chance") and all(0 <= number <= 1 for number in numbers)
        form = NumberFormat.of(name, numbers, digits)
        texts = [
            (f"{cell:.1%}" if chance else form.text(cell))
            if is_number(cell)
            else cell_words(paper, name, cell)
            for cell in cells
        ]
        for k in years:
            if is_number(cells[k]) and cells[k] % 1 == 0 and 1000 <= cells[k] < 3000:
                texts[k] = f"{cells[k]:.0f}"
        if numbers and 2 * len(numbers) >= sum(map(bool, texts)):
            kind = "number"
        else:
            kind = "prose" if max(map(len, texts), default=0) > _PROSE else "name"
        sum_text = "" if total is None else form.text(total)
        columns.append(Column(paper.heading(name, series), kind, texts, sum_text))
    return columns


def _is_year(name: object) -> bool:
    return bool(_YEAR.search(str(name)))


def cell_words(paper: Paper, column: str, cell: Any) -> str:
    """A cell that holds no number, as it is printed."""
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    text = str(cell)
    if column in _VERBATIM:
        return text
    return paper.words(text) if text in paper.known_names else paper.prose(text)


def table_figure(
    paper: Paper, caption: str, table: pd.DataFrame, digits: int = 3, role: str = "live"
) -> str:
    """A table under its caption.

    Its `role` is "live", "plain" (left as it is), "whole" (every row is printed), "programme"
    (the same, with totals) or "filled" (by the script).
    """
    title = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
    if table.empty and role != "filled":
        return f'<figure>{title}<p class="aside">None.</p></figure>'
    columns = columns_of(paper, table, digits)
    columns, remarks = _with_remarks([each for each in columns if table.empty or _tells(each)])
    rows = list(zip(*(each.texts for each in columns), *remarks, strict=True))
    whole = role in ("whole", "programme")
    static = _PROGRAMME_ROWS if whole else _STATIC_ROWS

    def row(tag: str, texts: Any) -> str:
        pairs, beneath = zip(columns, texts, strict=False), "".join(texts[len(columns) :])
        cells = (f'<{tag} class="{each.kind}">{escape(text)}</{tag}>' for each, text in pairs)
        remark = f'<tr class="remark"><td colspan="{len(columns)}">{escape(beneath)}</td></tr>'
        return f"<tr>{''.join(cells)}</tr>{remark * bool(beneath)}\n"

    foot = ""
    if role == "programme" and any(each.total for each in columns[1:]):
        label = f"Total of {len(rows):,}"
        foot = f"<tfoot>{row('td', [label, *(each.total for each in columns[1:])])}</tfoot>"
    more, count = "", ""
    if len(rows) > static:
        more = data_attribute("more", rows[static:])
        count = f"The first {static:,} of {len(rows):,} rows; results.xlsx has them all."
    width = _width(columns, _PROSE)
    classes = ["plain" if role == "plain" else "live", "whole" * whole]
    classes += ["short" * (len(rows) <= _SHORT), "wide" * (bool(remarks) or width > _NARROW)]
    fit = min(1, _PAGE_CHARACTERS / max(1, width))
    return (
        f'<figure class="{" ".join(filter(None, classes))}" style="--fit:{fit:.2f}"{more}>{title}\n'
        f'<div class="scroll"><table>\n<thead>{row("th", [c.heading for c in columns])}</thead>\n'
        f"<tbody>\n{''.join(row('td', texts) for texts in rows[:static])}</tbody>{foot}</table>"
        f'</div>\n<p class="count">{count}</p></figure>'
    )


def _tells(column: Column) -> bool:
    """A blank column says nothing, and nor does a chance that is certain for every row."""
    certain = column.heading.startswith("Chance") and set(column.texts) == {"100.0%"}
    return any(column.texts) and not certain


def _with_remarks(columns: list[Column]) -> tuple[list[Column], list[list[str]]]:
    """In a table that is too wide for them, sentences become a remark beneath their row."""
    prose = (each for each in columns[1:] if each.kind == "prose")
    long = [
        each
        for each in prose
        if max(map(len, each.texts)) > _SENTENCE or 2 * each.texts.count("") > len(each.texts)
    ]
    kept = [each for each in columns if each not in long]
    if not long or len(kept) < 4 or _width(columns, 2 * _SENTENCE) <= _PAGE_CHARACTERS:
        return columns, []
    labelled = ([t and f"{each.heading}: {t.rstrip('.')}." for t in each.texts] for each in long)
    return kept, [[" ".join(filter(None, texts)) for texts in zip(*labelled, strict=True)]]


def _width(columns: list[Column], most: int) -> int:
    """The characters across a table whose texts wrap at `most`."""
    longest = (min(max(map(len, each.texts), default=0), most) for each in columns)
    words = (max(map(len, each.heading.split()), default=0) for each in columns)
    return sum(2 + max(pair) for pair in zip(longest, words, strict=True))
