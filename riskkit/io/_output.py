"""Tables out, as CSV and Excel, with users' text kept as text and the same bytes each time."""

import datetime
import math
import re
from collections.abc import Callable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, warn
from riskkit.io._files import FilePath, write_whole
from riskkit.io._grid import column_letter
from riskkit.io._words import NumberFormat, is_number

_FORMULA = re.compile(r"\s*(?![-+]?[\d.]*(e[-+]?\d+)?$)[=+\-@]", re.IGNORECASE)
_EXCEL_ROWS = 1_048_575
_EXCEL_COLUMNS = 16_384
_EXCEL_CHARACTERS = 32_767


def flat_table(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A table with one row of headers, and any labels of its index as columns."""
    frame = table.to_frame() if isinstance(table, pd.Series) else table
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, c)).strip() for c in frame.columns], axis=1)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "item" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    return frame.reset_index(drop=True).rename(columns=str).rename_axis(columns=None)


def csv_bytes(table: pd.DataFrame | pd.Series, *, mark: bool = True) -> bytes:
    """A table as CSV, to ten significant figures.

    Text that a spreadsheet would run as a formula gains a leading apostrophe, which `read_table`
    removes. Unless `mark` is false, text beyond ASCII brings the byte-order mark that Excel needs.
    """
    frame = flat_table(table).rename(columns=_guard)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            frame.isetitem(position, frame.iloc[:, position].astype(object).map(_guard))
    text = frame.to_csv(index=False, lineterminator="\n", float_format="%.10g")
    return text.encode("utf-8-sig" if mark and not text.isascii() else "utf-8")


def write_csv(path: FilePath, table: pd.DataFrame | pd.Series) -> Path:
    """Write a table as CSV that opens safely in a spreadsheet."""
    return write_whole(path, csv_bytes(table))


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame | pd.Series],
    digits: Mapping[str, int] | None = None,
    summary: Callable[[Any, Any], None] | None = None,
) -> bytes:
    """Tables as an Excel workbook, a sheet for each, with frozen headers and filters.

    The sheets in `digits` get number formats with at most so many decimals, and a print layout.
    `summary` is given XlsxWriter's book and a last sheet to fill, on which the workbook opens.
    """
    import xlsxwriter

    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "bottom": 1})
        taken: set[str] = set()
        for name, table in sheets.items():
            if len(table) > _EXCEL_ROWS:
                raise InputError(f"table {name} has more than the {_EXCEL_ROWS:,} rows of a sheet")
            sheet = book.add_worksheet(_sheet_title(name, taken))
            _fill_sheet(book, sheet, flat_table(table), bold, (digits or {}).get(name))
        if summary is not None:
            sheet = book.add_worksheet(_sheet_title("Summary", taken))
            summary(book, sheet)
            sheet.activate()
    return stream.getvalue()


def write_workbook(path: FilePath, sheets: Mapping[str, pd.DataFrame | pd.Series]) -> Path:
    """Write tables as the sheets of an Excel workbook. No cell becomes a formula or a link."""
    return write_whole(path, workbook_bytes(sheets))


def _guard(cell: Any) -> Any:
    if isinstance(cell, float) and math.isfinite(cell):
        return f"{cell:.10g}"
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _sheet_title(name: str, taken: set[str]) -> str:
    title = stem = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ") or "table"
    while title.casefold() in taken:
        title = f"{stem[:26]} {len(taken)}"
        taken.add(f"\0{len(taken)}")
    taken.add(title.casefold())
    return title


def _fill_sheet(book: Any, sheet: Any, table: pd.DataFrame, bold: Any, digits: int | None) -> None:
    if table.shape[1] > _EXCEL_COLUMNS:
        warn(
            f"sheet {sheet.name} holds only the first {_EXCEL_COLUMNS:,} of {table.shape[1]:,} "
            "columns, which is Excel's limit; a CSV file holds them all"
        )
        table = table.iloc[:, :_EXCEL_COLUMNS]
    for column, (name, series) in enumerate(table.items()):
        cells, style = series.tolist(), None
        texts = [cell for cell in cells[:200] if isinstance(cell, str)]
        if digits is not None and (numbers := list(filter(is_number, cells))):
            form = NumberFormat.of(name, numbers, digits)
            style = book.add_format({"num_format": form.excel})
            texts += [form.text(min(numbers)), form.text(max(numbers))]
        widest = max(map(len, texts), default=0)
        sheet.set_column(column, column, min(max(len(name) + 4, widest + 2, 12), 70))
        write_cell(sheet, 0, column, name, bold)
        for row, cell in enumerate(cells, 1):
            write_cell(sheet, row, column, cell, style)
    sheet.freeze_panes(1, 0)
    if table.size:
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    if digits is not None:
        set_print_layout(sheet)
        sheet.repeat_rows(0)


def set_print_layout(sheet: Any) -> None:
    """Landscape and one page wide, with the sheet's name and the page's number at the foot."""
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&RPage &P of &N")


def write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    """Write a value as what it is, and never as a formula or a link."""
    if isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell), style)
    elif is_number(cell):
        sheet.write_number(row, column, cell, style)
    elif not (pd.api.types.is_scalar(cell) and pd.isna(cell)) and (text := str(cell)):
        units = text.encode("utf-16-le", "replace")  # Excel counts an emoji as two characters
        if len(units) > 2 * _EXCEL_CHARACTERS:
            warn(
                f"sheet {sheet.name}, cell {column_letter(column)}{row + 1} holds only the first "
                f"{_EXCEL_CHARACTERS:,} of {len(units) // 2:,} characters, which is Excel's limit; "
                "a CSV file holds them all"
            )
            text = units[: 2 * _EXCEL_CHARACTERS].decode("utf-16-le", "ignore")
        sheet.write_string(row, column, text, style)
