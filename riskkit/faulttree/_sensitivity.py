"""Which uncertain inputs move a gate's probability: one at a time, and all together."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy

from riskkit.errors import InputError
from riskkit.faulttree._expressions import Expression, Program
from riskkit.faulttree._operators import OPERATORS
from riskkit.faulttree._sampling import Top, batch_size, quantile

_MAX_SOBOL_CELLS = 2**26


def swings(program: Program, top: Top, percentiles: tuple[float, float]) -> np.ndarray:
    """For each input, the top's value with it at each percentile and the others at their means."""
    if len(percentiles) != 2 or not 0 <= percentiles[0] < percentiles[1] <= 100:
        raise InputError(f"give two rising percentiles from 0 to 100, not {percentiles!r}")
    inputs, step = list(program.inputs), batch_size(program) // 2
    parts = [
        _swings(program, top, inputs[i : i + step], percentiles)
        for i in range(0, len(inputs), step)
    ]
    return np.concatenate([np.empty(0), *parts]).reshape(-1, 2)


def _swings(
    program: Program, top: Top, moved: list[Expression], percentiles: tuple[float, float]
) -> np.ndarray:
    columns = 2 * len(moved)
    place = {step: slice(2 * i, 2 * i + 2) for i, step in enumerate(moved)}

    def draw(step: Expression, arguments: list[Any]) -> Any:
        values = np.array(np.broadcast_to(OPERATORS[step.operator].value(*arguments), columns))
        if step in place:
            own = [item[place[step]] if np.ndim(item) else item for item in arguments]
            values[place[step]] = quantile(step, np.divide(percentiles, 100), own)
            if not np.isfinite(values).all():
                raise InputError(
                    f"{program.inputs[step]!r} has no bound; use percentiles such as (5, 95)"
                )
        return values

    return top(program.table(program.run(draw), columns)[0], 2 * len(program.inputs))


def sobol_indices(program: Program, top: Top, trials: int, seed: int) -> np.ndarray:
    """First-order and total indices, in two columns, by Saltelli's design."""
    inputs, trials = list(program.inputs), 2 ** math.ceil(math.log2(trials))
    if not inputs:
        return np.empty((0, 2))
    if len(inputs) * trials > _MAX_SOBOL_CELLS or 2 * len(inputs) > scipy.stats.qmc.Sobol.MAXDIM:
        raise InputError(
            f"{len(inputs):,} inputs and {trials:,} trials are too many for Sobol indices"
        )
    engine = scipy.stats.qmc.Sobol(2 * len(inputs), rng=seed)
    size = min(trials, 2 ** int(math.log2(batch_size(program))))
    affected = [program.affected_by(step) for step in inputs]
    results = np.empty((len(inputs) + 2, 1, trials))
    for start in range(0, trials, size):
        shares = engine.random(size).T + 2.0**-31  # never exactly 0, whose quantile may be infinite
        first = dict(zip(inputs, shares[: len(inputs)], strict=True))
        second = dict(zip(inputs, shares[len(inputs) :], strict=True))
        known, rows = _run(program, first), results[:, 0, start : start + size]
        rows[0] = top(program.table(known, size)[0], results.size)
        rows[1] = top(program.table(_run(program, second), size)[0], results.size)
        for row, step, steps in zip(rows[2:], inputs, affected, strict=True):
            mixed = _run(program, first | {step: second[step]}, steps, known)
            row[:] = top(program.table(mixed, size)[0], results.size)
    if np.ptp(results) == 0:
        return np.zeros((len(inputs), 2))
    if len(inputs) == 1:  # it causes everything, and SciPy cannot take a lone input
        return np.ones((1, 2))
    values = {"f_A": results[0], "f_B": results[1], "f_AB": results[2:]}
    indices = scipy.stats.sobol_indices(func=values, n=trials)
    return np.column_stack([np.ravel(indices.first_order), np.ravel(indices.total_order)])


def _run(program: Program, shares: dict[Expression, np.ndarray], *partial: Any) -> Any:
    return program.run(lambda step, arguments: quantile(step, shares[step], arguments), *partial)
