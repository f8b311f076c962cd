"""A slope as the flat arrays that the compiled loops take.

A *soil vector* holds cohesion, friction angle and unit weight for each layer in turn, then each
load's pressure, then ru.
A *slice table* has a row for each slice. A slice of weight W under a load Q resists with
``(c WIDTH + (W (1 - ru) + Q - UPLIFT) tan(phi)) / (COS + LEAN tan(phi) / F)`` and drives with
``(W + Q) SIN + THRUST``. On a circle LEAN is SIN, which makes this Bishop's equation.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from riskkit.reliability import Variables

Array: TypeAlias = NDArray[np.float64]
Arc: TypeAlias = tuple[float, float, float, float, float]  # x, y, radius, left end, right end

# The columns of a slice table. From AREA on there is one for each layer, then one for each load,
# which holds the width that it covers.
# STRENGTH and FRICTION are scratch space for solving Bishop's equation.
LEFT, WIDTH, SIN, LEAN, COS, LAYER, UPLIFT, THRUST, STRENGTH, FRICTION, AREA = range(11)
# The rows of FORM's scratch space.
POINT, VALUES, RATES, GRADIENT, NORMAL, TANGENT, PREVIOUS = range(7)
GAUSSIAN, LOGNORMAL, TABULATED = range(3)

# Bishop's m_alpha vanishes where a circle leaves the ground steeply, and the equation blows up.
M_ALPHA_FLOOR = 0.2  # as a share of cos(alpha)
TABLE_REACH = 8.0  # standard deviations that a tabulated distribution covers
OUT_OF_REACH = 40.0  # an index beyond this is infinite: its probability underflows
_TABLE_POINTS = 801


class Section(NamedTuple):
    """A cross-section's lines on one grid of x, between whose points none bends or crosses."""

    x: Array
    tops: Array  # a row for each layer; the first is the ground
    water: Array  # empty if there is no water table
    base: float  # -inf if there is no floor
    water_unit_weight: float
    symmetric: bool
    strips: Array  # a row for each load: its two ends, which are points of x
    crack_depth: float
    crack_filling: float

    def slice_table(self, count: int) -> Array:
        """Make room for `count` slices and the extra cuts at corners and layer boundaries."""
        layers, corners = self.tops.shape
        return np.empty((count + 2 * layers * corners + 2, AREA + layers + len(self.strips)))


class Soils(NamedTuple):
    """The soil vector at its means, and how its random entries follow from normal scores."""

    means: Array
    positions: NDArray[np.int64]  # of the random entries
    families: NDArray[np.int64]
    shapes: Array  # centre, spread and shift, for normal and lognormal entries
    quantiles: Array  # at evenly spaced normal scores, for the others
    cholesky: Array

    def at_means(self) -> Soils:
        """Return the same soils with nothing random."""
        return self._replace(positions=self.positions[:0])

    def form_space(self) -> Array:
        """Make FORM's scratch space, starting at the origin."""
        work = np.zeros((PREVIOUS + 1, len(self.means)))
        work[VALUES] = self.means
        return work


class Search(NamedTuple):
    """All that the search needs to score a trial arc."""

    section: Section
    soils: Soils
    stations: Array
    slices: int
    minimum_depth: float
    table: Array
    work: Array


def pack_soils(variables: Variables) -> Soils:
    """Flatten variables that are in the order of a soil vector."""
    order, marginals = list(variables.means), variables.marginals
    families = [
        {"normal": GAUSSIAN, "lognormal": LOGNORMAL}.get(m.family, TABULATED) for m in marginals
    ]
    quantiles = (
        [_quantiles(marginal) for marginal in marginals] if TABULATED in families else [np.empty(0)]
    )
    return Soils(
        np.array(list(variables.means.values())),
        np.array([order.index(name) for name in variables.names], dtype=np.int64),
        np.array(families, dtype=np.int64),
        np.array([(m.centre, m.spread, m.shift) for m in marginals]).reshape(-1, 3),
        np.array(quantiles, dtype=float),
        np.ascontiguousarray(variables.cholesky),
    )


def lay_out(
    ground: Array,
    tops: list[Array],
    water: Array | None,
    base: float,
    water_unit_weight: float,
    strips: Array,
    crack: tuple[float, float],
) -> Section:
    """Put the lines on one grid. A layer ends at the ground, and cuts off those listed before."""
    lines = [ground, *tops] + ([] if water is None else [water])
    x, levels = _common_grid(lines, strips.ravel())
    layers = np.minimum(np.maximum.accumulate(levels[len(tops) :: -1])[::-1], levels[0])
    slack = 1e-9 * (x[-1] - x[0])
    symmetric = bool(
        np.abs(levels - levels[:, ::-1]).max() < slack
        and np.abs(x + x[::-1] - x[0] - x[-1]).max() < slack
        and all(abs(start + stop - x[0] - x[-1]) < slack for start, stop in strips)
    )
    surface = np.empty(0) if water is None else levels[-1].copy()
    layers = np.ascontiguousarray(layers)
    return Section(x, layers, surface, base, water_unit_weight, symmetric, strips, *crack)


@lru_cache(maxsize=256)
def _quantiles(marginal: Any) -> Array:
    return marginal.at(np.linspace(-TABLE_REACH, TABLE_REACH, _TABLE_POINTS))


def _common_grid(lines: list[Array], marks: Array) -> tuple[Array, Array]:
    """Return the `marks` and every x at which lines bend or cross, and their levels there."""
    start, stop = lines[0][0, 0], lines[0][-1, 0]
    x = np.sort(np.concatenate([marks, *(line[:, 0] for line in lines)]).clip(start, stop))
    found = [x]
    for first, second in combinations(_levels(x, lines), 2):
        gap = first - second
        if len(k := np.flatnonzero(gap[:-1] * gap[1:] < 0)):
            found.append(x[k] + (x[k + 1] - x[k]) * gap[k] / (gap[k] - gap[k + 1]))
    x = np.sort(np.concatenate(found))
    x = np.append(start, x[1:][x[1:] - x[:-1] > 1e-9 * (stop - start)])
    return x, _levels(x, lines)


def _levels(x: Array, lines: list[Array]) -> Array:
    return np.array([np.interp(x, line[:, 0], line[:, 1]) for line in lines])
