"""The pictures of the drainage explorers."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from riskkit.io import per_cent
from riskkit.plots.faulttree import per_cent_axis, right_edge, shares
from riskkit.plots.style import BLUE, COLOURS, GREY, INK, LINES, ORANGE, PALE, shortened
from riskkit.studies.drainage import Analysis
from riskkit.widgets import View

_SWINGS, _SITES = 6, 12


def _round_up(value: float) -> float:
    """In coarse steps, so that most moves of a slider leave the axes as they are."""
    if value <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1.5, 3, 6, 15) if value <= step * power)


class SiteView(View[Analysis]):
    """The distributions at one site, beside its largest swings."""

    size = (8.6, 3.9)

    def frame(self, result: Analysis) -> tuple[float, tuple[str, ...]]:
        found = result.distributions()
        return _round_up(right_edge(found.values())), tuple(map(result.label, found))

    def build(self, figure: Figure, result: Analysis) -> None:
        self._right, labels = self.frame(result)
        left, right = figure.subplots(1, 2)
        self._curves = [
            left.plot([], [], color=COLOURS[i], linestyle=LINES[(i + 1) % 4], linewidth=1.2)[0]
            for i in range(len(labels) - 1)
        ]
        self._curves += left.plot([], [], color=INK, linewidth=2.2)
        names = [shortened(label, 44) for label in labels]
        figure.legend(self._curves, names, loc="outside lower center", ncols=2)
        left.set(title="The range of the probability", ylim=(0, 1.05), ylabel="Relative frequency")
        right.set(
            title="Each input from its 5th to its 95th percentile", ylim=(_SWINGS - 0.4, -0.9)
        )
        for ax in (left, right):
            ax.set(xlim=(0, self._right), yticks=[])
            per_cent_axis(ax)
        self._bars = right.barh(range(_SWINGS), 0, 0.3, color=ORANGE).patches
        self._names = [
            right.text(0.015 * self._right, row - 0.24, "", size=8.5, in_layout=False)
            for row in range(_SWINGS)
        ]

    def update(self, result: Analysis) -> Iterator[Artist]:
        for curve, simulation in zip(self._curves, result.distributions().values(), strict=True):
            heights, edges = shares(simulation, self._right)
            curve.set_data((edges[1:] + edges[:-1]) / 2, heights / (heights.max() or 1))
        swings = list(result.tornado().itertuples())
        for row, (bar, name) in enumerate(zip(self._bars, self._names, strict=True)):
            swing = swings[row] if row < len(swings) else None
            bar.set(x=swing.low if swing else 0, width=swing.high - swing.low if swing else 0)
            name.set_text(shortened(result.label(swing.Index), 48) if swing else "")
        yield from (*self._curves, *self._bars, *self._names)


class GainsView(View[Analysis]):
    """The worst sites before and after some rates are reduced."""

    size = (8.6, 3.2)

    def frame(self, result: Analysis) -> tuple[tuple[str, ...], tuple[float, ...]]:
        before = result.gains["before"].iloc[:_SITES]
        return tuple(before.index), tuple(before)

    def build(self, figure: Figure, result: Analysis) -> None:
        sites, before = self.frame(result)
        ax, rows, longest = figure.add_subplot(), np.arange(len(sites)), max(before) or 1.0
        ax.barh(rows, before, 0.6, color=PALE, edgecolor=GREY, hatch="///", label="removed")
        self._bars = ax.barh(rows, before, 0.6, color=BLUE, label="remaining").patches
        self._notes = [
            ax.text(value + 0.015 * longest, row, "", va="center", in_layout=False)
            for row, value in enumerate(before)
        ]
        ax.set_yticks(rows, [shortened(site) for site in sites])
        ax.set(xlim=(0, 1.4 * longest), ylim=(max(len(sites), 3) - 0.5, -0.5))
        per_cent_axis(ax, "Probability at the mean rates (%)")
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)

    def update(self, result: Analysis) -> Iterator[Artist]:
        rows = result.gains.iloc[:_SITES].itertuples()
        for bar, note, row in zip(self._bars, self._notes, rows, strict=True):
            bar.set_width(row.after)
            note.set_text(f"{per_cent(row.before)} → {per_cent(row.after)}")
        yield from (*self._bars, *self._notes)
