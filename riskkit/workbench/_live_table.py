"""A table of the report: plain HTML that `report.js` can sort, filter and extend."""

import json
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from riskkit.io import NumberFormat, is_number
from riskkit.workbench._paper import Paper, totals_of

_STATIC_ROWS = 200  # beyond these, rows are data that the script draws when they are asked for
_PROGRAMME_ROWS = 2000
_PROSE = 28  # characters from which a column's text may wrap
_PAGE_CHARACTERS = 118  # across a printed page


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
    for (name, series), total in zip(table.items(), totals_of(table), strict=True):
        cells = series.astype(object).where(series.notna(), None).tolist()
        numbers = list(filter(is_number, cells))
        chance = name.startswith("chance") and all(0 <= number <= 1 for number in numbers)
        form = NumberFormat.of(name, numbers, digits)
        texts = [
            (f"{cell:.1%}" if chance else form.text(cell))
            if is_number(cell)
            else _text(paper, name, cell)
            for cell in cells
        ]
        if numbers and 2 * len(numbers) >= sum(map(bool, texts)):
            kind = "number"
        else:
            kind = "prose" if max(map(len, texts), default=0) > _PROSE else "name"
        sum_text = "" if total is None else form.text(total)
        columns.append(Column(paper.heading(name, series), kind, texts, sum_text))
    return columns


def _text(paper: Paper, column: str, cell: Any) -> str:
    if cell is None:
        return ""
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    text = str(cell)
    return paper.words(text) if text in paper.known_names and column != "asset" else text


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
    columns = [each for each in columns_of(paper, table, digits) if any(each.texts) or table.empty]
    rows = list(zip(*(each.texts for each in columns), strict=True))
    whole = role in ("whole", "programme")
    static = _PROGRAMME_ROWS if whole else _STATIC_ROWS

    def row(tag: str, texts: Any) -> str:
        pairs = zip(columns, texts, strict=True)
        cells = (f'<{tag} class="{each.kind}">{escape(text)}</{tag}>' for each, text in pairs)
        return f"<tr>{''.join(cells)}</tr>\n"

    foot = ""
    if role == "programme" and any(each.total for each in columns[1:]):
        foot = f"<tfoot>{row('td', ['Total', *(each.total for each in columns[1:])])}</tfoot>"
    more, count = "", ""
    if len(rows) > static:
        more = data_attribute("more", rows[static:])
        count = f"The first {static:,} of {len(rows):,} rows; results.xlsx has them all."
    classes = "plain" if role == "plain" else "live" + " whole" * whole
    return (
        f'<figure class="{classes}" style="--fit:{_fit(columns):.2f}"{more}>{title}\n'
        f'<div class="scroll"><table>\n<thead>{row("th", [c.heading for c in columns])}</thead>\n'
        f"<tbody>\n{''.join(row('td', texts) for texts in rows[:static])}</tbody>{foot}</table>"
        f'</div>\n<p class="count">{count}</p></figure>'
    )


def _fit(columns: list[Column]) -> float:
    """How far a table must shrink to fit across a printed page."""
    widths = (
        2 + max(*map(len, each.heading.split()), min(max(map(len, each.texts), default=0), 30), 1)
        for each in columns
    )
    return min(1, _PAGE_CHARACTERS / max(1, sum(widths)))
