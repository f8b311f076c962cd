"""Explorers of a life-cycle plan: its budget, and the rates of wear."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from riskkit.io import money_text, short_amount, with_unit
from riskkit.plots.style import BLUE, GREY, INK, RED, SKY, shortened
from riskkit.studies.histories.life_cycle import Analysis, Settings, analyse
from riskkit.widgets import Explorer, Handle, Panel, Panels, Region, Slider, Span, View

__all__ = ["budget_explorer", "rates_explorer"]

_MOST_LIVE_ASSETS, _FEWEST_RUNS = 60_000, 10  # the first counts assets in all runs together


def budget_explorer(settings: Settings) -> Explorer[Settings, Analysis]:
    """Drag the yearly budget, and see the share in poor condition follow."""
    view = Panels[Analysis]([[_Outlook()], [_Budget()]], heights=[3, 2])
    controls = [
        Slider("years", "Years", 10, 50, 5),
        Slider("cost_factor", "Costs, times", 0.25, 2.0, 0.05),
        Slider("discount_rate", "Discount rate", 0.0, 0.1, 0.005, readout=".1%"),
    ]
    return _explorer(settings, "What does the budget do to the share that is poor?", controls, view)


def rates_explorer(settings: Settings) -> Explorer[Settings, Analysis]:
    """Drag the years that an asset stays in each state, and see the plan follow."""
    view = Panels[Analysis]([[_Outlook()], [_Stays()]], heights=[3, 2])
    controls = [Slider("wear_factor", "All rates, times", 0.25, 2.0, 0.05)]
    return _explorer(settings, "What if assets wear faster, or more slowly?", controls, view)


def _explorer(
    settings: Settings, question: str, controls: list[Slider], view: View[Analysis]
) -> Explorer[Settings, Analysis]:
    return Explorer(
        settings,
        _live,
        question=question,
        controls=controls,
        view=view,
        summary=_summary,
        table=lambda result: result.outlook,
        illustrative=lambda _, result: result.illustrative,
    )


def _live(settings: Settings) -> Analysis:
    """A large network needs few runs. This year's works do not depend on their number."""
    result = analyse(settings)
    runs = max(_MOST_LIVE_ASSETS // len(result.assets), _FEWEST_RUNS)
    return result if settings.runs <= runs else result._with(runs=runs)


def _summary(result: Analysis) -> str:
    spend, loss = (
        money_text(float(f"{result.outlook[name].mean():.3g}"), result.settings.currency)
        for name in ("spend", "losses")
    )
    return f"{result!r}\nA mean year has works of {spend} and losses of {loss}."


def _years_axis(ax: Axes, years: int) -> None:
    ax.set_xlim(-0.03 * years, 1.02 * years)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


class _Outlook(Panel[Analysis]):
    """The share that is poor, beside doing nothing and the opening outlook."""

    def __init__(self) -> None:
        self._span, self._opening = Span(0.1), pd.Series(dtype=float)

    def frame(self, result: Analysis) -> tuple[int, tuple[float, float]]:
        most = max(self._idle(result).max(), result.outlook["high (%)"].max())
        return result.settings.years, self._span.fit(0, most, floor=0, ceiling=102)

    def build_on(self, ax: Axes, result: Analysis) -> None:
        years, limits = self.frame(result)
        self._ax = ax
        self._opening = self._opening if len(self._opening) else result.outlook["poor (%)"]
        (self._plan,) = ax.plot([], [], color=BLUE, linewidth=2.4, label="plan, with 90% of runs")
        (self._nothing,) = ax.plot([], [], "--", color=RED, label="do nothing")
        ax.plot(self._opening, ":", color=INK, label="as opened")
        (self._today,) = ax.plot([], [], color=GREY, linewidth=0.8, label="today")
        self._band = ax.add_patch(Polygon([(0, 0)], color=BLUE, alpha=0.15, linewidth=0))
        ax.set(ylim=limits, ylabel="Poor (%)", xlabel="Years from now")
        _years_axis(ax, years)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0, fontsize=8.5)

    def update(self, result: Analysis) -> list[Artist]:
        outlook = result.outlook
        years, share = outlook.index, outlook["poor (%)"]
        self._plan.set_data(years, share)
        self._nothing.set_data(years, self._idle(result))
        self._today.set_data(years[[0, -1]], [share.iloc[0]] * 2)
        edges = pd.concat([outlook["low (%)"], outlook["high (%)"].iloc[::-1]])
        self._band.set_xy(np.column_stack([edges.index, edges]))  # type: ignore[attr-defined]
        return [self._band, self._today, self._nothing, self._plan]

    def marks(self, result: Analysis) -> Iterator[Region]:
        for year, share in result.outlook["poor (%)"].items():
            box = (year - 0.5, year + 0.5, *self._ax.get_ylim())
            yield Region(f"Year {year}", self._ax, box, f"{share:.1f}% poor")

    @staticmethod
    def _idle(result: Analysis) -> pd.Series:
        start = result.assets["state"].value_counts(normalize=True)
        return 100 * result.chain.outlook(start, result.settings.years)[result.poor].sum(axis=1)


