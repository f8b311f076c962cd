"""Deterioration: curves, the outlook for a network's states, back-tests and lifetimes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from riskkit.deterioration import Backtest, Curve, Lifetimes
from riskkit.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    LINES,
    MARKERS,
    PALE,
    RED,
    new_axes,
    shortened,
    styled,
)

__all__ = [
    "plot_calibration",
    "plot_curves",
    "plot_drift",
    "plot_forecasts",
    "plot_lifetimes",
    "plot_outlook",
]

MODELS = {
    "markov": "Markov chain",
    "no change": "Nothing changes",
    "present state": "Present state alone",
    "weibull curve": "Default Weibull curve",
}
_YEARS_AHEAD = 80


@styled
def plot_curves(
    fitted: Mapping[str, Curve],
    year: float | None = None,
    threshold: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The failure index of some elements over time. Marks are inspections, and drops are repairs.

    Parameters
    ----------
    fitted
        The curves, by their labels.
    year, threshold
        A year and a failure index to mark with a line.
    """
    ax = new_axes(ax, (8, 3.9))
    starts = np.concatenate([curve.table["start"] for curve in fitted.values()])
    last = max(starts.max(), year or 0) + _YEARS_AHEAD
    years = np.union1d(np.linspace(starts.min(), last, 300), [*starts, *starts - 1e-6])
    looks = zip(cycle(COLOURS), cycle(LINES), cycle(MARKERS))
    for (label, curve), (colour, line, marker) in zip(fitted.items(), looks, strict=False):
        shown, seen = years[years >= curve.table["start"].iloc[0]], curve.inspections
        ax.plot(shown, curve.failure_index(shown), line, color=colour)
        ax.plot(seen["year"], 1 - seen["performance"], marker, color=colour, markersize=5)
        key = marker if len(seen) else ""
        ax.plot([], [], line + key, color=colour, markersize=5, label=f" {shortened(label, 44)}")
    if year is not None:
        ax.axvline(year, color=GREY, linewidth=0.8)
        ax.annotate(f" {year:g}", (year, 1), va="top", color=GREY)
    if threshold is not None:
        ax.axhline(threshold, color=GREY, linewidth=0.8)
        ax.annotate(f" threshold {threshold:g}", (starts.min(), threshold), va="bottom", color=GREY)
    ax.set(xlabel="Year", ylabel="Failure index", xlim=(starts.min(), last), ylim=(-0.02, 1))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, handlelength=3)
    return ax


@styled
def plot_outlook(outlook: pd.DataFrame, poor: Sequence[Any], ax: Axes | None = None) -> Axes:
    """The share of assets in each state over the years, worst at the bottom, from an outlook."""
    ax = new_axes(ax, (8, 3.9))
    shares = outlook.div(outlook.sum(axis=1), axis=0).iloc[:, ::-1]
    reds = colormaps["Oranges"](np.linspace(0.75, 0.45, len(poor)))
    blues = colormaps["Blues"](np.linspace(0.12, 0.8, shares.shape[1] - len(poor)))
    labels = [f" {shortened(str(state), 16)}" for state in shares]
    ax.stackplot(shares.index, shares.T, labels=labels, colors=[*reds, *blues], ec="white", lw=0.5)
    ax.plot(shares[list(poor)].sum(axis=1), color=INK, label="Poor")
    ax.set(xlabel="Year", ylabel="Share of assets", xlim=shares.index[[0, -1]], ylim=(0, 1))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(title="State", loc="upper left", bbox_to_anchor=(1.02, 1), reverse=True)
    return ax


@styled
def plot_forecasts(test: Backtest, ax: Axes | None = None) -> Axes:
    """How many assets each model expected to turn poor, against how many did."""
    ax = new_axes(ax, (6, 3.2))
    expected, observed = test.table["expected"], test.table["observed"].iloc[0]
    ax.barh(expected.rename(MODELS).index, expected, 0.6, color=[BLUE, PALE, PALE, PALE])
    ax.plot(test.interval, [0, 0], "|-", color=INK, label="90% interval")
    ax.axvline(observed, color=INK, linestyle="--", label=f"Observed: {observed:,}")
    for row, number in enumerate(expected):
        end = test.interval[1] if row == 0 else number
        ax.annotate(f"{number:,.0f}", (end, row), (4, 0), textcoords="offset points", va="center")
    period = f"{test.origin:g} to {test.origin + test.horizon:g}"
    ax.set(xlabel=f"Assets expected to turn poor, {period}", ylim=(3.5, -0.5), xmargin=0.15)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax


@styled
def plot_calibration(test: Backtest, ax: Axes | None = None) -> Axes:
    """The share that turned poor against the chain's forecast, with 95% Jeffreys intervals."""
    from scipy.stats import beta

    ax, table = new_axes(ax, (4, 3.6)), test.calibration
    assets, fell = table["assets"], table["observed"]
    forecast, (low, high) = (
        table["expected"] / assets,
        beta.interval(0.95, fell + 0.5, assets - fell + 0.5),
    )
    ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label="A perfect forecast")
    ax.vlines(forecast, low, high, color=BLUE)
    ax.plot(forecast, fell / assets, "o", color=BLUE)
    ax.set(xlabel="Forecast chance", ylabel="Share that turned poor")
    ax.update_datalim([(forecast.max(),) * 2])
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1))
    return ax


@styled
def plot_drift(test: Backtest, ax: Axes | None = None) -> Axes:
    """Each year's number that turned poor, as a multiple of what the fitted rates expect."""
    ax = new_axes(ax, (6, 3.2))
    for fitted, colour, marker, label in (
        (1, BLUE, "o", "Fitted years"),
        (0, RED, "s", "Later years"),
    ):
        years = test.drift[test.drift["fitted"] == fitted]
        ax.plot(years["ratio"], marker, color=colour, label=label)
    ax.axhline(1, color=GREY, linewidth=0.8)
    ax.set(xlabel="Year", ylabel="Turned poor: observed / expected", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax


@styled
def plot_lifetimes(fits: Iterable[Lifetimes], ax: Axes | None = None) -> Axes:
    """Fitted chances of surviving to each age, over the Kaplan-Meier curve of their data."""
    ax, fits = new_axes(ax, (7, 3.6)), list(fits)
    steps = fits[0].kaplan_meier["surviving"]
    ax.step([0, *steps.index], [1, *steps], where="post", color=INK, label="Kaplan-Meier")
    ages = np.linspace(0, 1.1 * steps.index.max(), 200)
    for fit, colour, line in zip(fits, cycle(COLOURS), cycle(LINES), strict=False):
        ax.plot(ages, fit.distribution.sf(ages), line, color=colour, label=fit.family.capitalize())
    ax.set(xlabel="Age (years)", ylabel="Share surviving", xlim=(0, ages[-1]), ylim=(0, 1.02))
    ax.legend(loc="lower left")
    return ax
