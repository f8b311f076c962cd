"""Fuzzy preference programming: crisp weights from triangular judgments, by alpha-cuts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskkit.anp._judgments import Floats, Pair, Triangle, checked
from riskkit.errors import InputError

MOST_ITEMS = 150
MOST_CUTS = 1001
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class FuzzyPriorities:
    """Weights from triangular judgments, with the solution at every alpha-cut.

    Attributes
    ----------
    weights : Series
        The alpha-weighted mean of the cuts' solutions. It sums to 1.
    cuts : DataFrame
        The weights at each alpha.
    consistency : Series
        Lambda at each alpha: 1 or more where some weights satisfy every interval.
    """

    weights: pd.Series
    cuts: pd.DataFrame
    consistency: pd.Series

    @property
    def consistency_index(self) -> float:
        """Lambda, averaged over the cuts as the weights are. Below 1, judgments conflict."""
        return float(np.average(self.consistency, weights=self.consistency.index))

    @property
    def table(self) -> pd.DataFrame:
        """Each item's weight, with its lowest and highest value over the cuts."""
        return pd.DataFrame(
            {"weight": self.weights, "lowest": self.cuts.min(), "highest": self.cuts.max()}
        )

    def __repr__(self) -> str:
        weights = ", ".join(f"{item} {weight:.3f}" for item, weight in self.weights.items())
        return f"Weights: {weights}; consistency index {self.consistency_index:.3f}"


def fuzzy_priorities(judgments: Mapping[Pair, Any], cuts: int = 11) -> FuzzyPriorities:
    """Derive weights by Mikhailov's fuzzy preference programming.

    At each alpha, a judgment (l, m, u) on ``w_i / w_j`` narrows to the interval from
    ``l' = l + alpha (m - l)`` to ``u' = u - alpha (u - m)``. A linear programme maximises lambda
    subject to ``lambda + w_i - u' w_j <= 1`` and ``lambda - w_i + l' w_j <= 1``.

    Each judgment enters with its dominant item first, and binding constraints are frozen until the
    optimum is unique. So neither the order of the items nor the way round a pair is written
    changes the answer.

    Parameters
    ----------
    judgments : mapping
        For a pair ``(a, b)``, how many times as much ``a`` matters as ``b``: a triangle, a crisp
        number or a term of :data:`SCALE`. Pairs may be missing while all items stay connected.
    cuts : int
        The number of equally spaced alphas from 0 to 1.

    Examples
    --------
    >>> fuzzy_priorities({("a", "b"): "equal", ("a", "c"): (2, 3, 4), ("b", "c"): (2, 3, 4)})
    Weights: a 0.429, b 0.429, c 0.143; consistency index 1.000
    """
    from riskkit.ahp import check_linked

    if not isinstance(cuts, int | np.integer) or not 2 <= cuts <= MOST_CUTS:
        raise InputError(f"cuts must be a whole number from 2 to {MOST_CUTS}, not {cuts!r}")
    items, triangles = checked(judgments)
    if len(items) > MOST_ITEMS:
        raise InputError(f"{len(items)} items are compared; the limit is {MOST_ITEMS}")
    labels = pd.Index(items, tupleize_cols=False)
    position = {item: index for index, item in enumerate(items)}
    pairs = np.array([[position[item] for item in pair] for pair in triangles], dtype=int)
    first, second = np.eye(len(items))[pairs.reshape(-1, 2).T]
    check_linked(labels, first.T @ second > 0)
    alphas = pd.Index(np.arange(cuts) / (cuts - 1), name="alpha")
    solutions = [_solve_cut(first, second, list(triangles.values()), alpha) for alpha in alphas]
    by_cut = pd.DataFrame([weights for weights, _ in solutions], index=alphas, columns=labels)
    return FuzzyPriorities(
        weights=pd.Series(np.average(by_cut, axis=0, weights=alphas), labels, name="weight"),
        cuts=by_cut,
        consistency=pd.Series([level for _, level in solutions], alphas, name="lambda"),
    )


def _solve_cut(
    first: Floats, second: Floats, triangles: list[Triangle], alpha: float
) -> tuple[Floats, float]:
    """The weights and lambda at one alpha. `first` and `second` mark each judgment's items."""
    if not triangles:
        return np.ones(1), 1.0
    low, middle, high = np.array(triangles).T[:, :, None]
    violations = np.vstack(
        [
            first - (high - alpha * (high - middle)) * second,
            (low + alpha * (middle - low)) * second - first,
        ]
    )
    weights = _least_violation(violations)
    # Rounded, so that exactly consistent judgments pass the test lambda >= 1.
    return weights, round(1 - float((violations @ weights).max()), 12)


def _least_violation(violations: Floats) -> Floats:
    """Weights that minimise the largest of ``violations @ w``, then the next largest, and so on.

    A constraint with a positive dual value binds in every optimum. Each round moves only in the
    directions that leave those unchanged, and so loses at least one dimension.
    """
    from scipy.linalg import null_space

    size = violations.shape[1]
    weights = np.full(size, 1 / size)
    directions = null_space(np.ones((1, size)))
    while directions.shape[1]:
        slopes = violations @ directions
        free = np.abs(slopes).max(axis=1) > _NEGLIGIBLE * np.abs(violations).max(axis=1)
        if not free.any():
            break
        violations, slopes = violations[free], slopes[free]
        step, duals = _minimax_step(slopes, violations @ weights, directions, weights)
        weights = np.maximum(weights + directions @ step, 0)
        binding = slopes[duals > _NEGLIGIBLE * duals.max()]
        binding /= np.linalg.norm(binding, axis=1, keepdims=True)
        directions = directions @ null_space(binding, rcond=_NEGLIGIBLE)
    return weights / weights.sum()


def _minimax_step(
    slopes: Floats, current: Floats, directions: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The step that minimises the largest violation and keeps the weights non-negative."""
    from scipy.optimize import linprog

    count, dimensions = slopes.shape
    result = linprog(
        np.r_[np.zeros(dimensions), 1.0],
        A_ub=np.block([[slopes, -np.ones((count, 1))], [-directions, np.zeros((len(weights), 1))]]),
        b_ub=np.r_[-current, weights],
        bounds=(None, None),
        method="highs-ds",
        options={"presolve": False, "primal_feasibility_tolerance": _NEGLIGIBLE},
    )
    if not result.success:
        raise InputError(f"the judgments span too wide a range to be solved: {result.message}")
    return result.x[:-1], -result.ineqlin.marginals[:count]
