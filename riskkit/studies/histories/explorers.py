"""Notebook 08's explorers: the outlook, and the back-test."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from riskkit.plots.deterioration import MODELS, plot_outlook
from riskkit.plots.style import BLUE, GREY, INK, PALE
from riskkit.studies.histories._analysis import Analysis, analyse
from riskkit.studies.histories._brief import outlook_text
from riskkit.studies.histories._settings import Settings
from riskkit.studies.histories.plots import UNTESTED
from riskkit.widgets import TABLE_FILES, Choice, Explorer, Handle, Panel, Slider, Span, Upload

__all__ = ["backtest_explorer", "outlook_explorer"]

_MOST_REPAIRS = 5.0


class _Outlook(Panel[Analysis]):
    size = (6.6, 3.9)

    def frame(self, result: Analysis) -> object:
        return result.model, result.poor, result.settings.years

    def build_on(self, ax: Axes, result: Analysis) -> None:
        self._ax = plot_outlook(result.outlook(), result.poor, ax)
        (self._left,) = ax.plot([], [], "--", color=INK, linewidth=1)
        self._label = ax.text(0, 0, "Poor with no repairs ", ha="right", va="bottom")

    def update(self, result: Analysis) -> list[Artist]:
        table, total = result.outlook(), result.present.sum()
        years, tops = table.index, np.cumsum(table.to_numpy()[:, ::-1], axis=1).T / total
        for band, low, high in zip(self._ax.collections, [0 * tops[0], *tops], tops, strict=False):
            band.set_data(years, low, high)  # type: ignore[attr-defined]
        poor = result.poor_outlook / total
        self._ax.lines[0].set_data(years, poor["with repairs"])
        self._left.set_data(years, poor["with none"])
        self._label.set_position((years[-1], min(poor["with none"].iloc[-1], 0.94)))
        return [*self._ax.collections, *self._ax.lines, self._label]

    def marks(self, result: Analysis) -> Iterator[Handle]:
        def share(factor: float) -> float:
            return float(result.outlook(factor)[result.poor].iloc[-1].sum() / result.present.sum())

        def move(_: float, wanted: float) -> dict[str, Any]:
            factors = np.linspace(_MOST_REPAIRS**0.5, 0, 16) ** 2
            found = np.interp(wanted, [share(factor) for factor in factors], factors)
            return {"repair_factor": round(float(found), 2)}

        if np.tril(result.model.rates, -1).any():
            year = result.poor_outlook.index[-1]
            now = result.poor_outlook["with repairs"].iloc[-1] / result.present.sum()
            yield Handle("Share poor", self._ax, year, now, move, "y", f"{now:.1%} in {year}")


def outlook_explorer(settings: Settings) -> Explorer[Settings, Analysis]:
    """How the network's condition answers to faster wear, or to more or fewer repairs."""
    fresh: dict[str, Any] = dict.fromkeys(("states", "poor", "transitions", "origin", "horizon"))
    fresh |= {"bands": {}, "covariates": [], "exact": []}
    return Explorer(
        settings,
        analyse,
        question="How many assets will be poor, and how much repair would hold that down?",
        controls=[
            Slider("repair_factor", "Repairs, × past rate", 0.0, _MOST_REPAIRS, 0.01),
            Slider("wear_factor", "Wear, × past rate", 0.25, 3.0, 0.05),
            Slider("years", "Years ahead", 5, 50, 5),
            Upload(
                "history_files", "Your own history", accept=f"{TABLE_FILES},.gz,.zip", clears=fresh
            ),
        ],
        view=_Outlook(),
        summary=outlook_text,
        table=Analysis.outlook,
        illustrative=lambda _, result: result.illustrative,
    )


class _Forecasts(Panel[Analysis]):
    size = (6.6, 3.2)

    def __init__(self) -> None:
        self._span = Span()

    def frame(self, result: Analysis) -> object:
        test = result.backtest
        most = (
            max(test.table["expected"].max(), test.interval[1], test.table["observed"].max())
            if test
            else 1
        )
        return self._span.fit(0, most, floor=0), test is None

    def build_on(self, ax: Axes, result: Analysis) -> None:
        self._bars = ax.barh(list(MODELS.values()), 0, 0.6, color=[BLUE, PALE, PALE, PALE])
        (self._interval,) = ax.plot([], [], "|-", color=INK, label="90% interval")
        self._observed = ax.axvline(0, color=INK, linestyle="--", label="Observed")
        ax.set(xlim=self._span.limits, ylim=(3.5, -0.5), xlabel="Assets expected to turn poor")
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
        if result.backtest is None:
            ax.text(0.5, 0.5, UNTESTED, ha="center", color=GREY, transform=ax.transAxes)

    def update(self, result: Analysis) -> list[Artist]:
        if test := result.backtest:
            for bar, expected in zip(self._bars, test.table["expected"], strict=True):
                bar.set_width(expected)
            self._interval.set_data(test.interval, [0, 0])
            self._observed.set_xdata(test.table["observed"].iloc[:2])
        return [*self._bars, self._interval, self._observed]


def backtest_explorer(settings: Settings) -> Explorer[Settings, Analysis]:
    """How the forecast would have fared from another year, or with another meaning of poor."""

    def origins(_: Settings, result: Analysis) -> list[Any]:
        first, last = result.span
        years = range(int(last - result.horizon), int(first), -1)
        return [("the latest", None), *((str(year), float(year)) for year in years)]

    def lines(_: Settings, result: Analysis) -> list[Any]:
        states = result.model.states
        tails = [(f"{states[k]} and worse", states[k:]) for k in range(1, len(states))]
        return [("the usual", None), *tails]

    return Explorer(
        settings,
        analyse,
        question="Would the forecast have held from another year, or for another line of poor?",
        controls=[Choice("origin", "Forecast from", origins), Choice("poor", "Poor is", lines)],
        view=_Forecasts(),
        summary=lambda result: repr(result.backtest) if result.backtest else f"{UNTESTED}.",
        table=lambda result: result.of_backtest("table"),
        illustrative=lambda _, result: result.illustrative,
    )
