"""Lifetimes that are censored (still running) or that enter the records late."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskkit.deterioration._curves import Array
from riskkit.deterioration._markov import Z95
from riskkit.deterioration._records import refuse_first
from riskkit.errors import InputError, unknown_name, warn
from riskkit.io import Column, read_columns

FAMILIES = {"weibull": "weibull_min", "lognormal": "lognorm", "gompertz": "gompertz"}
_YES, _NO = ("1", "1.0", "yes", "y", "true", "failed"), ("0", "0.0", "no", "n", "false", "censored")


@dataclass(frozen=True, eq=False, repr=False)
class Lifetimes:
    """A fitted distribution of lifetimes.

    Attributes
    ----------
    shape, scale : float
        As in SciPy. The lognormal's scale is its median. The Gompertz hazard is
        ``shape / scale * exp(t / scale)``.
    distribution
        The frozen SciPy distribution.
    table : DataFrame
        Each parameter's ``estimate``, and the ``low`` and ``high`` ends of its 95% interval.
    kaplan_meier : DataFrame
        At each age with a failure: the number ``at_risk``, the number ``failed`` and the share
        ``surviving``, which assumes no distribution.
    """

    family: str
    shape: float
    scale: float
    distribution: Any
    log_likelihood: float
    table: pd.DataFrame
    kaplan_meier: pd.DataFrame

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Among families, the lowest fits best."""
        return 4 - 2 * self.log_likelihood

    def __repr__(self) -> str:
        return (
            f"{self.family.capitalize()} lifetimes with shape {self.shape:.4g} and scale "
            f"{self.scale:.4g}, from {self.kaplan_meier['failed'].sum():,} failures"
        )


def read_lifetimes(source: Any) -> pd.DataFrame:
    """A row for each asset: its age (``time``), whether it ``failed``, and its ``entry`` age."""
    columns = [
        Column("time", "number", aliases=("age", "lifetime", "duration"), minimum=0, unit="years"),
        Column("failed", "text", aliases=("event", "failure")),
        Column(
            "entry", "number", ("entry age",), required=False, default=0, minimum=0, unit="years"
        ),
    ]
    table = read_columns(source, columns)
    words = table["failed"].str.casefold()
    refuse_first(table, ~words.isin([*_YES, *_NO]), "failed", "is not yes or no, 1 or 0")
    table["failed"] = words.isin(_YES)
    return table


def fit_lifetimes(
    time: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None, family: str = "weibull"
) -> Lifetimes:
    """Fit a distribution of lifetimes by maximum likelihood.

    Parameters
    ----------
    time
        Each asset's age when it failed, or when it was last seen working.
    failed
        True or 1 where it failed.
    entry
        Its age when the records began. Assets that failed before then are unknown, so leaving
        this out makes lives look longer than they are.
    family
        ``"weibull"``, ``"lognormal"`` or ``"gompertz"``.

    Examples
    --------
    >>> ages = [12, 19, 23, 26, 28, 31, 33, 36, 40, 44, 45, 45]
    >>> fit_lifetimes(ages, failed=[1] * 10 + [0] * 2).kaplan_meier["surviving"].round(2)[31.0]
    np.float64(0.5)
    """
    from scipy import optimize, stats

    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    age, ended, start = _checked(time, failed, entry)
    law, typical = getattr(stats, FAMILIES[family]), float(age[ended].mean())
    (deaths, n_dead), (alive, n_alive), (late, n_late) = (
        np.unique(each, return_counts=True) for each in (age[ended], age[~ended], start[start > 0])
    )

    def cost(logs: Array) -> float:
        with np.errstate(all="ignore"):
            shape, scale = np.exp(logs) * [1, typical]

            # SciPy's Gompertz survival underflows before its logarithm is taken.
            def log_survival(t: Array) -> Array:
                return (
                    -shape * np.expm1(t / scale)
                    if family == "gompertz"
                    else law.logsf(t, shape, 0, scale)
                )

            total = n_dead @ law.logpdf(deaths, shape, 0, scale)
            total += n_alive @ log_survival(alive) - n_late @ log_survival(late)
        return -float(total) if np.isfinite(total) else np.inf

    guess = min(
        ([a, b] for a in (-4.0, -1.0, 1.0) for b in (-1.0, 0.3, 2.0)),
        key=lambda x: cost(np.array(x)),
    )
    options = {"xatol": 1e-8, "fatol": 1e-8, "maxiter": 1000}
    best = optimize.minimize(cost, guess, method="Nelder-Mead", options=options)
    steps = 1e-4 * np.eye(2)
    curvature = [
        [sum(i * j * cost(best.x + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps]
        for b in steps
    ]
    margin = np.full(2, np.inf)
    if np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature).min() > 0:
        margin = Z95 * np.sqrt(np.diag(np.linalg.inv(np.array(curvature) / 4e-8)))
    if not best.success or margin.max() > 20:
        raise InputError(
            f"these lifetimes do not fix a {family} distribution, since its best fit has no "
            "finite parameters; try another family"
        )
    if ended.sum() < 10:
        warn(f"too little data: {ended.sum()} failures give only a rough shape; see its interval")
    values = np.exp(best.x) * [1, typical]
    table = {"estimate": values, "low": values / np.exp(margin), "high": values * np.exp(margin)}
    at_risk = np.searchsorted(np.sort(start), deaths) - np.searchsorted(np.sort(age), deaths)
    curve = {"at_risk": at_risk, "failed": n_dead, "surviving": np.cumprod(1 - n_dead / at_risk)}
    return Lifetimes(
        family,
        float(values[0]),
        float(values[1]),
        law(values[0], scale=values[1]),
        -float(best.fun),
        pd.DataFrame(table, pd.Index(["shape", "scale"], name="parameter")),
        pd.DataFrame(curve, pd.Index(deaths, name="age")),
    )


def _checked(time: Any, failed: Any, entry: Any) -> tuple[Array, Any, Array]:
    try:
        age, ended = np.asarray(time, dtype=float), np.asarray(failed, dtype=float)
        start = np.zeros(age.shape) if entry is None else np.asarray(entry, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"time, failed and entry must be numbers: {error}") from None
    if age.ndim != 1 or not age.shape == ended.shape == start.shape:
        raise InputError("time, failed and entry must be lists of the same length")
    for wrong, cause in (
        (~(np.isfinite(age) & (age >= 0) & (start >= 0)), "an age is missing or negative"),
        (~np.isin(ended, (0, 1)), "failed must be 1 or 0"),
        ((start > age) | ((start == age) & (ended == 1)), "its time must come after its entry"),
    ):
        if wrong.any():
            raise InputError(
                f"lifetime {wrong.argmax() + 1} (one of {wrong.sum():,} such): {cause}"
            )
    if len(np.unique(age[ended == 1])) < 2:
        raise InputError("too little data: a distribution needs failures at two or more ages")
    return age, ended == 1, start
