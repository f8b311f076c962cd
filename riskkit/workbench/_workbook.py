"""A run's results.xlsx: a sheet of plain data for each table, and last a Summary to read."""

import json
import math
from functools import partial
from typing import Any

import pandas as pd

from riskkit.io import (
    NumberFormat,
    column_letter,
    is_number,
    set_print_layout,
    workbook_bytes,
    write_cell,
)
from riskkit.workbench._chapter import URGENT
from riskkit.workbench._exhibits import TableExhibit
from riskkit.workbench._live_table import cell_words
from riskkit.workbench._paper import Paper, totals_of

_COLUMNS, _FIRST_WIDTH, _WIDTH = 8, 26, 17  # of the Summary; widths are in characters
_LINE = 15  # points
_BLUE = "#17405C"
_LEADING_ROWS = 20
_MOST_COLUMNS = 20
_ACCOUNT = ["source", "kind", "detail", "warning"]


def results_workbook(paper: Paper) -> bytes:
    leading = paper.leading
    rest = [each for each in paper.tables if each not in leading]
    caption = "Assumptions: parameters, notes, inputs and versions."
    assumptions = TableExhibit("assumptions", caption, _assumptions(paper.record), 0, 0, False)
    tables = [*leading, assumptions, *rest]
    name = "account of inputs"  # no exhibit's name has a space
    holds = [*((each.name, each.caption) for each in tables), (name, "How each file was read.")]
    sheets = {each.name: each.labelled for each in tables} | {
        "contents": pd.DataFrame(holds, columns=["sheet", "holds"]),
        name: pd.DataFrame(paper.record["account"], columns=_ACCOUNT),
    }
    digits = dict.fromkeys(sheets, 0) | {each.name: each.digits for each in tables}
    return workbook_bytes(sheets, digits, partial(_summarise, paper))


def _assumptions(record: dict[str, Any]) -> pd.DataFrame:
    rows: list[tuple[str, ...]] = [
        (
            "parameter",
            name,
            value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
        )
        for name, value in record["parameters"].items()
    ]
    rows += [("note", "", note) for note in record["notes"]]
    rows += [("input (SHA-256)", *each) for each in record["inputs"].items()]
    rows += [("version", *each) for each in record["versions"].items()]
    return pd.DataFrame(rows, columns=["kind", "name", "value"])


def _summarise(paper: Paper, book: Any, sheet: Any) -> None:
    page, brief = _Summary(paper, book, sheet), paper.brief
    page.line(paper.title or "Summary", font_size=18, bold=True, font_color=_BLUE)
    if paper.illustrative:
        page.line("Illustrative data.", italic=True)
    for text in brief.recommendation:
        page.line(text)
    page.row += 1
    for label, text in brief.figures.items():
        page.figure(label, text)
    if len(paper.urgent):
        page.table(URGENT, paper.urgent, 3)
    if caveats := paper.caveats:
        page.heading("Bear in mind")
        for text in caveats:
            page.line(text)
    if programme := paper.table("programme"):
        page.table("The programme", programme.table, programme.digits, totals=True)
    elif paper.leading:
        first = paper.leading[0]
        cut = f" First {_LEADING_ROWS} rows." * (len(first.table) > _LEADING_ROWS)
        page.table(first.caption + cut, first.table.iloc[:_LEADING_ROWS], first.digits)


class _Summary:
    """The Summary sheet, written from the top down."""

    def __init__(self, paper: Paper, book: Any, sheet: Any) -> None:
        self.paper, self.book, self.sheet, self.row = paper, book, sheet, 0
        sheet.set_column(0, 0, _FIRST_WIDTH)
        sheet.set_column(1, _MOST_COLUMNS * 3, _WIDTH)
        sheet.hide_gridlines(2)
        set_print_layout(sheet)

    def _style(self, **style: Any) -> Any:
        return self.book.add_format({"text_wrap": True, "valign": "top", **style})

    def _put(self, column: int, span: int, cell: Any, style: Any) -> int:
        """Write a cell across columns, and give its lines: Excel fits no row to merged cells."""
        if span > 1:
            self.sheet.merge_range(self.row, column, self.row, column + span - 1, "", style)
        else:
            self.sheet.write_blank(self.row, column, None, style)
        write_cell(self.sheet, self.row, column, cell, style)
        width = span * _WIDTH + (_FIRST_WIDTH - _WIDTH) * (column == 0)
        return math.ceil(1.1 * len(cell) / width) if isinstance(cell, str) else 1

    def _end_row(self, lines: float) -> None:
        self.sheet.set_row(self.row, min(409, _LINE * max(1, lines)))  # Excel's tallest row
        self.row += 1

    def line(self, text: str, **style: Any) -> None:
        larger = style.get("font_size", 11) / 11
        lines = self._put(0, _COLUMNS, text, self._style(**style))
        self._end_row(lines * larger)

    def heading(self, text: str) -> None:
        self.row += 1
        self.line(text, font_size=13, bold=True, font_color=_BLUE)

    def figure(self, label: str, text: str) -> None:
        """A key figure. The budget and the spend are numbers, for use in a formula."""
        plan, currency = self.paper.brief.programme, self.paper.currency
        amounts = {"Budget": plan.budget, "Spend": plan.cost} if plan else {}
        value: Any = text
        style = self._style(bold=True, align="right")
        if is_number(amounts.get(label)):
            label, value = label + f" ({currency})" * bool(currency), amounts[label]
            style.set_num_format("#,##0" if value >= 100 else "#,##0.00")
        self._end_row(max(self._put(0, 1, label, self._style()), self._put(1, 1, value, style)))

    def table(self, title: str, table: pd.DataFrame, digits: int, totals: bool = False) -> None:
        cut = f" (the first {_MOST_COLUMNS} columns)" * (table.shape[1] > _MOST_COLUMNS)
        self.heading(title + cut)
        table = table.iloc[:, :_MOST_COLUMNS]
        headings, spans = [], []
        styles: list[dict[str, Any]] = []
        for name, cells in table.items():
            headings.append(self.paper.heading(name, cells))
            spans.append(3 if any(isinstance(c, str) and len(c) > 40 for c in cells) else 1)
            if cells.dtype.kind in "iuf":
                form = NumberFormat.of(name, cells.tolist(), digits)
                styles.append({"num_format": form.excel, "align": "right"})
            else:
                styles.append({"align": "left", "indent": int(bool(styles))})
        starts = [sum(spans[:k]) for k in range(len(spans))]

        def rows(values: list[list[Any]], **style: Any) -> None:
            formats = [self._style(**own, **style) for own in styles]
            for cells in values:
                self._end_row(max(map(self._put, starts, spans, cells, formats), default=1))

        rows([headings], bold=True, bottom=1)
        first = self.row + 1
        rows(
            [
                [c if is_number(c) else cell_words(self.paper, name, c) for name, c in row.items()]
                for _, row in table.astype(object).iterrows()
            ]
        )
        if totals and len(table):
            rows([["Total", *[None] * (len(spans) - 1)]], bold=True, top=1)
            for start, own, total in zip(starts, styles, totals_of(table), strict=True):
                if total is not None and math.isfinite(total):
                    letter, last = column_letter(start), self.row - 1
                    formula = f"=SUM({letter}{first}:{letter}{last})"
                    style = self._style(**own, bold=True, top=1)
                    self.sheet.write_formula(last, start, formula, style, total)
