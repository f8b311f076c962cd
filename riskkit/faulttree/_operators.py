"""What each operator and random deviate of an expression computes, under its Open-PSA name."""

from __future__ import annotations

import math
from collections.abc import Callable, Container
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from riskkit.faulttree import _models

_MANY = range(1, 2**31)


class Operator(NamedTuple):
    """A deviate's `value` is its mean. It also has a `quantile`, and may have a faster `draw`."""

    arities: Container[int]
    value: Callable[..., Any]
    quantile: Callable[..., Any] | None = None  # (shares, *arguments)
    draw: Callable[..., Any] | None = None  # (generator, size, *arguments)


def _folded(function: Callable[[Any, Any], Any]) -> Operator:
    return Operator(_MANY, lambda *values: reduce(function, values))


def _truth(arities: Container[int], function: Callable[..., Any]) -> Operator:
    return Operator(arities, lambda *values: np.multiply(function(*values), 1.0))


def _switch(*values: Any) -> Any:
    """Conditions and values in turn, then the value when none holds."""
    result = values[-1]
    for position in range(len(values) - 3, -1, -2):
        result = np.where(values[position], values[position + 1], result)
    return result


def _log_moments(*values: Any) -> tuple[Any, Any]:
    """The logarithm's mean and sd: as given, or from a mean, an error factor and its level."""
    if len(values) == 2:
        return values[0], values[1]
    mean, error_factor, level = values
    sigma = np.log(error_factor) / scipy.special.ndtri(level)
    return np.log(mean) - sigma**2 / 2, sigma


def _lognormal(normal: Any, *values: Any) -> Any:
    centre, sigma = _log_moments(*values)
    return np.exp(centre + sigma * normal)


def _triangular(share: Any, low: Any, mode: Any, high: Any) -> Any:
    width = high - low
    rising = low + np.sqrt(share * width * (mode - low))
    falling = high - np.sqrt((1 - share) * width * (high - mode))
    return np.where(share * width < mode - low, rising, falling)


def _histogram_mean(start: Any, *bins: Any) -> Any:
    """`bins` are upper bounds and values in turn."""
    bounds = (start, *bins[::2])
    areas = ((bounds[i + 1] - bounds[i]) * value for i, value in enumerate(bins[1::2]))
    return sum(areas) / (bounds[-1] - start)


def _histogram(share: Any, start: Any, *bins: Any) -> Any:
    point = start + share * (bins[-2] - start)
    cases = [point <= item if i % 2 == 0 else item for i, item in enumerate(bins[:-2])]
    return _switch(*cases, bins[-1])


_UNARY = "abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}

OPEN_PSA: dict[str, Operator] = {
    **{name: Operator((1,), getattr(np, name)) for name in _UNARY.split()},
    **{name: _truth((2,), function) for name, function in _COMPARISONS.items()},
    "pi": Operator((0,), lambda: math.pi),
    "neg": Operator((1,), np.negative),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operator(_MANY, lambda *values: sum(values) / len(values)),
    "mod": Operator((2,), np.fmod),
    "pow": Operator((2,), np.power),
    "not": _truth((1,), np.logical_not),
    "and": _truth(_MANY, lambda *values: reduce(np.logical_and, values, np.True_)),
    "or": _truth(_MANY, lambda *values: reduce(np.logical_or, values, np.False_)),
    "ite": Operator((3,), _switch),
    "switch": Operator(range(1, 2**31, 2), _switch),
    "exponential": Operator((2,), _models.exponential),
    "GLM": Operator((4,), _models.glm),
    "Weibull": Operator((4,), _models.weibull),
    "periodic-test": Operator((4, 5, 11), _models.periodic_test),
    "uniform-deviate": Operator(
        (2,), lambda low, high: (low + high) / 2, lambda u, low, high: low + u * (high - low)
    ),
    "normal-deviate": Operator(
        (2,),
        lambda mean, sd: mean,
        lambda u, mean, sd: mean + sd * scipy.special.ndtri(u),
        lambda rng, size, mean, sd: mean + sd * rng.standard_normal(size),
    ),
    "lognormal-deviate": Operator(
        (2, 3),
        lambda *values: values[0] if len(values) == 3 else np.exp(values[0] + values[1] ** 2 / 2),
        lambda u, *values: _lognormal(scipy.special.ndtri(u), *values),
        lambda rng, size, *values: _lognormal(rng.standard_normal(size), *values),
    ),
    "gamma-deviate": Operator(
        (2,),
        np.multiply,
        lambda u, shape, scale: scale * scipy.special.gammaincinv(shape, u),
        lambda rng, size, shape, scale: scale * rng.standard_gamma(shape, size),
    ),
    "beta-deviate": Operator(
        (2,),
        lambda a, b: a / (a + b),
        lambda u, a, b: scipy.special.betaincinv(a, b, u),
        lambda rng, size, a, b: rng.beta(a, b, size),
    ),
    "histogram": Operator(range(3, 2**31, 2), _histogram_mean, _histogram),
}

