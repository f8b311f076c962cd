"""Text, tables and workbooks as people save them."""

from riskkit.io._account import account, forget, held_back, record, replay
from riskkit.io._cells import NumberReader
from riskkit.io._columns import Column, read_columns, warn_of_problems
from riskkit.io._dates import read_dates
from riskkit.io._files import (
    MAX_FILE_BYTES,
    FilePath,
    cached_reader,
    files_read,
    read_bytes,
    write_whole,
)
from riskkit.io._grid import Grid, cell_text, column_letter, named_rows, read_grids, sheet_names
from riskkit.io._headers import known_names, name_key, split_unit
from riskkit.io._markup import escape_html, shown_cells, table_html, table_latex
from riskkit.io._numbers import is_missing, parse_number, read_number
from riskkit.io._output import (
    csv_bytes,
    flat_table,
    set_print_layout,
    workbook_bytes,
    write_cell,
    write_csv,
    write_workbook,
)
from riskkit.io._parameters import (
    anchored,
    map_paths,
    names_files,
    read_parameters,
    typed_value,
    write_parameters,
)
from riskkit.io._sheets import UNCALCULATED
from riskkit.io._source import choices_of, file_of, read_as, split_choices, with_choices
from riskkit.io._tables import infer_columns, read_layout, read_table
from riskkit.io._text import decode, read_text, tidy
from riskkit.io._units import factor as unit_factor
from riskkit.io._units import says_per_cent
from riskkit.io._words import (
    NumberFormat,
    amount_text,
    is_number,
    money_text,
    per_cent,
    short_amount,
    with_unit,
)

__all__ = [
    "Column",
    "FilePath",
    "account",
    "cached_reader",
    "parse_number",
    "read_as",
    "read_bytes",
    "read_columns",
    "read_table",
    "read_text",
    "sheet_names",
    "write_csv",
    "write_whole",
    "write_workbook",
]
