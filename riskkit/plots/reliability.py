"""Capacity against demand, and FORM's design point."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from riskkit.errors import InputError
from riskkit.plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    letter_panels,
    new_axes,
    new_figure,
    styled,
)
from riskkit.reliability import Variables, form

__all__ = ["plot_capacity_and_demand", "plot_design_point"]

_BINS = 70


@styled
def plot_capacity_and_demand(samples: pd.DataFrame, *, unit: str = "kN/m") -> tuple[Axes, Axes]:
    """Samples of `capacity` and `demand`, and beside them their difference with Equation 4."""
    apart, together = new_figure((8.4, 3.8)).subplots(1, 2)
    both = samples[["capacity", "demand"]]
    edges = _edges(both.to_numpy())
    looks = {"capacity": {"color": BLUE}, "demand": {"color": ORANGE, "hatch": "///"}}
    for name, look in looks.items():
        apart.stairs(_density(both[name], edges), edges, linewidth=1.5, label=name, **look)
    apart.set(xlabel=f"Force ({unit})", ylabel="Probability density", yticks=[])
    _plot_margin(together, both["capacity"] - both["demand"])
    together.set(xlabel=f"g = capacity − demand ({unit})", yticks=[])
    for ax, title in ((apart, "Capacity and demand"), (together, "Their difference")):
        ax.set_title(title)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, borderpad=0.2)
    letter_panels((apart, together), pad=36)
    return apart, together


@styled
def plot_design_point(
    g: Callable[..., Any],
    variables: Mapping[str, Any],
    correlation: Any = None,
    ax: Axes | None = None,
    *,
    trials: int = 2000,
    seed: int = 0,
) -> Axes:
    """FORM for two random variables, in standard normal space, over samples that fail or not."""
    joint = Variables(variables, correlation)
    if len(joint.names) != 2:
        raise InputError(f"the picture needs two random variables, not {len(joint.names)}")
    found = form(g, variables, correlation)
    scores = [
        m.distribution.cdf(x) for m, x in zip(joint.marginals, found.design_point, strict=True)
    ]
    point = np.linalg.solve(joint.cholesky, special.ndtri(scores))
    reach = max(4.0, min(abs(found.beta), 8) + 1)
    ax = new_axes(ax, (7.4, 4.4))
    points = np.random.default_rng(seed).normal(size=(trials, 2))
    failed = g(**joint.at(points)) < 0
    ax.plot(*points[~failed].T, ".", color="#B5B5B5", markersize=3, label="a sample that stands")
    ax.plot(*points[failed].T, "x", color=RED, markersize=4, label="a sample that fails")
    grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 121)] * 2))
    margins = np.reshape(g(**joint.at(grid.reshape(2, -1).T)), grid.shape[1:])
    ax.contour(*grid, margins, [0], colors=INK, linewidths=1.4)
    ax.plot([], [], color=INK, linewidth=1.4, label="the limit state, g = 0")
    tangent = tuple(point + np.array([-point[1], point[0]]))
    ax.axline(tuple(point), tangent, color=GREY, linestyle="--", label="FORM's plane")
    label = f"to the design point: β = {found.beta:.2f}"
    ax.plot([0, point[0]], [0, point[1]], "o-", color=BLUE, linewidth=2, label=label)
    first, second = (
        f"{name.replace('_', ' ').capitalize()} (standard score)" for name in joint.names
    )
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel=first, ylabel=second)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _plot_margin(ax: Axes, margins: pd.Series) -> None:
    edges = _edges(np.append(margins, 0))
    width = edges[1] - edges[0]
    edges = width * np.arange(np.floor(min(edges[0], 0) / width) - 2, max(edges[-1], 0) / width + 1)
    density, mean = _density(margins, edges), margins.mean()
    ax.stairs(density, edges, fill=True, color=PALE)
    label = f"failure: {(margins < 0).mean():.2%} of {len(margins):,} samples"
    ax.stairs(density * (edges[:-1] < 0), edges, fill=True, color=RED, label=label)
    label = f"the mean, {mean / margins.std():.2f} standard deviations from 0"
    ax.axvline(mean, color=INK, linestyle="--", label=label)
    ax.axvline(0, color=INK, linewidth=0.8)


def _edges(values: np.ndarray) -> np.ndarray:
    return np.histogram_bin_edges([], _BINS, tuple(np.quantile(values, [0.0002, 0.999])))


def _density(values: pd.Series, edges: np.ndarray) -> np.ndarray:
    return np.histogram(values, edges)[0] / len(values) / np.diff(edges)
