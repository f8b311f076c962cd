"""The tables and figures of a run: how each shows in a notebook, and the files that it becomes."""

import base64
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from riskkit.io import csv_bytes, escape_html, shown_cells, table_html, table_latex
from riskkit.notebook import Brief
from riskkit.plots.style import figure_bytes

MOST_TYPESET_ROWS = 500
_URGENT_SHOWN = 10
#: The parts of a report. An exhibit in "notebook" is saved, and left out of the report.
PARTS = ("programme", "ranking", "certainty", "inputs", "method", "paper", "notebook")


@dataclass(frozen=True, eq=False, repr=False)
class TableExhibit:
    name: str
    caption: str
    table: pd.DataFrame
    digits: int
    rows: int
    illustrative: bool
    compare: str = ""
    part: str = ""

    @property
    def labelled(self) -> pd.DataFrame:
        """The table as it is saved: a file that travels alone still says what it holds."""
        return self.table.assign(data="illustrative") if self.illustrative else self.table

    def files(self, formats: list[str]) -> dict[str, bytes]:
        cells, caption = self._first(MOST_TYPESET_ROWS)
        return {
            f"{self.name}.csv": csv_bytes(self.labelled),
            f"{self.name}.tex": table_latex(cells, caption).encode(),
        }

    def html(self, rows: int = MOST_TYPESET_ROWS) -> str:
        cells, caption = self._first(rows)
        return f"<p><b>{escape_html(caption)}</b></p>\n{table_html(cells)}"

    def _first(self, rows: int) -> tuple[pd.DataFrame, str]:
        cut = f" First {rows} of {len(self.table):,} rows." if len(self.table) > rows else ""
        return shown_cells(self.table.iloc[:rows], self.digits), self.caption + cut

    def _repr_html_(self) -> str:
        return self.html(self.rows)

    def __repr__(self) -> str:
        cells, caption = self._first(self.rows)
        return "\n".join([caption, *map(" | ".join, (cells.columns, *cells.to_numpy()))])


@dataclass(frozen=True, eq=False, repr=False)
class FigureExhibit:
    name: str
    caption: str
    figure: Figure
    png: bytes
    illustrative: bool
    compare: str = ""
    part: str = ""

    def files(self, formats: list[str]) -> dict[str, bytes]:
        for_print = {f"{self.name}.{kind}": figure_bytes(self.figure, kind) for kind in formats}
        return {f"{self.name}.png": self.png, **for_print}

    def html(self) -> str:
        source = f"data:image/png;base64,{base64.b64encode(self.png).decode()}"
        return (
            f'<figure class="picture"><figcaption>{escape_html(self.caption)}</figcaption>\n'
            f'<img alt="{escape(self.caption)}" width="{self._width}" src="{source}"></figure>'
        )

    @property
    def _width(self) -> int:
        return round(100 * self.figure.get_figwidth())

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data = {"image/png": base64.b64encode(self.png).decode(), "text/plain": self.caption}
        return data, {"image/png": {"width": self._width}}

    def __repr__(self) -> str:
        return self.caption


@dataclass(frozen=True, eq=False, repr=False)
class BriefExhibit:
    brief: Brief

    @property
    def _lines(self) -> list[str]:
        figures = "; ".join(f"{label}: {text}" for label, text in self.brief.figures.items())
        caveats = (f"Caveat: {caveat}" for caveat in self.brief.caveats)
        return [line for line in (" ".join(self.brief.recommendation), figures, *caveats) if line]

    @property
    def _urgent(self) -> list[TableExhibit]:
        if (urgent := self.brief.urgent) is None or urgent.empty:
            return []
        caption = "Urgent assets left unfunded."
        return [TableExhibit("urgent", caption, urgent, 3, _URGENT_SHOWN, False)]

    def _repr_html_(self) -> str:
        lines = (f"<p>{escape_html(line)}</p>" for line in self._lines)
        return "\n".join([*lines, *(table._repr_html_() for table in self._urgent)])

    def __repr__(self) -> str:
        return "\n".join([*self._lines, *map(repr, self._urgent)])


Exhibit = TableExhibit | FigureExhibit
