"""SciPy's frozen distributions, from the words that engineers use for them.

Every function checks its input and returns an ordinary frozen ``scipy.stats`` distribution.
SciPy loads ``scipy.stats``, which is slow, only on first use.
"""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy

from riskkit.errors import InputError

__all__ = [
    "by_name",
    "gumbel",
    "is_distribution",
    "lognormal",
    "normal",
    "pert",
    "triangular",
    "uniform",
    "weibull",
]

_WEIBULL_SHAPES = (0.05, 5000.0)  # coefficients of variation from about 0.0003 to 370,000


def pert(low: float, mode: float, high: float) -> Any:
    """The PERT distribution: a beta on [low, high] with mean (low + 4 mode + high) / 6.

    >>> round(float(pert(0, 1, 8).mean()), 6)
    2.0
    """
    low, mode, high = _three_points("PERT", low, mode, high)
    share = (mode - low) / (high - low)
    return scipy.stats.beta(1 + 4 * share, 5 - 4 * share, loc=low, scale=high - low)


def triangular(low: float, mode: float, high: float) -> Any:
    """The triangular distribution through three points.

    >>> round(float(triangular(0, 1, 8).mean()), 6)
    3.0
    """
    low, mode, high = _three_points("triangular", low, mode, high)
    return scipy.stats.triang((mode - low) / (high - low), loc=low, scale=high - low)


def uniform(low: float, high: float) -> Any:
    """The uniform distribution between two bounds.

    >>> float(uniform(2, 6).mean())
    4.0
    """
    low, _, high = _three_points("uniform", low, low, high)
    return scipy.stats.uniform(loc=low, scale=high - low)


def normal(mean: float, sd: float | None = None, *, cov: float | None = None) -> Any:
    """A normal distribution from its mean and either ``sd`` or ``cov``.

    ``cov`` is the coefficient of variation, sd / abs(mean), as a fraction.

    >>> float(normal(-1, cov=0.1).std())
    0.1
    """
    mean, sd = _moments("normal", mean, sd, cov)
    return scipy.stats.norm(loc=mean, scale=sd)


def lognormal(
    mean: float | None = None,
    sd: float | None = None,
    *,
    cov: float | None = None,
    error_factor: float | None = None,
    median: float | None = None,
    level: float = 0.95,
) -> Any:
    """A lognormal distribution from figures of the quantity itself, not of its logarithm.

    Parameters
    ----------
    mean, median
        Give one of the two.
    sd, cov, error_factor
        Give one of the three. The error factor is the quantile at ``level`` over the median.

    Examples
    --------
    >>> rate = lognormal(1e-3, error_factor=3)
    >>> f"{rate.median():.3e} {rate.ppf(0.95):.3e}"
    '8.001e-04 2.400e-03'
    """
    if (mean is None) == (median is None):
        raise InputError("lognormal distribution: give either its mean or its median")
    word = "mean" if median is None else "median"
    centre = _positive("lognormal", word, mean if median is None else median)
    if sum(spread is not None for spread in (sd, cov, error_factor)) != 1:
        raise InputError("lognormal distribution: give one of sd, cov and error_factor")
    if error_factor is not None:
        sigma = _sigma_from_error_factor(error_factor, level)
    else:
        ratio = _moments("lognormal", centre, sd, cov)[1] / centre
        if median is not None and sd is not None:  # (sd / median)^2 = w (w - 1), w = exp(sigma^2)
            sigma = math.sqrt(math.log1p(ratio**2 / (0.5 + math.sqrt(0.25 + ratio**2))))
        else:
            sigma = math.sqrt(math.log1p(ratio**2))
    scale = centre * math.exp(-(sigma**2) / 2) if median is None else centre
    return scipy.stats.lognorm(sigma, scale=scale)


def gumbel(mean: float, sd: float | None = None, *, cov: float | None = None) -> Any:
    """The Gumbel distribution of largest values, from its mean and either ``sd`` or ``cov``.

    >>> round(float(gumbel(1500, 350).std()), 6)
    350.0
    """
    mean, sd = _moments("Gumbel", mean, sd, cov)
    scale = sd * math.sqrt(6) / math.pi
    return scipy.stats.gumbel_r(loc=mean - np.euler_gamma * scale, scale=scale)


def weibull(
    mean: float | None = None,
    sd: float | None = None,
    *,
    cov: float | None = None,
    shape: float | None = None,
    scale: float | None = None,
    location: float = 0.0,
) -> Any:
    """The Weibull distribution, from ``shape`` and ``scale`` or from its mean and spread.

    ``location`` is the lower bound.

    >>> round(float(weibull(shape=1, scale=20).mean()), 6)
    20.0
    >>> round(float(weibull(10, cov=0.3).std()), 6)
    3.0
    """
    location = _number("Weibull", "location", location)
    if shape is None and scale is None:
        mean, sd = _moments("Weibull", mean, sd, cov)
        above = _positive("Weibull", "mean above the location", mean - location)
        shape = _weibull_shape(sd / above)
        scale = above / math.gamma(1 + 1 / shape)
    elif any(moment is not None for moment in (mean, sd, cov)):
        raise InputError("Weibull distribution: give shape and scale, or mean and spread, not both")
    shape, scale = _positive("Weibull", "shape", shape), _positive("Weibull", "scale", scale)
    return scipy.stats.weibull_min(shape, loc=location, scale=scale)