OPERATORS: dict[str, Operator] = OPEN_PSA | {
    "parameter": Operator((1,), lambda value: value),
    "binomial": Operator((2,), _models.binomial),
    "bernoulli": Operator((2,), np.multiply),
    "exactly_one": Operator((2,), lambda rate, time: rate * time * np.exp(-rate * time)),
    "geometric": Operator(
        (2,), lambda rate, time: np.maximum(rate * time, 0) / (1 + abs(rate * time))
    ),
    "triangular-deviate": Operator((3,), lambda *points: sum(points) / 3, _triangular),
    "scipy": Operator((1,), lambda frozen: frozen.mean(), lambda u, frozen: frozen.ppf(u)),
}

_RANGES: dict[str, tuple[Callable[[float], bool], str]] = {
    "+": (lambda value: value > 0, "above 0"),
    "0": (lambda value: value >= 0, "0 or more"),
    "p": (lambda value: 0 <= value <= 1, "from 0 to 1"),
    "1": (lambda value: value >= 1, "1 or more"),
    "h": (lambda value: 0.5 < value < 1, "between 0.5 and 1"),
    "*": (math.isfinite, "finite"),
}
# For each argument, the code of its range and then its name.
_ARGUMENTS = {
    **{
        (name, 2): "0 rate,0 time"
        for name in ("exponential", "bernoulli", "exactly_one", "geometric")
    },
    ("binomial", 2): "p chance per demand,0 number of demands",
    ("GLM", 4): "p probability on demand,0 rate,0 repair rate,0 time",
    ("Weibull", 4): "+ scale,+ shape,0 time shift,0 time",
    ("periodic-test", 4): "0 rate,+ interval,0 time of the first test,0 time",
    ("periodic-test", 5): "0 rate,0 repair rate,+ interval,0 time of the first test,0 time",
    ("periodic-test", 11): "0 rate,0 rate under test,0 repair rate,+ interval,"
    "0 time of the first test,p probability of failing at the test,0 duration,p availability,"
    "p coverage,p probability of a bad restart,0 time",
    ("normal-deviate", 2): "* mean,0 standard deviation",
    ("lognormal-deviate", 2): "* mean of the logarithm,0 standard deviation of the logarithm",
    ("lognormal-deviate", 3): "+ mean,1 error factor,h level",
    ("gamma-deviate", 2): "+ shape,+ scale",
    ("beta-deviate", 2): "+ first shape,+ second shape",
}


def argument_fault(operator: str, values: list[Any]) -> str | None:
    """What is wrong with an operator's arguments at their point values, if anything."""
    if rules := _ARGUMENTS.get((operator, len(values))):
        for rule, value in zip(rules.split(","), values, strict=True):
            holds, allowed = _RANGES[rule[0]]
            if not holds(value):
                return f"the {rule[2:]} of {operator} must be {allowed}, not {value:g}"
    if operator == "uniform-deviate" and values[0] > values[1]:
        return f"the bounds of {operator} are in the wrong order"
    if operator == "histogram" and np.any(np.diff([values[0], *values[1::2]]) <= 0):
        return "the bounds of a histogram must increase"
    if operator == "periodic-test" and len(values) == 11 and values[6] > values[3]:
        return "a periodic test cannot last longer than its interval"
    return None
