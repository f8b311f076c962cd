"""The calls to SciPy's HiGHS, on scaled numbers and with every answer checked."""

from __future__ import annotations

import os
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskkit.planning._knapsack import Floats, Knapsack, Picks

_INFEASIBLE = 2
_CORE_NODES = 300  # a count and not a time, so that every machine gives the same programme
_BENEFIT_SCALE = 1e4  # makes HiGHS's absolute gap of 1e-6 negligible in any units
_ATTEMPTS = 12
_SIMPLEX_CHOICES = 3000
_OUTPUT = threading.Lock()


def relax(knapsack: Knapsack, deadline: float) -> tuple[Floats, Floats] | None:
    """Solve the linear relaxation: the price of each capacity, and the share of each choice."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    unsolved = np.zeros(len(knapsack.capacity)), np.zeros(len(knapsack.group))
    if time.monotonic() >= deadline:
        return unsolved
    scale, benefit_scale = _largest(knapsack.use), _largest(knapsack.benefit)
    use = knapsack.use / scale[:, None]
    result = linprog(
        -knapsack.benefit / benefit_scale,
        A_ub=csr_array(use),
        b_ub=knapsack.capacity / scale,
        A_eq=membership(knapsack.group),
        b_eq=np.ones(len(knapsack.starts)),
        method="highs-ipm" if len(knapsack.group) > _SIMPLEX_CHOICES else "highs-ds",
        options=_until(deadline),
    )
    if result.status == _INFEASIBLE:
        return None
    if not result.success:  # any prices give a sound bound, if a loose one
        return unsolved
    prices = np.maximum(-result.ineqlin.marginals, 0) * benefit_scale / scale
    return prices, result.x


def search(
    knapsack: Knapsack,
    base: Picks,
    alternatives: Picks,
    gap: float,
    deadline: float,
    exhaustive: bool,
) -> tuple[Picks | None, float]:
    """Find the best swaps of `base` for `alternatives`, and a bound on what they can reach."""
    from scipy.optimize import Bounds, LinearConstraint

    if not len(alternatives):
        return (base, knapsack.value(base)) if knapsack.fits(base) else (None, -np.inf)
    group = knapsack.group[alternatives]
    extra = knapsack.use[:, alternatives] - knapsack.use[:, base[group]]
    gain = knapsack.benefit[alternatives] - knapsack.benefit[base[group]]
    scale, unit = _largest(extra), _largest(gain) / _BENEFIT_SCALE
    # One more variable carries the base's value for nothing, so the gap is the programme's.
    value = knapsack.value(base)
    objective = -np.append(gain, abs(value)) / unit
    use = np.pad(extra / scale[:, None], ((0, 0), (0, 1)))
    spare = knapsack.spare(base) / scale
    rules = [LinearConstraint(membership(group, padding=1), ub=1)]
    ceiling = np.inf
    for attempt in range(_ATTEMPTS):
        # HiGHS allows an overspend of a part in a million. Such an answer is ruled out, and if
        # its like keep coming the capacities are shaved instead.
        margin = 0.0 if attempt < _ATTEMPTS / 2 else 1e-6 * 2 ** (attempt - _ATTEMPTS / 2)
        result = _milp(
            objective,
            integrality=np.ones(len(objective)),
            bounds=Bounds(0, 1),
            constraints=[LinearConstraint(use, ub=spare - margin), *rules],
            options=_options(gap, deadline, exhaustive),
        )
        if not margin and result.status == _INFEASIBLE:
            return None, -np.inf
        if result.x is None:
            break
        if not margin:
            ceiling = -result.mip_dual_bound * unit - abs(value) + value
        taken, picks = result.x[:-1] > 0.5, base.copy()
        picks[group[taken]] = alternatives[taken]
        if knapsack.fits(picks):
            return picks, ceiling
        cover, most = _cover(knapsack, picks)
        change = cover[alternatives] - cover[base[group]]
        rules.append(LinearConstraint(np.append(change, 0), ub=most - cover[base].sum()))
    return None, ceiling


def _cover(knapsack: Knapsack, picks: Picks) -> tuple[Floats, int]:
    """Mark picks that overspend and all dearer choices; no programme has as many of them."""
    use = knapsack.use[knapsack.spare(picks).argmin()]
    spending = picks[use[picks] > 0]
    cover = use >= use[spending].max()
    cover[spending] = True
    return cover.astype(float), len(spending) - 1


def least_overrun(knapsack: Knapsack, relief: Floats, deadline: float) -> tuple[Picks | None, bool]:
    """Pick so as to need the least relief, and say whether that is proved to be the least.

    Each column of `relief` eases some capacities, which are all in one unit.
    """
    from scipy.optimize import Bounds, LinearConstraint

    scale, eased = _largest(knapsack.use), relief.any(axis=1)
    scale[eased] = _largest(knapsack.use[eased].ravel())
    scale /= _BENEFIT_SCALE
    choices, extras = len(knapsack.group), relief.shape[1]
    binary = np.append(np.ones(choices), np.zeros(extras))
    use = np.hstack([knapsack.use / scale[:, None], -relief])
    result = _milp(
        1 - binary,
        integrality=binary,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
        constraints=[
            LinearConstraint(use, ub=knapsack.capacity / scale),
            LinearConstraint(membership(knapsack.group, extras), 1, 1),
        ],
        options=_until(deadline),
    )
    return None if result.x is None else knapsack.best(result.x[:choices]), result.success


def _milp(objective: Floats, **problem: Any) -> Any:
    """SciPy's `milp`, without the debugging line that HiGHS prints whatever its options say."""
    from scipy.optimize import milp

    with _OUTPUT, Path(os.devnull).open("wb") as nowhere:
        try:
            usual = os.dup(1)
        except OSError:  # there is no standard output
            return milp(objective, **problem)
        try:
            os.dup2(nowhere.fileno(), 1)
            return milp(objective, **problem)
        finally:
            os.dup2(usual, 1)
            os.close(usual)


def _until(deadline: float) -> dict[str, Any]:
    return {"presolve": False, "time_limit": max(deadline - time.monotonic(), 0.0)}


def _options(gap: float, deadline: float, exhaustive: bool) -> dict[str, Any]:
    options = _until(deadline)
    if exhaustive:
        return {**options, "mip_rel_gap": gap}
    return {**options, "mip_rel_gap": gap / 2, "node_limit": _CORE_NODES}


def _largest(values: Floats) -> Floats:
    largest = np.abs(values).max(axis=-1)
    return np.where(largest > 0, largest, 1.0)


def membership(group: NDArray[np.intp], padding: int = 0) -> Any:
    """Build the matrix with a row per group that sums its choices."""
    from scipy.sparse import csr_array

    rows = np.unique(group, return_inverse=True)[1]
    shape = (rows.max() + 1, len(group) + padding)
    return csr_array((np.ones(len(group)), (rows, np.arange(len(group)))), shape=shape)
