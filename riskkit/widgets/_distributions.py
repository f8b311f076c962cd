"""Distributions to drag: by their three points, or by their mean and spread."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import FuncFormatter, MaxNLocator

from riskkit import distributions
from riskkit.errors import InputError
from riskkit.faulttree import Estimate, Simulation
from riskkit.plots.style import BLUE, GREY, INK, rounded, shortened
from riskkit.widgets._marks import Changes, Handle
from riskkit.widgets._view import Panel, Span

POINTS = ("Minimum", "Most likely", "Maximum")
_BINS = 40


class _Curve(Panel[Any]):
    """A filled curve of height 1 over the dotted one that opened under the same label."""

    size = (6.6, 3.2)

    def __init__(self, label: str | Callable[[Any], str], limits: tuple[float, float]) -> None:
        self._label = label if callable(label) else lambda _: label
        self._bounds = limits
        self._spans: dict[str, Span] = {}
        self._opening: dict[str, np.ndarray] = {}

    @abstractmethod
    def _extent(self, result: Any) -> tuple[float, float]:
        """What the axis must hold."""

    @abstractmethod
    def _outline(self, result: Any) -> tuple[np.ndarray, np.ndarray, str]:
        """The curve's x and y, and its numbers in words."""

    def frame(self, result: Any) -> object:
        label = self._label(result)
        self._limits = self._spans.setdefault(label, Span()).fit(
            *self._extent(result), *self._bounds
        )
        return label, self._limits

    def build_on(self, ax: Axes, result: Any) -> None:
        self._ax = ax
        ax.set(xlim=self._limits, ylim=(0, 1.15), yticks=[])
        ax.set_xlabel(shortened(self._label(result), 48))
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="x", pad=5)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:.6g}"))
        self._fill = Polygon([(0, 0)], facecolor="#CFE6F5", edgecolor=BLUE, linewidth=1.6)
        ax.add_artist(self._fill)
        (self._ghost,) = ax.plot([], [], ":", color=GREY, linewidth=1.4)
        ax.set_title(" ", size=9)  # holds the room for the words
        self._words = ax.text(
            0.5, 1.02, "", transform=ax.transAxes, ha="center", va="bottom", size=9
        )
        self._words.set(in_layout=False, color=INK)

    def update(self, result: Any) -> list[Artist]:
        x, y, words = self._outline(result)
        y = np.nan_to_num(y, posinf=0)
        outline = np.column_stack([[x[0], *x, x[-1]], [0, *(y / (y.max() or 1)), 0]])
        opening = self._opening.setdefault(self._label(result), outline)
        self._fill.set_xy(outline)
        self._ghost.set_data(*opening.T)
        self._ghost.set_visible(not np.array_equal(opening, outline))
        self._words.set_text(words)
        return [self._fill, self._ghost, self._words]


