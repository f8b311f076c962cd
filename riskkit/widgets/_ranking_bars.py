"""A ranking as bars that change places."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from riskkit.plots.style import BLUE, INK, ORANGE, shortened
from riskkit.ranking import ranks
from riskkit.widgets._controls import in_words
from riskkit.widgets._marks import Changes, Region
from riskkit.widgets._view import Panel

R = TypeVar("R")


class RankingBars(Panel[R]):
    """The leading items, with how far each has moved since the explorer opened.

    A tick on a bar is its opening score. Under the pointer a bar gives its full name and its parts.

    Parameters
    ----------
    scores
        Picks the scores, by item, out of a result.
    label
        The name of the score, with its unit.
    maximise
        Whether the highest score comes first.
    parts
        Gives what each score is made of, with a row for each item.
    click
        Gives the parameters to set from the result and the item that was clicked.
    name
        Gives an item's name from the result and the item, if that is not the item itself.
    """

    def __init__(
        self,
        scores: Callable[[R], pd.Series],
        label: str = "Score",
        *,
        most: int = 15,
        digits: int = 3,
        maximise: bool = True,
        parts: Callable[[R], pd.DataFrame] | None = None,
        click: Callable[[R, Any], Changes] | None = None,
        name: Callable[[R, Any], str] = lambda _, item: str(item),
    ) -> None:
        self._parts, self._click, self._name = parts, click, name
        self._scores, self._label, self._most = scores, label, most
        self._digits, self._maximise = digits, maximise
        self._opening: pd.Series | None = None
        self._limits = (0.0, 0.0)
        self._room = 0
        self._first = pd.Series()

    def frame(self, result: R) -> object:
        scores = self._scores(result)
        leading = scores.nlargest(self._most) if self._maximise else scores.nsmallest(self._most)
        finite = leading[np.isfinite(leading)]
        low, high = min([0, *finite]), max([0, *finite])
        span, kept = (high - low) or 1, self._limits
        # The axis and the room for names are kept while they fit, as changing them is slow.
        if low < kept[0] or high + 0.25 * span > kept[1] or span < 0.25 * (kept[1] - kept[0]):
            self._limits = (1.2 * low, high + 0.5 * span)
        names = (shortened(self._name(result, item)) for item in leading.index)
        self._room = max([self._room, *map(len, names)])
        self._is_share = low == 0 and high <= 1
        return self._limits, self._is_share, self._room, min(self._most, len(scores))

    def build_on(self, ax: Axes, result: R) -> None:
        """Draw the fixed parts on given Axes."""
        self.frame(result)
        self._ax = ax
        rows = range(min(self._most, len(self._scores(result))))
        ax.set(xlim=self._limits, ylim=(len(rows) - 0.4, -0.6), xlabel=self._label)
        # Unseen tick labels hold the room in which the names are drawn.
        ax.set_yticks([0], ["N" * min(self._room + 1, 12) + "n" * max(self._room - 11, 0)], alpha=0)
        ax.tick_params(axis="y", length=0)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        if self._is_share and self._limits[1] > 1:  # the room beyond 1 is for the numbers
            ax.set_xticks([0, 0.5, 1])
        self._bars = ax.add_collection(PolyCollection([], linewidths=0), autolim=False)
        (self._ghosts,) = ax.plot([], [], "|", color=INK, markersize=9, in_layout=False)
        beside = ax.get_yaxis_transform()
        self._names = [
            ax.text(-0.01, k, "", ha="right", va="center", transform=beside) for k in rows
        ]
        self._values = [ax.text(0, k, "", va="center", color=INK, in_layout=False) for k in rows]

    def update(self, result: R) -> list[Artist]:
        scores = self._scores(result)
        places = ranks(scores, self._maximise).astype(float)
        if self._opening is None or not self._opening.index.equals(places.index):
            same_items = self._opening is not None and _same_items(self._opening, places)
            self._opening = self._opening.reindex(places.index) if same_items else places  # type: ignore[union-attr]
            self._first = self._first.reindex(places.index) if same_items else scores
        order = np.argsort(places.to_numpy(), kind="stable")[: len(self._names)]
        moves = np.nan_to_num(self._opening.to_numpy() - places.to_numpy())[order]
        values = scores.to_numpy(dtype=float)[order]
        lengths = np.clip(np.nan_to_num(values), *self._limits)
        self._bars.set_verts(  # type: ignore[attr-defined]
            [
                [(0, k - 0.38), (x, k - 0.38), (x, k + 0.38), (0, k + 0.38)]
                for k, x in enumerate(lengths)
            ]
        )
        self._bars.set_facecolor([ORANGE if move else BLUE for move in moves])
        before = self._first.to_numpy(dtype=float)[order]
        before = np.where(np.isclose(before, values, rtol=1e-9, atol=0), np.nan, before)
        self._ghosts.set_data(before, range(len(order)))
        self._shown = list(zip(order, values, before, strict=True))
        ends = np.fmax(lengths, np.minimum(before, 0.8 * self._limits[1]))
        for k, (name, value) in enumerate(zip(self._names, self._values, strict=True)):
            name.set_text(shortened(self._name(result, scores.index[order[k]])))
            number = "no score" if np.isnan(values[k]) else f"{values[k]:,.{self._digits}f}"
            move = f"  {'▲' if moves[k] > 0 else '▼'}{abs(moves[k]):.0f}" if moves[k] else ""
            value.set(text=f" {number}{move}", x=max(ends[k], 0))
        return [self._bars, self._ghosts, *self._names, *self._values]

    def marks(self, result: R) -> Iterator[Region]:
        items, form = self._scores(result).index, f",.{self._digits}f"
        parts = self._parts(result).reindex(items) if self._parts else pd.DataFrame(index=items)
        headings = [in_words(column) for column in parts]
        amounts, (low, high) = parts.to_numpy(dtype=float), self._limits
        names = self._ax.transData.inverted().transform(self._names[0].get_window_extent())[0, 0]
        for k, (position, value, before) in enumerate(self._shown):
            lines = [f"{value:{form}}" + ("" if np.isnan(before) else f", from {before:{form}}")]
            row = amounts[position]
            lines += [f"{headings[j]}: {row[j]:{form}}" for j in np.argsort(-row)[:8]]
            name = self._name(result, items[position])
            lines = [name] * (name != str(items[position])) + lines
            click = partial(self._clicked, result, items[position]) if self._click else None
            box = (min(names, low), high, k - 0.5, k + 0.5)
            yield Region(str(items[position]), self._ax, box, "\n".join(lines), click)

    def _clicked(self, result: R, item: Any, *_: float) -> Changes:
        return self._click(result, item) if self._click else {}


def _same_items(one: pd.Series, other: pd.Series) -> bool:
    return one.index.is_unique and len(one) == len(other) and one.index.isin(other.index).all()
