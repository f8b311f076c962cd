"""The age at which to replace an asset that has not yet failed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError

_RAREST = 1e-12
_POINTS = 200


@dataclass(frozen=True, repr=False, eq=False)
class ReplacementAge:
    """The best age of replacement.

    Attributes
    ----------
    age : float
        In the distribution's unit of time. It is infinite if waiting for failure is best.
    yearly_cost, run_to_failure : float
        The steady cost for each unit of time that is worth the same as all future replacements
        of a new asset, at the best age and with no planned replacement.
    failure_chance : float
        The chance of failing before that age.
    table : pandas.DataFrame
        The ``yearly_cost`` and ``failure_chance`` of replacing at other ages.
    """

    age: float
    yearly_cost: float
    run_to_failure: float
    failure_chance: float
    table: pd.DataFrame

    def __repr__(self) -> str:
        if math.isinf(self.age):
            return f"Replace only on failure, for a yearly cost of {self.yearly_cost:,.4g}"
        return (
            f"Replace at age {self.age:,.4g}, for a yearly cost of {self.yearly_cost:,.4g} "
            f"against {self.run_to_failure:,.4g} on failure alone"
        )


def replacement_age(
    distribution: Any, planned_cost: float, failure_cost: float, discount_rate: float
) -> ReplacementAge:
    """The age that gives the least discounted cost, if each replacement is as good as new.

    Parameters
    ----------
    distribution
        The lifetime, as a frozen SciPy distribution.
    planned_cost, failure_cost : float
        The whole cost of a replacement before a failure, and after one.
    discount_rate : float
        A continuous rate: a cost at time t counts ``exp(-discount_rate * t)``. It may be 0.

    Examples
    --------
    >>> from scipy import stats
    >>> round(replacement_age(stats.weibull_min(3, scale=50), 10, 100, 0.04).age, 1)
    21.1
    """
    from scipy.optimize import brentq

    _check(distribution, planned_cost, failure_cost, discount_rate)
    nodes, weights = np.polynomial.legendre.leggauss(12)

    def surviving(age: Any) -> Any:
        return np.exp(-discount_rate * age) * distribution.sf(age)

    def service(start: Any, end: Any) -> Any:
        half = (end - start) / 2
        return surviving(np.multiply.outer(nodes + 1, half) + start).T @ weights * half

    ages = _ages(distribution)
    served = np.append(0, np.cumsum(service(ages[:-1], ages[1:])))

    def cost_and_slope(age: Any) -> tuple[Any, Any]:
        """The yearly cost of replacing at an age, and a number with the sign of its slope."""
        below = np.searchsorted(ages, age, "right") - 1
        time = served[below] + service(ages[below], age)
        failures = 1 - surviving(age) - discount_rate * time
        hazard = distribution.pdf(age) / distribution.sf(age)
        cost = (failure_cost * failures + planned_cost * surviving(age)) / time
        return cost, (failure_cost - planned_cost) * (hazard * time - failures) - planned_cost

    costs, slopes = cost_and_slope(ages[1:])
    dips = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0)) + 1
    found = [brentq(lambda age: cost_and_slope(age)[1], *ages[k : k + 2]) for k in dips]
    cost, age = min(((cost_and_slope(age)[0], age) for age in found), default=(math.inf, math.inf))
    if cost > costs[-1] * (1 + _RAREST):
        cost, age = costs[-1], math.inf
    chances = distribution.cdf(ages[1:])
    table = pd.DataFrame({"yearly_cost": costs, "failure_chance": chances})
    table = table.set_axis(pd.Index(ages[1:], name="age"))
    shown = (table.index >= min(age / 2, distribution.ppf(0.01))) & (chances <= 0.999)
    chance = float(distribution.cdf(age)) if math.isfinite(age) else 1.0
    return ReplacementAge(float(age), float(cost), float(costs[-1]), chance, table[shown])


def _ages(distribution: Any) -> Any:
    """Ages from 0 that are close together wherever the survival curve or the discount bends."""
    tails = np.append(np.geomspace(_RAREST, 0.01, _POINTS // 4), np.linspace(0.01, 0.5, _POINTS))
    last = distribution.isf(_RAREST)
    spread = np.geomspace(distribution.ppf(0.5) * 1e-9, last, _POINTS)
    ages = np.concatenate([distribution.ppf(tails), distribution.isf(tails), spread])
    return np.append(0, np.unique(ages[(ages >= spread[0]) & (distribution.sf(ages) > 0)]))


def _check(distribution: Any, planned_cost: Any, failure_cost: Any, rate: Any) -> None:
    for name, value in (("planned_cost", planned_cost), ("failure_cost", failure_cost)):
        if not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise InputError(f"{name} must be a number above 0, not {value!r:.60}")
    if not isinstance(rate, Real) or not 0 <= float(rate) < 1:
        raise InputError(f"discount_rate must be a fraction, such as 0.04 for 4%, not {rate!r}")
    methods = all(hasattr(distribution, name) for name in ("sf", "pdf", "cdf", "ppf", "isf"))
    if not methods or callable(distribution):
        raise InputError(
            "distribution must be a frozen continuous SciPy distribution, such as "
            f"stats.weibull_min(3, scale=50) or a fit's .distribution, not {distribution!r:.60}"
        )
    at_once = distribution.cdf(0)
    if np.ndim(at_once) or not np.isfinite(distribution.isf(_RAREST)):
        raise InputError("distribution must have one valid number for each of its parameters")
    if at_once > 1e-3:
        raise InputError(f"distribution gives a lifetime below 0 a chance of {at_once:.2g}")
