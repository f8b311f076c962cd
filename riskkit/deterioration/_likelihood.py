"""The likelihood of a chain that is seen only at inspections, its gradient and its maximum.

Probabilities come from uniformisation: ``exp(Qt)`` is the mean of ``(I + Q / pace) ** n`` over a
Poisson number of steps. No term is negative, so rare moves and equal rates lose no precision.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskkit.deterioration._curves import Array

_BLOCK = 2048  # rows at a time, which bounds the memory
_FLOOR = 1e-12  # of a rate, in steps of its scale: no observed move becomes impossible
_FASTEST = 12  # moves in a typical interval, beyond which inspections cannot tell rates apart
_LARGEST_EFFECT = 5  # of all covariates together, on the logarithm of a rate


@dataclass(frozen=True, eq=False)
class Panel:
    """Groups with one first state, interval and covariates, and their counts by second state."""

    first: NDArray[np.intp]
    years: Array
    covariates: Array
    counts: Array
    exact: NDArray[np.bool_]


def generator(rates: Array) -> Array:
    """Rates off the diagonal, with the diagonal that makes each row sum to zero."""
    return rates - np.diag(rates.sum(axis=1))


def speeds(covariates: Array, effects: Array) -> Array:
    return np.exp(np.clip(covariates @ effects, -_LARGEST_EFFECT, _LARGEST_EFFECT))


def _walks(rates: Array, first: Any, years: Array, speed: Array) -> Iterator[tuple[Any, ...]]:
    """For each block of rows: its steps' Poisson weights, and the chances after each step."""
    from scipy.special import gammaln

    size = len(rates)
    wear, repair = generator(np.triu(rates)), generator(np.tril(rates))
    order = np.argsort(years, kind="stable")
    for rows in np.array_split(order, max(-(-len(order) // _BLOCK), 1)):
        fast = speed[rows, None]
        pace = max(-(fast.max(initial=0) * wear + repair).min(), 1e-9)
        mean = np.maximum(pace * years[rows], 1e-300)
        most = mean.max(initial=0)
        steps = np.arange(int(most + 7 * most**0.5) + size + 6)[:, None]
        weights = np.exp(steps * np.log(mean) - mean - gammaln(steps + 1))
        moving, staying = wear / pace, np.eye(size) + repair / pace
        after = np.empty((len(steps), len(rows), size))
        after[0] = np.eye(size)[first[rows]] if first.ndim == 1 else first[rows]
        for n in range(1, len(steps)):
            after[n] = after[n - 1] @ staying + fast * (after[n - 1] @ moving)
        yield rows, weights, after, moving, staying, pace


def chances(rates: Array, first: Any, years: Array, speed: Array) -> Array:
    """Each row's chances after its years, from a `first` state or chances, at its speed of wear."""
    found = np.empty((len(first), len(rates)))
    for rows, weights, after, *_ in _walks(rates, first, years, speed):
        found[rows] = np.einsum("nr,nrk->rk", weights, after)
    return found


def log_likelihood(rates: Array, effects: Array, panel: Panel) -> tuple[float, Array, Array]:
    """The log-likelihood, and its gradients by the matrix of rates and by the effects."""
    size, speed = len(rates), speeds(panel.covariates, effects)
    worse, better = np.triu(rates), np.tril(rates)
    total, by_speed = 0.0, np.zeros(len(speed))
    by_wear, by_repair = np.zeros((2, size, size))
    for rows, weights, after, moving, staying, pace in _walks(
        rates, panel.first, panel.years, speed
    ):
        fast, counts = speed[rows, None], panel.counts[rows]
        reached = np.einsum("nr,nrk->rk", weights, after)
        # An exactly timed state is entered at that moment, from whichever state came before.
        timed = panel.exact & (after[0] == 0)
        entering = fast * (reached @ worse)
        likely = np.maximum(np.where(timed, entering + reached @ better, reached), 1e-280)
        total += float(np.sum(counts * np.log(likely)))
        pull = counts / likely
        entry = pull * timed
        pull = pull * ~timed + fast * (entry @ worse.T) + entry @ better.T
        back = weights[:, :, None] * pull
        for n in range(len(back) - 2, 0, -1):
            back[n] += back[n + 1] @ staying.T + fast * (back[n + 1] @ moving.T)
        before, later = after[:-1].reshape(-1, size), back[1:].reshape(-1, size)
        for gradient, factor in ((by_wear, fast), (by_repair, 1.0)):
            moved = (after[:-1] * factor).reshape(-1, size).T @ later / pace
            gradient += moved - np.diag(moved)[:, None] + (reached * factor).T @ entry
        if len(effects):
            each = np.einsum("ik,ik->i", before @ moving, later).reshape(-1, len(rows))
            by_speed[rows] = each.sum(axis=0) * fast[:, 0] + (entering * entry).sum(axis=1)
    free = np.abs(panel.covariates @ effects) < _LARGEST_EFFECT
    return total, np.triu(by_wear, 1) + np.tril(by_repair, -1), (by_speed * free) @ panel.covariates


@dataclass(frozen=True, eq=False)
class Maximum:
    """Rates, then effects, with standard errors: NaN at zero, infinite if the data cannot tell."""

    values: Array
    errors: Array
    log_likelihood: float
    converged: bool


def maximise(panel: Panel, allowed: NDArray[np.bool_], seen: Array, exposure: Array) -> Maximum:
    """Start from moves over years at risk, and search in steps of about one standard error."""
    from scipy.optimize import minimize
    from tqdm import tqdm

    count, extra = int(allowed.sum()), panel.covariates.shape[1]
    at_risk = np.where(exposure > 0, exposure, exposure.sum() / len(exposure))
    at_risk = at_risk[np.nonzero(allowed)[0]]
    moves = np.maximum(seen[allowed], 0.5)
    scale = np.r_[np.sqrt(moves) / at_risk, np.full(extra, (np.triu(seen, 1).sum() + 1) ** -0.5)]
    fastest = _FASTEST * seen.sum() / exposure.sum()
    low = np.r_[np.full(count, _FLOOR), -_LARGEST_EFFECT / scale[count:]]
    high = np.r_[np.full(count, fastest), np.full(extra, _LARGEST_EFFECT)] / scale
    rates = np.zeros(allowed.shape)
    is_long = len(panel.first) > 5 * _BLOCK
    bar = tqdm(desc="Fitting", unit="step", leave=False, delay=2) if is_long else None

    def cost(x: Array) -> tuple[float, Array]:
        rates[allowed] = (x * scale)[:count]
        value, by_rate, by_effect = log_likelihood(rates, (x * scale)[count:], panel)
        if bar is not None:
            bar.update()
        return -value, -np.r_[by_rate[allowed], by_effect] * scale

    def unmet(x: Array, slope: Array) -> float:
        return float(np.abs(np.clip(x - slope, low, high) - x).max())

    x = np.minimum(np.r_[np.sqrt(moves), np.zeros(extra)], high)
    options = {"ftol": 1e-15, "gtol": 1e-5, "maxcor": 30, "maxiter": 500}
    for attempt in range(4):  # a search that a steep wall has stopped starts again, away from it
        x = np.clip(x, np.where(low > 0, 0.01, low), high) if attempt else x
        found = minimize(
            cost, x, jac=True, method="L-BFGS-B", bounds=np.c_[low, high], options=options
        )
        x, (value, slope) = found.x, cost(found.x)
        if converged := unmet(x, slope) < 1e-2:
            break
    at_zero = (low > 0) & (x < 1e-6)
    inside = np.flatnonzero(~at_zero & (x < high) & (x > low))
    errors = np.where(at_zero, np.nan, np.inf)
    if len(inside):
        nudged = (x + 1e-5 * np.eye(len(x)))[inside]
        curvature = np.array([(cost(each)[1] - slope)[inside] / 1e-5 for each in nudged])
        sizes, axes = np.linalg.eigh((curvature + curvature.T) / 2)
        errors[inside] = np.sqrt(axes**2 @ (1 / np.maximum(sizes, 1e-12))) * scale[inside]
    if bar is not None:
        bar.close()
    return Maximum(np.where(at_zero, 0, x * scale), errors, -value, converged)
