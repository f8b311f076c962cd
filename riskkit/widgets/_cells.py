"""A table of shaded cells, for judgments and for rules."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap

from riskkit.plots.style import INK, PALE, shortened

_SHADES = LinearSegmentedColormap.from_list("shades", ["#F3C56B", "white", "#7DBCE3"])
_ROW = 396  # the characters that fit across the table, times their size in points
_SMALLEST = 6.5


def _told_apart(names: Sequence[Any], most: int) -> list[str]:
    """Short labels. Those that begin alike keep their ends."""
    cut = [shortened(name, most) for name in names]
    ends = (f"{str(name)[:5]}…{str(name)[6 - most :]}" for name in names)
    return [
        end if cut.count(label) > 1 and len(str(name)) > most else label
        for name, label, end in zip(names, cut, ends, strict=True)
    ]


class Cells:
    """The cell of row i and column j runs from (j, i) to (j + 1, i + 1), downwards.

    `words` are those that a cell may hold. Long ones make the type smaller before any is cut.
    """

    def __init__(
        self, ax: Axes, rows: Sequence[Any], columns: Sequence[Any], words: Sequence[str] = ()
    ) -> None:
        self.ax, self._size = ax, 9 if len(columns) <= 6 else 8 if len(columns) <= 10 else 6.5
        ax.set(xlim=(0, len(columns)), ylim=(len(rows), 0))
        heads = _told_apart(columns, 12)
        slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        slant = slant if max(map(len, heads)) * len(heads) > 34 else {}
        ax.set_xticks(np.arange(len(columns)) + 0.5, heads, size=self._size, **slant)
        ax.set_yticks(np.arange(len(rows)) + 0.5, _told_apart(rows, 14), size=self._size)
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        ax.set_title(" ", size=9)  # holds the room for the changing title
        self._title = ax.text(1, 1.015, "", transform=ax.transAxes, size=8.5, in_layout=False)
        self._title.set(ha="right", va="bottom")
        places = list(np.ndindex(len(rows), len(columns)))
        squares = [[(j, i), (j + 1, i), (j + 1, i + 1), (j, i + 1)] for i, j in places]
        self._fills = PolyCollection(squares, edgecolors=PALE, linewidths=0.8, clip_on=False)
        ax.add_collection(self._fills, autolim=False)
        look: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "in_layout": False}
        room = _ROW / len(columns)
        size = min(self._size, max(room / max(map(len, ["1", *words])), _SMALLEST))
        self._most = max(round(room / size), 3) if words else 28
        self._texts = {(i, j): ax.text(j + 0.5, i + 0.5, "", size=size, **look) for i, j in places}

    def update(
        self, words: Sequence[Sequence[str]], shades: np.ndarray, edited: np.ndarray, title: str
    ) -> list[Artist]:
        """`shades` run from -1 (orange) to 1 (blue). An edited cell is bold."""
        self._fills.set_facecolor(_SHADES((np.nan_to_num(shades).ravel() + 1) / 2))
        for (i, j), text in self._texts.items():
            text.set_text(shortened(words[i][j], self._most))
            text.set_fontweight("bold" if edited[i, j] else "normal")
        self._title.set_text(title)
        return [self._fills, self._title, *self._texts.values()]
