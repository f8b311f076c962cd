"""The sheets of a workbook: Excel in its three formats, and OpenDocument."""

import datetime
import re
import warnings
from io import BytesIO, StringIO
from typing import Any
from zipfile import ZipFile

from riskkit.errors import InputError
from riskkit.io._containers import ZIP, open_archive
from riskkit.io._sheets import MAX_CELLS, UNCALCULATED, Cell, Percentage, Sheet, shown
from riskkit.io._source import column_position

_COMPOUND = b"\xd0\xcf\x11\xe0"
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')
_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("table", "office", "text", "style")
)


def read_sheets(content: bytes, source: str) -> dict[str, Sheet] | None:
    """Every sheet by its name, visible ones first; None if the content is no workbook."""
    try:
        if content.startswith(_COMPOUND):
            sheets = _read_xls(content, source)
        elif not content.startswith(ZIP):
            return None
        elif "xl/workbook.xml" in (archive := open_archive(content, source)).namelist():
            sheets = _read_xlsx(content, archive, source)
        elif "xl/workbook.bin" in archive.namelist():
            sheets = _read_xlsb(content, source)
        elif "content.xml" in archive.namelist() and b"spreadsheet" in archive.read("mimetype"):
            sheets = _read_ods(archive, source)
        else:
            return None
    except InputError:
        raise
    except Exception as error:  # the parsers raise many kinds on a damaged file
        raise InputError(
            f"{source} cannot be opened as a workbook; it may be damaged or protected by a "
            f"password ({str(error)[:100] or type(error).__name__})"
        ) from None
    return dict(sorted(sheets.items(), key=lambda pair: pair[1].hidden))


def _read_xlsx(content: bytes, archive: ZipFile, source: str) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    sheets, formulas = {}, None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        book = load_workbook(BytesIO(content), read_only=True, data_only=True)
        strikes = any(font.strike for font in book._fonts)  # spares asking of every cell
        for own in book.worksheets:
            # The quick, read-only parser knows nothing of merged cells or hidden rows.
            part = archive.read(own._worksheet_path)
            sheet = sheets[own.title] = Sheet(
                source, own.sheet_state != "visible", own is book.active
            )
            sheet.hidden_rows = set(map(int, _HIDDEN_ROW.findall(part)))
            for left, top, right, bottom in _MERGE.findall(part):
                columns = column_position(left.decode()), column_position(right.decode())
                sheet.merges.append((int(top), int(bottom), *columns))
            typed = None
            if re.search(rb"<(\w+:)?f[ >]", part):
                formulas = formulas or load_workbook(BytesIO(content), read_only=True)
                typed = _xlsx_rows(formulas[own.title])
            for number, row in enumerate(_xlsx_rows(own), 1):
                cells = [shown(cell.value, cell.number_format or "") for cell in row]
                for position, cell in enumerate(next(typed) if typed else ()):
                    saved = row[position]
                    if cell.data_type == "f" and saved.value is None and saved.data_type == "n":
                        cells[position] = UNCALCULATED
                if strikes and any(cell.value is not None and cell.font.strike for cell in row):
                    sheet.struck_rows.add(number)
                if cells:
                    sheet.add(number, cells)
    return sheets


def _xlsx_rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record a wrong size, which would lose rows
    return sheet.iter_rows(min_row=1, min_col=1)


def _read_xls(content: bytes, source: str) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=StringIO())

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return shown(cell.value, style.format_str if style else "")

    struck = {
        style.xf_index for style in book.xf_list if book.font_list[style.font_index].struck_out
    }
    sheets = {}
    for own in book.sheets():
        sheet = sheets[own.name] = Sheet(source, bool(own.visibility), bool(own.sheet_visible))
        sheet.merges = [
            (top + 1, end, left, right - 1) for top, end, left, right in own.merged_cells
        ]
        sheet.hidden_rows = {k + 1 for k, row in own.rowinfo_map.items() if row.hidden}
        for number, row in enumerate(own.get_rows(), 1):
            sheet.add(number, list(map(value, row)))
            if any(cell.xf_index in struck and cell.value != "" for cell in row):
                sheet.struck_rows.add(number)
    return sheets


def _read_xlsb(content: bytes, source: str) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(BytesIO(content)), {}
    for own in book.sheets_metadata:
        sheet = sheets[own.name] = Sheet(source, own.visible != SheetVisibleEnum.Visible)
        sheet.blind_to = "errors, per cent formats, merged cells and hidden or struck rows"
        rows = book.get_sheet_by_name(own.name).to_python(skip_empty_area=False)
        for number, row in enumerate(rows, 1):
            sheet.add(number, list(map(shown, row)))
    return sheets


def _read_ods(archive: ZipFile, source: str) -> dict[str, Sheet]:
    """The libraries that read OpenDocument drop its errors, percentages or hidden rows."""
    from defusedxml.ElementTree import fromstring

    root, sheets = fromstring(archive.read("content.xml")), {}
    unseen = _ods_styles(root, f"{_TABLE}display", "false")
    struck = _ods_styles(root, f"{_STYLE}text-line-through-style", "solid")
    for table in root.iter(f"{_TABLE}table"):
        hidden, number = table.get(f"{_TABLE}style-name") in unseen, 1
        sheet = sheets[table.get(f"{_TABLE}name")] = Sheet(source, hidden)
        for row in table.iter(f"{_TABLE}table-row"):
            cells, copies = _ods_cells(row, number, sheet), _count(row, "rows-repeated")
            for copy in range(number, number + copies) if cells else ():
                sheet.add(copy, list(cells))
                if row.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows.add(copy)
                if any(len(cell) and cell.get(f"{_TABLE}style-name") in struck for cell in row):
                    sheet.struck_rows.add(copy)
            number += copies
    return sheets


def _ods_styles(root: Any, setting: str, value: str) -> set[str]:
    styles = root.iterfind(f"{_OFFICE}automatic-styles/*")
    return {s.get(f"{_STYLE}name") for s in styles if any(p.get(setting) == value for p in s)}


def _ods_cells(row: Any, number: int, sheet: Sheet) -> list[Cell]:
    cells: list[Cell] = []
    position = 0
    for cell in row:
        copies, value = _count(cell, "columns-repeated"), _ods_value(cell)
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down > 1 or across > 1:
            sheet.merges.append((number, number + down - 1, position, position + across - 1))
        if value != "" and cell.tag == f"{_TABLE}table-cell":
            if position + copies > MAX_CELLS:
                raise InputError(f"{sheet.source} has more than the limit of {MAX_CELLS:,} cells")
            cells += [""] * (position - len(cells)) + [value] * copies
        position += copies
    return cells


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _ods_value(cell: Any) -> Cell:
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    for space in (each for line in lines for each in line.iter(f"{_TEXT}s")):
        space.text = " "
    text = shown("\n".join("".join(line.itertext()) for line in lines))
    if text.startswith(("#", "Err:")) or re.fullmatch(r"0\d+", text):
        return text
    if kind in ("float", "currency", "percentage"):
        return (Percentage if kind == "percentage" else float)(cell.get(f"{_OFFICE}value"))
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value"))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return UNCALCULATED if cell.get(f"{_TABLE}formula") and not (kind or lines) else text
