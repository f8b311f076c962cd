"""Tables that take the chart's place: the file as it is read, and the ranking to sort."""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit import io
from riskkit.errors import InputError
from riskkit.studies.assets._analysis import Analysis, analyse, insert
from riskkit.studies.assets._controls import ANOTHER_TABLE, Optional
from riskkit.studies.assets._places import find_places
from riskkit.studies.assets._programme import Plan
from riskkit.studies.assets._settings import Settings
from riskkit.widgets import Control, Steps, Upload, labelled, offer

PREVIEW = "2 Preview"
_ROWS_PREVIEWED, _ROWS_LISTED, _MOST_COLUMNS = 30, 100, 40
_DECIMALS = [("point: 1,234.5", "."), ("comma: 1.234,5", ",")]


@io.cached_reader
def _first_rows(file: str, encoding: str | None) -> list[io.Grid]:
    grids = io.read_grids(file, None, encoding)
    return [replace(g, rows=dict(islice(g.rows.items(), _ROWS_PREVIEWED))) for g in grids]


class Preview(Upload):
    """The upload, with the file's first rows and the choices of how to read it.

    A file that is refused stays here as a draft, to be tried with another sheet or header row.
    """

    steps: Steps

    def __init__(self) -> None:
        super().__init__("register_file", "1 Upload your register")
        self._draft: Settings | None = None
        self._shown: Settings | None = None
        self.sheet = self._choice("sheet", "Sheet", "the first table", self._sheets, ANOTHER_TABLE)
        self.header = self._choice("header_row", "Header row", "find it", self._rows, ANOTHER_TABLE)
        self.decimal = self._choice("decimal", "Decimal mark", "as the file shows", _DECIMALS, {})
        self.sheet.cover, self.decimal.caption = w.HTML(), w.HTML().add_class("riskkit-caption")
        self._table, self._account = self.sheet.cover, self.decimal.caption
        self._grids: list[io.Grid] = []
        self._grid = io.Grid("", {})

    def changes(self, paths: list[str]) -> Mapping[str, Any]:
        self.steps.current = PREVIEW
        reading: dict[str, Any] = {"sheet": None, "encoding": None, "decimal": None, "read_as": {}}
        return self._try(self.settings, register_file=paths[0], **ANOTHER_TABLE, **reading)

    def show(self, settings: Settings, result: Analysis) -> None:
        super().show(settings, result)
        if settings is not self._shown or settings == self._draft:
            self._shown, self._draft = settings, None
        tried, refusal = self._draft or settings, ""
        with warnings.catch_warnings(action="ignore"), io.held_back():
            try:
                encoding = tried.encoding or io.choices_of(tried.register_file).encoding
                self._grids = _first_rows(str(io.file_of(tried.register_file)), encoding)
            except InputError:
                self._grids = []
        if self.steps.current != PREVIEW:
            return
        with warnings.catch_warnings(action="ignore"), io.held_back() as entries:
            try:
                register = analyse(tried).register
                find_places(register)
            except InputError as error:
                refusal = str(error)
        source = refusal or register.source
        named = (g for g in self._grids if source.startswith(g.source) or g.sheet == tried.sheet)
        self._grid = next(named, self._grids[0] if self._grids else io.Grid("", {}))
        self._table.value = _grid_html(self._grid, None if refusal else register.rows)
        if refusal:
            lines = [f"Not in use: {refusal}.", "Try another sheet, header row or decimal mark."]
        else:
            lines = [f"{len(register.rows):,} assets, {len(register.columns):,} columns"]
            lines += dict.fromkeys(entry.detail for entry in entries)
        self._account.value = "".join(f"<p>{io.escape_html(line)}</p>" for line in lines)

    def _sheets(self, _: Analysis) -> list[str]:
        return [grid.sheet for grid in self._grids] if len(self._grids) > 1 else []

    def _rows(self, _: Analysis) -> list[int]:
        return list(self._grid.rows)

    def _choice(
        self, name: str, label: str, default: str, options: Any, clears: Mapping[str, Any]
    ) -> Optional:
        def current(settings: Settings, _: Analysis) -> Any:
            tried = self._draft or settings
            return getattr(tried, name, None) or getattr(io.choices_of(tried.register_file), name)

        def changes(value: Any) -> Mapping[str, Any]:
            tried = self._draft or self.settings
            file, choices = io.split_choices(tried.register_file)
            dropped = {name, "header_row"} if name == "sheet" else {name}
            choices = {key: kept for key, kept in choices.items() if key not in dropped}
            own = {name: value}
            if name == "header_row":
                choices, own = choices | own if value else choices, {}
            keys = ("register_file", io.file_of(file).name)
            read_as = {key: kept for key, kept in tried.read_as.items() if key not in keys}
            read_as |= {"register_file": choices} if choices else {}
            return self._try(tried, **clears, **own, read_as=read_as)

        return Optional(name, label, default, options, changes, current)

    def _try(self, settings: Settings, **changes: Any) -> Mapping[str, Any]:
        self._draft = settings.replace(**changes)
        return self._draft.parameters


def _grid_html(grid: io.Grid, assets: Collection[int] | None) -> str:
    """Rows and columns as a spreadsheet numbers them. A row that holds no asset is shaded."""
    width = min(max(map(len, grid.rows.values()), default=0), _MOST_COLUMNS)
    rows = ["<th></th>" + "".join(f"<th>{io.column_letter(k)}</th>" for k in range(width))]
    for number, cells in grid.rows.items():
        tag = "td" if assets is None or number in assets else "th"
        texts = (io.escape_html(io.cell_text(cell)[:40]) for cell in cells[:width])
        rows.append(f"<th>{number}</th>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts))
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


class SortedResult(Control):
    """The ranking as a table, in the order of any column. It sets no parameter."""

    def __init__(self, planned: Callable[[Analysis], Plan | None]) -> None:
        self.by = w.Dropdown(options=["rank"], **labelled("Sort by"))
        self.downwards = w.Checkbox(**labelled("Highest first"))
        super().__init__("sort", w.VBox([self.by, self.downwards]))
        self.cover: w.HTML = w.HTML(layout=w.Layout(display="none"))
        self.caption: w.HTML = w.HTML().add_class("riskkit-caption")
        self._planned = planned
        for widget in (self.by, self.downwards):
            widget.observe(self.refresh, "value")

    def show(self, settings: Any, result: Analysis) -> None:
        if self.cover.layout.display == "none":
            return
        table = pd.concat([result.ranks, result.titles, result.scores], axis=1)
        if (plan := self._planned(result)) and plan.possible:
            spent = plan.comparison.best.chosen.groupby("asset")["cost"].sum()
            insert(table, table.shape[1], spent.reindex(table.index).rename("funded"))
        keys = table.copy()  # grades are shown in words, and sorted by their numbers
        for each in result.criteria:
            insert(table, table.shape[1], result.as_given(each))
            insert(keys, keys.shape[1], result.known(each))
        table, keys = (each.loc[result.order].reset_index() for each in (table, keys))
        offer(self.by, list(table), self.by.value if self.by.value in table else "rank")
        keys = keys.sort_values(self.by.value, ascending=not self.downwards.value, kind="stable")
        shown = table.loc[keys.index[:_ROWS_LISTED]]
        self.cover.value = io.table_html(io.shown_cells(shown, 3))
        self.caption.value = f"{len(shown):,} of {len(table):,} assets. Download gives them all."
