"""Reliability from the design point: FORM, SORM and the genetic search."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import integrate, linalg, optimize, special

from riskkit.errors import InputError
from riskkit.reliability._design_points import (
    NoDesignPointError,
    Surface,
    find_design_points,
    length,
    no_surface,
    unit,
)
from riskkit.reliability._limit_state import LimitState, Margin
from riskkit.reliability._variables import REACH, Array, Correlation, Uncertain

# Another design point counts if it is within this distance, or adds this share of the probability.
_RIVAL_MARGIN, _RIVAL_SHARE = 1.0, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class DesignPoint:
    """The likeliest way to fail, and the first-order reliability that follows from it.

    Attributes
    ----------
    beta : float
        Hasofer and Lind's index: the distance from the medians to failure, in standard
        deviations. Negative if the medians already fail.
    table : pandas.DataFrame
        For each random variable: its mean, its value at the design point and its share.
    rival_betas : tuple of float
        The indices of other design points nearly as close. If there are any, `probability`
        leaves out their failure regions: use `simulate`.
    """

    beta: float
    table: pd.DataFrame
    rival_betas: tuple[float, ...]

    @property
    def probability(self) -> float:
        """The probability of failure if the limit state is a plane through the design point."""
        return float(special.ndtr(-self.beta))

    @property
    def design_point(self) -> pd.Series:
        """Each random variable's value at the likeliest failure, in its own units."""
        return self.table["design_point"]

    @property
    def shares(self) -> pd.Series:
        """Each random variable's share of the uncertainty in g. They sum to 1."""
        return self.table["share"]

    def __repr__(self) -> str:
        text = f"beta = {self.beta:.3f}, probability of failure {self.probability:.3g}"
        if self.rival_betas:
            text += f" from the nearest of {len(self.rival_betas) + 1} design points"
        return text


@dataclass(frozen=True, eq=False, repr=False)
class SecondOrder:
    """FORM's probability, corrected for the curvature of the limit state.

    Attributes
    ----------
    probability : float
        The probability of failure by Breitung's formula, over all the design points.
    curvatures : numpy.ndarray
        Principal curvatures at the nearest design point, positive where the surface bends away
        from the origin.
    first_order : DesignPoint
        FORM's result.
    """

    probability: float
    curvatures: Array
    first_order: DesignPoint

    @property
    def beta(self) -> float:
        """The generalised index: the one that a plane with this probability would have."""
        return float(-special.ndtri(self.probability))

    @property
    def table(self) -> pd.DataFrame:
        """The first and second orders side by side."""
        orders: dict[str, DesignPoint | SecondOrder] = {"FORM": self.first_order, "SORM": self}
        rows = [(result.beta, result.probability) for result in orders.values()]
        table = pd.DataFrame(rows, index=list(orders), columns=["beta", "probability"])
        rivals = len(self.first_order.rival_betas)
        return table.assign(design_points=[1, 1 + rivals]) if rivals else table

    def __repr__(self) -> str:
        rivals = len(self.first_order.rival_betas)
        method = f"SORM over {rivals + 1} design points" if rivals else "SORM"
        return f"beta = {self.beta:.3f}, probability of failure {self.probability:.3g} ({method})"


def form(
    g: Margin, variables: Mapping[str, Uncertain], correlation: Correlation = None
) -> DesignPoint:
    """Find the reliability index by the first-order reliability method.

    Parameters
    ----------
    g : callable
        The limit state, ``g(**arrays)``: capacity less demand, negative on failure. A function
        that takes only single numbers also works, more slowly.
    variables : mapping
        A frozen SciPy distribution, or a number, for each argument of `g`.
    correlation : matrix, DataFrame or mapping, optional
        Pearson's correlations between the variables: a matrix in their order, a frame labelled
        with their names, or pairs such as ``{("load", "wind"): 0.5}``.

    Raises
    ------
    NoDesignPointError
        If `g` never changes sign, or the search does not converge.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> form(lambda r, s: r - s, {"r": norm(10, 3), "s": norm(0, 4)})
    beta = 2.000, probability of failure 0.0228
    """
    surface = _continuous_surface(g, variables, correlation)
    return _first_order(surface, find_design_points(surface))


def sorm(
    g: Margin, variables: Mapping[str, Uncertain], correlation: Correlation = None
) -> SecondOrder:
    """Correct FORM for curvature, by Breitung's second-order formula.

    The probability beyond the surface is ``Phi(-b) / sqrt(prod(1 + b * curvatures))``, where b
    is the size of FORM's index. Several design points are joined as a series system. The
    arguments are those of `form`.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> sorm(lambda x, y: 3 - y + x**2 / 2, {"x": norm(), "y": norm()})
    beta = 3.205, probability of failure 0.000675 (SORM)
    """
    surface = _continuous_surface(g, variables, correlation)
    points = find_design_points(surface)
    first_order = _first_order(surface, points)
    nearest, curvatures = _breitung(surface, points[0])
    points = points[: 1 + len(first_order.rival_betas)]
    chances = [nearest, *(special.ndtr(-length(point)) for point in points[1:])]
    for place, point in enumerate(points[1:], start=1):
        with suppress(InputError):  # a lesser point that has no curvature counts as a plane
            chances[place] = _breitung(surface, point)[0]
    beyond = _any_of(chances, unit(np.array([surface.state.gradient(each) for each in points])))
    return SecondOrder(beyond if surface.side > 0 else 1 - beyond, curvatures, first_order)