class ThreePoints(_Curve):
    """A three-point estimate's curve, with a handle on each point. One pushes the others along.

    Parameters
    ----------
    estimate
        Picks a `faulttree.Estimate` out of a result.
    edit
        Gives the parameters to set, from the result and the new estimate.
    label
        What is estimated, or a function of the result that says so. Each label has its own ghost.
    """

    def __init__(
        self,
        estimate: Callable[[Any], Estimate],
        edit: Callable[[Any, Estimate], Changes],
        label: str | Callable[[Any], str] = "Value",
    ) -> None:
        super().__init__(label, (0, math.inf))
        self._estimate, self._edit = estimate, edit

    def _extent(self, result: Any) -> tuple[float, float]:
        estimate = self._estimate(result)
        return estimate.low, estimate.high

    def _outline(self, result: Any) -> tuple[np.ndarray, np.ndarray, str]:
        estimate = self._estimate(result)
        low, mode, high = estimate.low, estimate.mode, estimate.high
        if low == high:
            return np.array([low]), np.ones(1), f"{rounded(low, 3)}, with no uncertainty"
        frozen = distribution_of(estimate)
        first, last = frozen.ppf([0, 1 - 1e-3 * _is_open(estimate)])
        x = np.union1d(np.linspace(first, last, 200), [mode])
        words = ", ".join(rounded(value, 3) for value in self._points(estimate).values())
        return x, frozen.pdf(x), f"{estimate.distribution.replace('pert', 'PERT')}: {words}"

    def _points(self, estimate: Estimate) -> dict[int, float]:
        points = dict(enumerate([estimate.low, estimate.mode, estimate.high]))
        has_mode = estimate.distribution in ("pert", "triangular")
        return {k: value for k, value in points.items() if has_mode or k != 1}

    def marks(self, result: Any) -> Iterator[Handle]:
        estimate = self._estimate(result)

        def moved(position: int, value: float, _: float) -> Changes:
            points, value = [estimate.low, estimate.mode, estimate.high], max(value, 0)
            below, above = points[:position], points[position + 1 :]
            pushed = [*(min(p, value) for p in below), value, *(max(p, value) for p in above)]
            return self._edit(
                result, replace(estimate, low=pushed[0], mode=pushed[1], high=pushed[2])
            )

        for k, value in self._points(estimate).items():
            text = rounded(value) + f", the {5 + 45 * k}th percentile" * _is_open(estimate)
            yield Handle(POINTS[k], self._ax, value, k == 1, partial(moved, k), text=text)


def _is_open(estimate: Estimate) -> bool:
    return estimate.distribution == "lognormal"


def distribution_of(estimate: Estimate) -> Any:
    low, mode, high, shape = estimate.low, estimate.mode, estimate.high, estimate.distribution
    if shape == "lognormal":
        return distributions.lognormal(
            median=math.sqrt(low * high), error_factor=(high / low) ** 0.5
        )
    return distributions.by_name(shape, *((low, high) if shape == "uniform" else (low, mode, high)))


class MeanAndSpread(_Curve):
    """A distribution's curve, with a handle on its mean and one a standard deviation above.

    Parameters
    ----------
    distribution
        Picks a frozen SciPy distribution, or a plain number, out of a result.
    edit
        Gives the parameters to set, from the result, the new mean and the new standard deviation.
    label
        As for `ThreePoints`.
    """

    def __init__(
        self,
        distribution: Callable[[Any], Any],
        edit: Callable[[Any, float, float], Changes],
        label: str | Callable[[Any], str] = "Value",
    ) -> None:
        super().__init__(label, (-math.inf, math.inf))
        self._distribution, self._edit = distribution, edit

    def _extent(self, result: Any) -> tuple[float, float]:
        given = self._distribution(result)
        self._moments = mean, sd = moments(given)
        low, high = given.ppf([0.005, 0.995]) if sd else (mean, mean)
        self._bounds = (0 if low >= 0 else -math.inf, math.inf)
        return float(low), max(float(high), mean + sd)

    def _outline(self, result: Any) -> tuple[np.ndarray, np.ndarray, str]:
        given, (mean, sd) = self._distribution(result), self._moments
        if not sd:
            return np.array([mean]), np.ones(1), f"{rounded(mean)}, with no uncertainty"
        x = np.linspace(given.ppf(1e-4), given.ppf(1 - 1e-4), 400)
        return x, given.pdf(x), f"mean {rounded(mean)}, standard deviation {rounded(sd, 3)}"

    def build_on(self, ax: Axes, result: Any) -> None:
        super().build_on(ax, result)
        (self._arms,) = ax.plot([], [], color=INK, linewidth=0.9)

    def update(self, result: Any) -> list[Artist]:
        mean, sd = self._moments
        self._arms.set_data([mean, mean, mean, mean + sd], [1, 0, 0.45, 0.45])
        return [*super().update(result), self._arms]

    def marks(self, result: Any) -> Iterator[Handle]:
        (mean, sd), least = self._moments, np.ptp(self._limits) / 1000

        def spread(x: float, _: float) -> Changes:
            return self._edit(result, mean, float(f"{max(x - mean, least):.4g}"))

        def shifted(x: float, _: float) -> Changes:
            return self._edit(result, x, sd)

        yield Handle("Mean", self._ax, mean, 1, shifted, text=rounded(mean))
        yield Handle(
            "Spread", self._ax, mean + sd, 0.45, spread, text=f"standard deviation {rounded(sd, 3)}"
        )


