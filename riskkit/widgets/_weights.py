"""Weights: sliders with numbers to type, and bars to drag."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from riskkit.plots.style import GREEN, INK, shortened
from riskkit.ranking import reweight
from riskkit.widgets._controls import Control, caption, in_words, labelled, wrapping_row
from riskkit.widgets._marks import Handle
from riskkit.widgets._view import Panel

_MOST_BARS = 20


class Weights(Control):
    """A slider for each share, beside a number that stays as it is typed.

    Moving a slider scales the other shares, so that they sum to 1. Typed numbers become the
    parameter as they are, so the analysis must scale them.

    Parameters
    ----------
    current
        Picks the weights in use, by criterion, out of a result.
    also
        Other parameters to set whenever a weight changes.
    """

    def __init__(
        self, name: str, current: Callable[[Any], pd.Series], also: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(name, wrapping_row([]))
        self._current, self._also = current, also or {}
        self.sliders: dict[Any, w.FloatSlider] = {}
        self.numbers: dict[Any, w.FloatText] = {}
        self.caption: w.HTML = caption("Drag a share, or type numbers on any scale.")

    def show(self, settings: Any, result: Any) -> None:
        shares = self._shares(result)
        if list(self.sliders) != list(shares.index):
            self.sliders, self.numbers = {}, {}
            self.widget.children = [self._row(criterion) for criterion in shares.index]
        given = getattr(settings, self.name, None)
        is_given = isinstance(given, dict) and given.keys() == set(shares.index)
        self._given: dict[Any, Any] = given if is_given and given else shares.round(10).to_dict()
        are_shares = math.isclose(sum(self._given.values()), 1, abs_tol=1e-7)
        for criterion, share in shares.items():
            number = self._given[criterion]
            self.sliders[criterion].value = share
            is_typed = number == round(number, 6) or (number > 1 and not are_shares)
            self.numbers[criterion].value = number if is_typed else float(f"{number:.3g}")

    def _shares(self, result: Any) -> pd.Series:
        weights = self._current(result)
        return weights / weights.sum()

    def _moved(self, criterion: Any, share: float, *_: float) -> dict[str, Any]:
        weights = reweight(self._current(self.result), criterion, min(max(share, 0), 1))
        return {self.name: weights.round(10).to_dict(), **self._also}

    def _row(self, criterion: Any) -> w.Box:
        words = in_words(criterion)
        slider = w.FloatSlider(max=1, step=0.001, readout_format=".1%", **labelled(words))
        number = w.FloatText(**labelled(f"Weight of {words}"))
        self.sliders[criterion], self.numbers[criterion] = slider, number
        self.listen(slider, partial(self._moved, criterion))
        self.listen(number, lambda x: {self.name: self._given | {criterion: x}, **self._also})
        return w.HBox([slider, number]).add_class("riskkit-weight")


class WeightBars(Panel[Any]):
    """The shares of a `Weights` control, each with a handle. A tick is the opening share."""

    def __init__(self, weights: Weights) -> None:
        self._control = weights
        self._opening: dict[object, pd.Series] = {}

    def frame(self, result: Any) -> object:
        return list(self._control._shares(result).index)

    def build_on(self, ax: Axes, result: Any) -> None:
        shares = self._control._shares(result).iloc[:_MOST_BARS]
        opening, rows = self._opening.setdefault(tuple(shares.index), shares), range(len(shares))
        self._ax, self._bars = ax, ax.barh(rows, shares, 0.55, color=GREEN).patches
        (self._ghosts,) = ax.plot(opening, rows, "|", color=INK, markersize=14)
        self._texts = [ax.text(0, k, "", va="center", in_layout=False) for k in rows]
        ax.set_yticks(rows, [shortened(in_words(name), 20) for name in shares.index])
        ax.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), xlabel="Share of the weight")
        ax.tick_params(axis="y", length=0)
        ax.xaxis.set_major_formatter(PercentFormatter(1))

    def update(self, result: Any) -> list[Artist]:
        shares = self._control._shares(result)
        for bar, text, share in zip(self._bars, self._texts, shares, strict=False):
            bar.set_width(share)
            # The spaces leave room for the handle.
            text.set(text=f"   {share:.1%}   ", x=share, ha="left" if share < 0.8 else "right")
        return [*self._bars, self._ghosts, *self._texts]

    def marks(self, result: Any) -> Iterator[Handle]:
        for row, (name, share) in enumerate(
            self._control._shares(result).iloc[:_MOST_BARS].items()
        ):
            move, label = partial(self._control._moved, name), f"Share of {in_words(name)}"
            yield Handle(label, self._ax, share, row, move, text=f"{share:.1%}")
