"""Compiled loops for large Mamdani jobs with max aggregation and the centroid.

They do the arithmetic of :mod:`riskkit.fuzzy._inference` in the same order, without its temporary
arrays. Importing this module loads numba, so only a large job does.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from riskkit.compiling import compiled
from riskkit.fuzzy import _shapes
from riskkit.fuzzy._inference import BLOCK_NUMBERS, Engine, Sampled, degree_of, term_of
from riskkit.fuzzy._rules import UNUSED
from riskkit.fuzzy._shapes import Floats

# Rows per pass of an inner loop: enough for vector instructions, few enough for the nearest cache.
_LANES = 256


class Compiled(Sampled):
    """Evaluates blocks as :class:`Sampled` does, several times faster."""

    def __init__(self, engine: Engine, points: int) -> None:
        super().__init__(engine, points)
        clauses = len(engine.base.when.clauses) + len(engine.base.then.clauses)
        self.block_rows = max(BLOCK_NUMBERS // (clauses + 1), _LANES)

    def __call__(self, columns: Sequence[Floats]) -> list[Floats]:
        engine, base = self.engine, self.engine.base
        levels = np.zeros((len(base.then.clauses), len(columns[0])))
        products = engine.and_method == "prod", engine.or_method == "probor"
        rules = base.when.choices, base.is_or, base.weights, base.then.choices
        _fire(self._degrees(columns), *rules, *products, levels)
        return [
            _centroid(
                levels,
                np.array(list(curves), dtype=np.int32),
                np.array(list(curves.values())).reshape(len(curves), grid.size),
                grid,
                engine.implication == "prod",
            )
            for grid, curves in zip(self.grids, self.curves, strict=True)
        ]

    def _degrees(self, columns: Sequence[Floats]) -> Floats:
        when = self.engine.base.when
        degrees = np.empty((len(when.clauses), len(columns[0])))
        for row, clause in zip(degrees, when.clauses, strict=True):
            term, values = term_of(when, clause), columns[clause.variable]
            corners = _shapes.corners(term.shape, term.parameters)
            if corners is None or clause.negated or clause.power != 1:
                row[:] = degree_of(when, clause, values)
            else:
                _trapezoid(values, *corners, row)
        return degrees


@compiled(nogil=True, error_model="numpy")
def _trapezoid(x: Floats, a: float, b: float, c: float, d: float, out: Floats) -> None:
    for i in range(x.size):
        is_rising = x[i] < b
        side = (x[i] - a if is_rising else d - x[i]) / (b - a if is_rising else d - c)
        out[i] = 1.0 if (x[i] >= b) & (x[i] <= c) else (side if side > 0 else 0.0)


@compiled(nogil=True)
def _fire(
    degrees: Floats,
    antecedents: NDArray[np.int32],
    is_or: NDArray[np.bool_],
    weights: Floats,
    consequents: NDArray[np.int32],
    and_is_product: bool,
    or_is_probabilistic: bool,
    levels: Floats,
) -> None:
    """Raise each consequent's level to the strength of its strongest rule."""
    scratch = np.empty(_LANES)
    for start in range(0, levels.shape[1], _LANES):
        lanes = min(_LANES, levels.shape[1] - start)
        for rule in range(len(weights)):
            for i in range(lanes):
                scratch[i] = 0.0 if is_or[rule] else 1.0
            for clause in antecedents[rule]:
                if clause == UNUSED:
                    continue
                degree = degrees[clause, start:]
                if is_or[rule] and or_is_probabilistic:
                    for i in range(lanes):
                        scratch[i] = scratch[i] + degree[i] - scratch[i] * degree[i]
                elif is_or[rule]:
                    for i in range(lanes):
                        scratch[i] = max(scratch[i], degree[i])
                elif and_is_product:
                    for i in range(lanes):
                        scratch[i] *= degree[i]
                else:
                    for i in range(lanes):
                        scratch[i] = min(scratch[i], degree[i])
            for clause in consequents[rule]:
                if clause != UNUSED:
                    level, weight = levels[clause, start:], weights[rule]
                    for i in range(lanes):
                        level[i] = max(level[i], scratch[i] * weight)


@compiled(nogil=True, error_model="numpy")
def _centroid(
    levels: Floats, clauses: NDArray[np.int32], curves: Floats, grid: Floats, scales: bool
) -> Floats:
    """Return sum(z * mu) / sum(mu) for each row, which is 0 / 0 = NaN for an empty set."""
    centroids = np.empty(levels.shape[1])
    height, area, moment = np.zeros(_LANES), np.zeros(_LANES), np.zeros(_LANES)
    for start in range(0, centroids.size, _LANES):
        lanes = min(_LANES, centroids.size - start)
        for point in range(grid.size):
            for k in range(clauses.size):
                degree, level = curves[k, point], levels[clauses[k], start:]
                if degree > 0 and scales:
                    for i in range(lanes):
                        height[i] = max(height[i], level[i] * degree)
                elif degree > 0:
                    for i in range(lanes):
                        height[i] = max(height[i], min(level[i], degree))
            z = grid[point]
            for i in range(lanes):
                area[i] += height[i]
                moment[i] += height[i] * z
                height[i] = 0.0
        for i in range(lanes):
            centroids[start + i] = moment[i] / area[i]
            area[i] = moment[i] = 0.0
    return centroids