def moments(given: Any) -> tuple[float, float]:
    """The mean and standard deviation of a distribution or a number, free of rounding error."""
    if not distributions.is_distribution(given):
        return float(given), 0.0
    mean, variance = given.stats()
    return float(f"{mean:.12g}"), float(f"{math.sqrt(variance):.12g}")


def parameters_of(frozen: Any) -> dict[str, float]:
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return {"loc": 0.0, "scale": 1.0} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds


def with_moments(given: Any, mean: float, sd: float) -> Any:
    """A distribution of the same family with this mean and standard deviation.

    A lognormal, gamma, exponential, Weibull or beta keeps its bounds. Any other is shifted and
    stretched. A number that gains a spread becomes lognormal, or normal if it is not above 0.
    """
    if not sd:
        return mean
    if not distributions.is_distribution(given):
        return (distributions.lognormal if mean > 0 else distributions.normal)(mean, sd)
    family, old = given.dist, parameters_of(given)
    if family.name == "expon":  # whose spread is its mean; a gamma frees it and keeps the bound
        from scipy.stats import gamma

        family = gamma
    start, above = old["loc"], mean - old["loc"]
    if family.name in ("lognorm", "gamma", "weibull_min", "beta") and above <= 0:
        raise InputError(f"the mean of this {family.name} distribution must be above {start:g}")
    match family.name:
        case "lognorm":
            spread = 1 + (sd / above) ** 2
            return family(math.log(spread) ** 0.5, loc=start, scale=above / spread**0.5)
        case "gamma":
            return family((above / sd) ** 2, loc=start, scale=sd**2 / above)
        case "weibull_min":
            return distributions.weibull(mean, sd, location=start)
        case "beta":
            share = above / old["scale"]
            if (total := share * (1 - share) / (sd / old["scale"]) ** 2 - 1) <= 0:
                raise InputError(f"no beta between these bounds has mean {mean:g} and sd {sd:g}")
            return family(share * total, (1 - share) * total, loc=start, scale=old["scale"])
    old_mean, old_sd = moments(given)
    stretch = sd / old_sd
    place = {"loc": mean + (start - old_mean) * stretch, "scale": old["scale"] * stretch}
    moved = family(**old | place)
    if given.support()[0] >= 0 > moved.support()[0] + 1e-9 * sd:
        raise InputError(f"this {family.name} distribution would reach below 0; narrow it first")
    return moved


class Histogram(_Curve):
    """The trials of a `faulttree.Simulation`, over the outline that they opened with."""

    def __init__(
        self, simulation: Callable[[Any], Simulation], label: str | Callable[[Any], str]
    ) -> None:
        super().__init__(label, (0, math.inf))
        self._simulation = simulation

    def _extent(self, result: Any) -> tuple[float, float]:
        samples = self._simulation(result).samples
        self._percentiles = np.percentile(samples, [0.1, 5, 95, 99.5])
        return self._percentiles[0], self._percentiles[3]

    def _outline(self, result: Any) -> tuple[np.ndarray, np.ndarray, str]:
        first, low, high, last = self._percentiles
        if last - first <= 1e-12 * last:
            return np.array([low]), np.ones(1), f"{rounded(low, 3)} in every trial"
        counts, edges = np.histogram(self._simulation(result).samples, _BINS, (first, last))
        words = f"90% of trials: {rounded(low, 3)} to {rounded(high, 3)}"
        return edges.repeat(2)[1:-1], counts.repeat(2), words