_OURS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (pert, triangular, uniform, normal, lognormal, gumbel, weibull)
}
_SPELLINGS = {"gaussian": "normal", "triangle": "triangular", "betapert": "pert"}
_WORDS = {"min": "low", "max": "high", "std": "sd", "cv": "cov", "ef": "error_factor"}


def by_name(name: str, /, *values: float, **parameters: float) -> Any:
    """A distribution of this module, or any of ``scipy.stats``, by its name.

    Letter case is ignored. This module's functions take their own parameters (also spelt
    ``min``, ``max``, ``std``, ``cv`` and ``ef``); SciPy's distributions take SciPy's.

    >>> float(by_name("Log-normal", mean=10, cov=0.2).mean().round(6))
    10.0
    >>> float(by_name("gamma", a=2, scale=3).mean())
    6.0
    """
    key = str(name).strip().lower()
    plain = "".join(letter for letter in key if letter.isalnum())
    build = _OURS.get(_SPELLINGS.get(plain, plain))
    parameters = {word.strip().lower(): value for word, value in parameters.items()}
    if build is not None:
        parameters = {_WORDS.get(word, word): value for word, value in parameters.items()}
    try:
        return build(*values, **parameters) if build else _from_scipy(key, values, parameters)
    except TypeError as error:
        cause = str(error).partition("() ")[2] or str(error)
        raise InputError(f"{key} distribution: wrong parameters ({cause})") from None


def is_distribution(value: object) -> bool:
    """Whether ``value`` behaves as a frozen SciPy distribution.

    >>> is_distribution(uniform(0, 1)), is_distribution(0.5)
    (True, False)
    """
    return all(hasattr(value, method) for method in ("ppf", "mean", "rvs"))


def _from_scipy(name: str, values: tuple[float, ...], parameters: dict[str, float]) -> Any:
    stats = scipy.stats
    kinds = (stats.rv_continuous, stats.rv_discrete)
    families = {key: family for key, family in vars(stats).items() if isinstance(family, kinds)}
    if name not in families:
        close = difflib.get_close_matches(name, [*_OURS, *families], n=1)
        advice = f"did you mean {close[0]!r}?" if close else f"use {', '.join(_OURS)} or SciPy's"
        raise InputError(f"{name!r} is not a known distribution; {advice}")
    frozen = families[name](
        *(_number(name, "parameter", value) for value in values),
        **{word: _number(name, word, value) for word, value in parameters.items()},
    )
    if math.isnan(frozen.support()[0]):
        raise InputError(f"{name} distribution: its parameters are outside their range")
    return frozen


def _number(family: str, word: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{family} distribution: the {word} must be a number, not {value!r}")
    return number


def _positive(family: str, word: str, value: Any) -> float:
    number = _number(family, word, value)
    if number <= 0:
        raise InputError(f"{family} distribution: the {word} must be above 0, not {number:g}")
    return number


def _three_points(family: str, low: float, mode: float, high: float) -> tuple[float, float, float]:
    low, high = _number(family, "minimum", low), _number(family, "maximum", high)
    mode = _number(family, "mode", mode)
    if low >= high:
        raise InputError(
            f"{family} distribution: the minimum {low:g} must be below the maximum {high:g}"
        )
    if not low <= mode <= high:
        raise InputError(f"{family} distribution: the mode {mode:g} is outside {low:g} to {high:g}")
    return low, mode, high


def _moments(family: str, mean: Any, sd: float | None, cov: float | None) -> tuple[float, float]:
    centre = _number(family, "mean", mean)
    if (sd is None) == (cov is None):
        raise InputError(f"{family} distribution: give either sd or cov")
    if cov is None:
        return centre, _positive(family, "standard deviation", sd)
    if centre == 0:
        raise InputError(f"{family} distribution: a mean of 0 has no cov; give sd instead")
    return centre, abs(centre) * _positive(family, "coefficient of variation", cov)


def _sigma_from_error_factor(error_factor: float, level: float) -> float:
    factor = _number("lognormal", "error factor", error_factor)
    if factor <= 1:
        raise InputError(f"lognormal distribution: the error factor {factor:g} must be above 1")
    if not 0.5 < _number("lognormal", "level", level) < 1:
        raise InputError(f"lognormal distribution: the level {level} must be between 0.5 and 1")
    return math.log(factor) / NormalDist().inv_cdf(float(level))


def _weibull_shape(cov: float) -> float:
    def excess(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(cov**2)

    if excess(_WEIBULL_SHAPES[0]) * excess(_WEIBULL_SHAPES[1]) > 0:
        raise InputError(f"Weibull distribution: no shape has a cov of {cov:g}")
    return float(scipy.optimize.brentq(excess, *_WEIBULL_SHAPES, xtol=1e-13))
