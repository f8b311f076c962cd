"""What a notebook calls to show its tables and figures and have them saved."""

import re
import warnings
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython import get_ipython

from riskkit.errors import InputError, RiskkitWarning, unknown_name
from riskkit.io import flat_table
from riskkit.notebook import Brief, NotebookSettings
from riskkit.plots.style import figure_bytes, figure_of, stamp_illustrative, style
from riskkit.workbench._claims import ClaimChecks
from riskkit.workbench._exhibits import PARTS, BriefExhibit, Exhibit, FigureExhibit, TableExhibit

_RESERVED = ("assumptions", "claims", "contents")


class Run(ClaimChecks):
    """Shows a notebook's tables and figures, and keeps them for ``riskkit`` to save.

    Nothing is written when a notebook runs by hand.

    Examples
    --------
    >>> Run().table("locks", pd.DataFrame({"lock": ["Kiel"], "risk": [0.1234]}), "Risk.", digits=2)
    Risk.
    lock | risk
    Kiel | 0.12
    """

    _latest: "Run | None" = None

    def __init__(self, settings: NotebookSettings | None = None) -> None:
        self.settings = settings
        self._exhibits: dict[str, Exhibit] = {}
        self._notes: list[str] = []
        self._brief = Brief()
        self._part = ""
        Run._latest = self
        if get_ipython() is not None:
            warnings.showwarning = self._show_warning

    def brief(self, brief: Brief) -> BriefExhibit:
        """Show the decision that the run supports, and open the report with it."""
        self._brief = brief
        return BriefExhibit(brief)

    def part(self, name: str) -> None:
        """Say which part of the report the tables and figures that follow belong to.

        The parts are programme, ranking, certainty, inputs, method, paper and notebook.
        """
        self._part = self._part_or_current(name)

    def _part_or_current(self, name: str | None) -> str:
        if name is not None and name not in PARTS:
            raise unknown_name("part of the report", name, PARTS)
        return name or self._part

    def table(
        self,
        name: str,
        table: pd.DataFrame | pd.Series,
        caption: str,
        *,
        digits: int = 4,
        rows: int = 60,
        illustrative: bool = False,
        compare: str | None = None,
        part: str | None = None,
    ) -> TableExhibit:
        """Show a table, and save it whole as ``name.csv`` and ``name.tex``.

        Parameters
        ----------
        digits, rows
            The decimals and the most rows that are shown.
        illustrative
            Say, wherever the table goes, that its data is invented.
        compare
            The column that ``riskkit sweep`` collects, against the table's first column.
        part
            Its part of the report, if not the one last given to `part`.
        """
        flat = flat_table(table).copy()
        if compare is not None and compare not in flat.columns:
            raise unknown_name("column to compare", compare, flat.columns)
        caption, part = _caption(caption, illustrative), self._part_or_current(part)
        exhibit = self._exhibits[_checked(name)] = TableExhibit(
            name, caption, flat, digits, rows, illustrative, compare or "", part
        )
        return exhibit

    def figure(
        self,
        name: str,
        drawn: Any,
        caption: str,
        *,
        illustrative: bool = False,
        part: str | None = None,
    ) -> FigureExhibit:
        """Show what a plotting function drew (Axes or a Figure), and save it as ``name.png``."""
        figure = figure_of(drawn)
        if figure is None:
            raise InputError(f"figure {name}: expected Axes or a Figure, not {drawn!r:.60}")
        plt.close(figure)  # or the notebook would show it a second time
        if illustrative:
            with style():
                stamp_illustrative(figure)
        caption, part = _caption(caption, illustrative), self._part_or_current(part)
        exhibit = self._exhibits[f"{_checked(name)}.png"] = FigureExhibit(
            name, caption, figure, figure_bytes(figure), illustrative, part=part
        )
        return exhibit

    def note(self, message: str) -> None:
        """Say what a reader of the results must know, here and in the run's record and report."""
        self._show_warning(message, RiskkitWarning)

    def _show_warning(self, message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        """A warning as one line, without the source path that would make each run differ."""
        kind = "Note" if issubclass(category, RiskkitWarning) else category.__name__
        if (note := f"{kind}: {message}") not in self._notes:
            self._notes.append(note)
            print(note)


def _checked(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]*", name, re.ASCII) or name in _RESERVED:
        raise InputError(
            f"{name!r} cannot name a table or figure: use letters, digits and hyphens, and none "
            f"of {', '.join(_RESERVED)}"
        )
    return name


def _caption(caption: str, illustrative: bool) -> str:
    sentence = caption if caption.endswith((".", "?")) else f"{caption}."
    said = not illustrative or "illustrative" in caption.casefold()
    return sentence if said else f"{sentence} Illustrative data."