class _Budget(Panel[Analysis]):
    """The budget with three handles: its middle lifts every year, and each end tilts it."""

    def __init__(self) -> None:
        self._span = Span(1.0)

    def frame(self, result: Analysis) -> tuple[int, tuple[float, float]]:
        return result.settings.years, self._span.fit(0, max(result.budgets), floor=0)

    def build_on(self, ax: Axes, result: Analysis) -> None:
        years, limits = self.frame(result)
        self._ax = ax
        self._spend = ax.stairs([0], [0, 1], fill=True, color=SKY, label="mean spend")
        (self._line,) = ax.plot([], [], color=INK, label="budget", zorder=3)
        ax.set(ylim=limits, ylabel=with_unit("A year", result.settings.currency))
        ax.yaxis.set_major_formatter(short_amount)
        _years_axis(ax, years)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, fontsize=8.5)

    def update(self, result: Analysis) -> list[Artist]:
        years = len(result.budgets)
        self._spend.set_data(result.outlook["spend"].iloc[:-1], np.arange(years + 1) - 0.5)
        self._line.set_data(range(years), result.budgets)
        return [self._spend, self._line]

    def marks(self, result: Analysis) -> Iterator[Handle]:
        budgets, last = np.array(result.budgets), len(result.budgets) - 1
        ramp = np.linspace(0, 1, last + 1)
        handles = {"Budget": (last // 2, np.ones(last + 1))}
        handles |= {"First budget": (0, 1 - ramp), "Last budget": (last, ramp)} if last > 1 else {}

        def moved(year: int, reach: Any, _: float, amount: float) -> dict[str, Any]:
            raised = budgets + reach * (float(f"{amount:.3g}") - budgets[year])
            amounts = [max(float(f"{each:.4g}"), 0.0) for each in raised]
            return {"budget": amounts if len(set(amounts)) > 1 else amounts[0]}

        for label, (year, reach) in handles.items():
            text = money_text(budgets[year], result.settings.currency)
            yield Handle(
                label, self._ax, year, budgets[year], partial(moved, year, reach), "y", text
            )


class _Stays(Panel[Analysis]):
    """The mean years in each state, with a tick at the fitted value."""

    def __init__(self) -> None:
        self._span = Span(0.6)

    def frame(self, result: Analysis) -> tuple[dict[Any, float], tuple[float, float]]:
        fitted = result.fitted.model.scaled(repairs=0).stays["years"].dropna()
        most = max(fitted.max(), result.chain.stays["years"].max())
        return fitted.to_dict(), self._span.fit(0, most, floor=0)

    def build_on(self, ax: Axes, result: Analysis) -> None:
        fitted, limits = self.frame(result)
        self._ax, places = ax, range(len(fitted))
        self._bars = ax.bar(places, list(fitted.values()), 0.6, color=SKY)
        self._ticks = ax.hlines(
            list(fitted.values()), np.add(places, -0.38), np.add(places, 0.38), INK, ":", zorder=3
        )
        ax.set_xticks(places, [shortened(state, 12) for state in fitted])
        ax.set(ylim=limits, xlabel="State (dotted: as fitted)", ylabel="Mean stay (years)")

    def update(self, result: Analysis) -> list[Artist]:
        for bar, years in zip(self._bars, result.chain.stays["years"].dropna(), strict=True):
            bar.set_height(years)
        return [*self._bars, self._ticks]

    def marks(self, result: Analysis) -> Iterator[Handle]:
        settings = result.settings

        def moved(state: Any, _: float, years: float) -> dict[str, Any]:
            name = str(state)
            others = {k: v for k, v in settings.stays.items() if k.casefold() != name.casefold()}
            return {"stays": others | {name: round(max(years, 0.5) * settings.wear_factor, 2)}}

        for place, (state, years) in enumerate(result.chain.stays["years"].dropna().items()):
            label, text = f"Stay in state {state}", f"{years:.1f} years"
            yield Handle(label, self._ax, place, years, partial(moved, state), "y", text)
