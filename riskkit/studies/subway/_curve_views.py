"""One element's deterioration curve, with a handle on each inspection."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from riskkit.deterioration import Curve
from riskkit.plots.style import BLUE, GREY, shortened
from riskkit.studies.subway.asset_management import Assessment
from riskkit.widgets import Handle, Panel, Region

_YEARS_AHEAD = 50  # as far as the slider for the year goes


class InspectedCurve(Panel[Assessment]):
    """A click on an empty spot adds an inspection. The curve as it first was stays dotted."""

    def __init__(self, element: Callable[[Assessment], str]) -> None:
        self._element = element
        self._opening: Assessment | None = None

    def frame(self, result: Assessment) -> object:
        self._opening = self._opening or result
        self._name = self._element(result)
        self._curve = result.curves[self._name]
        built = self._curve.table["start"].iloc[0]
        last = max(
            built, self._opening.settings.year, *self._curve.inspections["year"] - _YEARS_AHEAD
        )
        self._limits = built, last + _YEARS_AHEAD
        return self._name, self._limits

    def build_on(self, ax: Axes, result: Assessment) -> None:
        self._ax, opening = ax, (self._opening or result).curves
        title = (
            f"{shortened(self._name, 16)}, in {shortened(result.parts.at[self._name, 'asset'], 20)}"
        )
        ax.set(xlim=self._limits, ylim=(-0.03, 1.03), xlabel="Year", ylabel="Failure index")
        ax.set_title(title, size=9)
        if self._name in opening.elements:
            before = opening[self._name]
            ax.plot(*self._points(before), ":", color=GREY)
            ax.plot(
                before.inspections["year"], 1 - before.inspections["performance"], "x", color=GREY
            )
        (self._line,), (self._seen,) = ax.plot([], color=BLUE), ax.plot([], "o", color=BLUE)
        self._year = ax.axvline(result.settings.year, color=GREY, linewidth=0.8)

    def _points(self, curve: Curve) -> tuple[Any, Any]:
        starts = curve.table["start"].to_numpy()
        years = np.union1d(np.linspace(*self._limits, 150), [*starts, *starts - 1e-6])
        return years, curve.failure_index(years)

    def update(self, result: Assessment) -> list[Artist]:
        seen = self._curve.inspections
        self._line.set_data(*self._points(self._curve))
        self._seen.set_data(seen["year"], 1 - seen["performance"])
        self._year.set_xdata([result.settings.year] * 2)
        return [self._line, self._seen, self._year]

    def marks(self, result: Assessment) -> Iterator[Handle | Region]:
        name, best, (built, last) = self._name, result.settings.best_score, self._limits
        seen = [[year, share * best] for year, share in self._curve.inspections.to_numpy().tolist()]

        def placed(number: int, year: float, index: float) -> dict[str, Any]:
            score = round(best * (1 - min(max(index, 0), 1)), 4)
            scores = [
                *seen[:number],
                [min(max(round(year), built + 1), last), score],
                *seen[number + 1 :],
            ]
            return {"inspection_changes": result.settings.inspection_changes | {name: scores}}

        add = partial(placed, len(seen))
        yield Region("The curve", self._ax, (built, last, 0, 1), "Click to add an inspection", add)
        for k, (year, score) in enumerate(seen):
            text, move = f"a score of {score:.3g} in {year:g}", partial(placed, k)
            yield Handle(f"Inspection {k + 1}", self._ax, year, 1 - score / best, move, "xy", text)