def _breitung(surface: Surface, point: Array) -> tuple[float, Array]:
    """Return the probability beyond the surface near one design point, and its curvatures."""
    distance = length(point)
    curvatures, check = (_curvatures(surface, point, step) for step in (0.01, 0.02))
    if not np.allclose(curvatures, check, rtol=0.1, atol=0.01):
        raise InputError("SORM does not apply: g is not smooth at the design point. Use simulate()")
    factors = 1 + distance * curvatures
    if (factors < 1e-3).any() or (beyond := special.ndtr(-distance) / factors.prod() ** 0.5) >= 1:
        raise InputError(
            "SORM does not apply: the limit state wraps round the medians. Use simulate()"
        )
    return float(beyond), curvatures


def _any_of(chances: list[float], normals: Array) -> float:
    """Join half-spaces of these probabilities by Ditlevsen's upper bound, exact for two."""

    def both(i: int, j: int) -> float:
        a, b = special.ndtri([chances[i], chances[j]])
        # Sheppard's integral for the bivariate normal keeps its digits far out in the tails.
        shared = integrate.quad(
            lambda t: np.exp((2 * a * b * np.sin(t) - a * a - b * b) / (2 * np.cos(t) ** 2)),
            0,
            np.arcsin(np.clip(normals[i] @ normals[j], -1, 1)),
            epsabs=1e-9 * max(chances),
        )[0]
        return float(chances[i] * chances[j] + shared / (2 * np.pi))

    overlaps = (max(both(i, j) for j in range(i)) for i in range(1, len(chances)))
    return float(min(sum(chances) - sum(overlaps), 1.0))


def genetic_search(
    g: Margin, variables: Mapping[str, Uncertain], correlation: Correlation = None, seed: int = 0
) -> DesignPoint:
    """Find FORM's index without gradients, by differential evolution.

    Each member of the population is a direction in standard normal space, and the fittest is
    the one that meets the limit state soonest. The other arguments are those of `form`.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> genetic_search(lambda r, s: r - s, {"r": norm(10, 3), "s": norm(0, 4)}, seed=1)
    beta = 2.000, probability of failure 0.0228
    """
    surface = _continuous_surface(g, variables, correlation)

    def distances(population: Array) -> Array:
        return np.minimum(surface.distances(unit(population.T), halvings=20), 2 * REACH)

    evolved = optimize.differential_evolution(
        distances,
        [(-1, 1)] * surface.state.dimension,
        popsize=max(15, 100 // surface.state.dimension),
        tol=1e-5,
        atol=1e-5,
        rng=np.random.default_rng(seed),
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    if evolved.fun > REACH:
        raise no_surface(surface)
    if not evolved.success:
        raise NoDesignPointError("No design point: the population did not converge. Try form()")
    return _first_order(surface, [unit(evolved.x) * evolved.fun])


def _continuous_surface(
    g: Margin, variables: Mapping[str, Uncertain], correlation: Correlation
) -> Surface:
    state = LimitState(g, variables, correlation)
    for name, marginal in zip(state.variables.names, state.variables.marginals, strict=True):
        if marginal.is_discrete:
            raise InputError(f"{name} is discrete, so there is no design point. Use simulate()")
    return Surface.of(state)


def _first_order(surface: Surface, points: list[Array]) -> DesignPoint:
    if not points:
        raise no_surface(surface)
    nearest, *others = points
    distance = length(nearest)
    direction = nearest if distance > 1e-3 else surface.state.gradient(nearest)
    slight = -special.ndtri(_RIVAL_SHARE * special.ndtr(-distance))
    rivals = [far for far in map(length, others) if far < max(distance + _RIVAL_MARGIN, slight)]
    return DesignPoint(
        beta=surface.side * distance,
        table=surface.state.variables.design_table(
            nearest, direction if direction.any() else nearest
        ),
        rival_betas=tuple(surface.side * rival for rival in rivals),
    )


def _curvatures(surface: Surface, point: Array, step: float) -> Array:
    """Return the principal curvatures, from differences of the gradient along the surface."""
    gradient = surface.state.gradient
    normal = gradient(point)
    tangents = linalg.null_space(normal[None]).T
    if not len(tangents):
        return np.empty(0)
    turning = np.array([gradient(point + step * t) - gradient(point - step * t) for t in tangents])
    hessian = turning @ tangents.T / (2 * step)
    return np.linalg.eigvalsh(surface.side * (hessian + hessian.T) / (2 * length(normal)))
