"""Weighted and limit supermatrices, for networks with feedback, cycles and sinks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskkit.anp._judgments import Floats, square_table
from riskkit.errors import InputError, listing, unknown_name, warn

MOST_NODES = 1000
_LONGEST_PERIOD = 5000
_ROUNDED_SUM, _WORST_SUM = 0.011, 0.05
_NOTICEABLE = 0.05  # a change in a share that is worth a warning
Sinks = Literal["drain", "absorb"] | None


def weight_supermatrix(
    unweighted: Any,
    clusters: Mapping[Any, Hashable],
    cluster_weights: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Multiply each block of a supermatrix by its cluster's weight, so that columns sum to 1.

    Parameters
    ----------
    unweighted : DataFrame or array
        Column j holds the local priorities of the rows' nodes with respect to node j.
    clusters : mapping
        The cluster of each node.
    cluster_weights : DataFrame, optional
        The weight of the row's cluster with respect to the column's; equal if not given. Where a
        node has no link to a cluster, the other clusters share that weight.

    Examples
    --------
    >>> unweighted = [[0, 1, 1], [0.75, 0, 1], [0.25, 1, 0]]
    >>> weight_supermatrix(unweighted, {0: "x", 1: "y", 2: "y"})[1].tolist()
    [0.5, 0.0, 0.5]
    """
    table = _checked(unweighted, "the unweighted supermatrix")
    if missing := [node for node in table.index if node not in clusters]:
        raise InputError(f"node {missing[0]!r} of the supermatrix has no cluster")
    owners = [clusters[node] for node in table.index]
    weighted = table.to_numpy()
    if cluster_weights is not None:
        shares = _checked(cluster_weights, "the cluster weights")
        if missing := [cluster for cluster in owners if cluster not in shares.index]:
            raise InputError(f"the cluster weights have no row for {missing[0]!r}")
        weighted = weighted * shares.loc[owners, owners].to_numpy()
    return pd.DataFrame(_normalised(weighted), table.index, table.columns)


def limit_supermatrix(weighted_supermatrix: Any, *, sinks: Sinks = None) -> pd.DataFrame:
    """Raise a weighted supermatrix to its limit. ``attrs["convention"]`` names the kind of limit.

    - Every column sums to 1: the Cesaro limit, which is the plain limit unless powers oscillate.
    - Some columns are zero (sinks): powers with columns renormalised, averaged over any cycle.
    - All powers vanish (a hierarchy): the sum of the powers, with columns normalised.

    `sinks` is as for :func:`limit_priorities`.

    Examples
    --------
    >>> limit_supermatrix([[0, 1], [1, 0]]).to_numpy().tolist()
    [[0.5, 0.5], [0.5, 0.5]]
    """
    table = _stochastic(weighted_supermatrix)
    limit, convention = _limit(table.to_numpy(), sinks)
    if sinks is None:
        _warn_of_sinks(table, limit, np.eye(len(table)))
    result = pd.DataFrame(limit, table.index, table.columns)
    result.attrs["convention"] = convention
    return result


def limit_priorities(
    weighted_supermatrix: Any, goal: Hashable | None = None, *, sinks: Sinks = None
) -> pd.Series:
    """The priority of every node in the limit of a weighted supermatrix.

    Parameters
    ----------
    weighted_supermatrix : DataFrame or array
        Each column sums to 1, give or take rounding, or is all zero (a sink).
    goal : label, optional
        The node whose column of the limit is wanted. It matters only where the columns differ.
        By default it is the one node that leads to all others and that none leads to; if there is
        no such node, the columns are averaged.
    sinks : {"drain", "absorb"}, optional
        With ``"absorb"`` a sink keeps all that reaches it, as the alternatives of a hierarchy do.
        With ``"drain"`` only what still circulates counts, so that any feedback, however weak,
        decides alone. The default is to drain, with a warning where the two disagree.

    Returns
    -------
    Series
        Sums to 1. Its name and ``attrs["convention"]`` say which limit of
        :func:`limit_supermatrix` was taken.

    Examples
    --------
    >>> limit_priorities([[0.5, 0.25], [0.5, 0.75]]).round(3)
    0    0.333
    1    0.667
    Name: Cesaro limit, dtype: float64
    """
    table = _stochastic(weighted_supermatrix)
    limit, convention = _limit(table.to_numpy(), sinks)
    if goal is not None and goal not in table.index:
        raise InputError(f"the goal {goal!r} is not a node of the supermatrix")
    start = _goal(table.to_numpy()) if goal is None else list(table.index).index(goal)
    starts = table.any().to_numpy() if start is None else np.arange(len(table)) == start
    priorities = limit @ starts
    if not priorities.any():
        raise InputError(f"nothing remains in the limit from {goal!r}: it leads only to sinks")
    if sinks is None:
        _warn_of_sinks(table, limit, starts[:, None].astype(float))
    result = pd.Series(priorities / priorities.sum(), table.index, name=convention)
    result.attrs["convention"] = convention
    return result


def _checked(matrix: Any, name: str) -> pd.DataFrame:
    table = square_table(matrix, name)
    if len(table) > MOST_NODES:
        raise InputError(f"{name} has {len(table):,} nodes; the limit is {MOST_NODES:,}")
    values = table.to_numpy()
    if (bad := np.argwhere(~np.isfinite(values) | (values < 0))).size:
        row, column = bad[0]
        raise InputError(
            f"{name}, row {table.index[row]}, column {table.columns[column]}: "
            f"{values[row, column]} is not a priority; write 0 where there is no link"
        )
    return table


def _stochastic(matrix: Any) -> pd.DataFrame:
    """The supermatrix with rounding taken out of its column sums."""
    table = _checked(matrix, "the supermatrix")
    sums = table.sum()
    if not sums.any():
        raise InputError("the supermatrix is all zero")
    error = (sums[sums > 0] - 1).abs()
    fault = f"column {error.idxmax()} of the supermatrix sums to {sums[error.idxmax()]:.4g}, not 1"
    if error.max() > _WORST_SUM:
        transposed = np.allclose(table.sum(axis=1).loc[lambda row: row > 0], 1, atol=_WORST_SUM)
        advice = "its rows do, so transpose it" if transposed else "see anp.weight_supermatrix"
        raise InputError(f"{fault}; {advice}")
    if error.max() > _ROUNDED_SUM:
        warn(f"{fault}; it has been rescaled")
    return pd.DataFrame(_normalised(table.to_numpy()), table.index, table.columns)


def _normalised(matrix: Floats) -> Floats:
    sums = matrix.sum(axis=0)
    return matrix / np.where(sums > 0, sums, 1)


def _warn_of_sinks(table: pd.DataFrame, limit: Floats, starts: Floats) -> None:
    """Warn if the nodes where priority comes to rest would share it otherwise, were it absorbed."""
    is_sink = ~table.any().to_numpy()
    if not is_sink.any():
        return
    absorbed = _limit(table.to_numpy(), "absorb")[0] @ starts
    drained = _normalised(np.where(absorbed > 0, limit @ starts, 0))
    gaps = np.abs(drained - _normalised(absorbed)) * drained.any(axis=0)
    if gaps.max() > _NOTICEABLE:
        node, start = np.unravel_index(gaps.argmax(), gaps.shape)
        warn(
            f"the supermatrix has both feedback and sinks ({listing(table.index[is_sink])}), so "
            f"only priority that keeps circulating counts: {table.index[node]} gets a share of "
            f"{drained[node, start]:.2f}, against {_normalised(absorbed)[node, start]:.2f} if "
            "sinks keep what reaches them. Choose with sinks='absorb' or sinks='drain'"
        )


def _limit(matrix: Floats, sinks: Sinks) -> tuple[Floats, str]:
    if sinks not in (None, "drain", "absorb"):
        raise unknown_name("way to treat sinks", sinks, ["drain", "absorb"])
    if matrix.any(axis=0).all():
        return _cesaro_limit(matrix), "Cesaro limit"
    if sinks == "absorb":
        kept = np.diag(~matrix.any(axis=0))
        return _cesaro_limit(matrix + kept), "Cesaro limit with absorbing sinks"
    if periods := _periods(matrix):
        return _limit_with_sinks(matrix, math.lcm(*periods)), "powers with columns renormalised"
    total, power = matrix, matrix
    while power.any():
        total, power = total + power @ total, power @ power
    return _normalised(total), "sum of powers of a hierarchy"


def _cesaro_limit(matrix: Floats) -> Floats:
    # Averaging with the identity damps every cycle and leaves the Cesaro limit as it is.
    power = (matrix + np.eye(len(matrix))) / 2
    for _ in range(64):
        power, previous = _normalised(power @ power), power
        if np.abs(power - previous).max() < 1e-15:
            break
    return np.where(power < 1e-15, 0, power)


def _limit_with_sinks(matrix: Floats, period: int) -> Floats:
    if period > _LONGEST_PERIOD:
        raise InputError(f"the powers repeat every {period:,}; the limit is {_LONGEST_PERIOD:,}")
    # Columns drain at different rates, so each keeps its sum as a logarithm.
    power, log_sums = matrix, np.where(matrix.any(axis=0), 0, -np.inf)
    for _ in range(32):
        with np.errstate(divide="ignore", under="ignore"):
            logs = np.log(power) + log_sums[:, None]
            shift = np.nan_to_num(logs.max(axis=0), neginf=0)
            squared = power @ np.exp(logs - shift)
            log_sums = log_sums + shift + np.log(squared.sum(axis=0))
        power, log_sums = _normalised(squared), log_sums - log_sums.max()
    total = np.zeros_like(matrix)
    for _ in range(period):
        power = _normalised(matrix @ power)
        total += power
    return _normalised(total)


def _periods(matrix: Floats) -> list[int]:
    """The period of each group of nodes that feed back on each other."""
    from scipy.sparse.csgraph import connected_components, shortest_path

    count, groups = connected_components(matrix > 0, connection="strong")
    periods = []
    for group in range(count):
        links = matrix[np.ix_(groups == group, groups == group)] > 0
        if links.any():
            depth = shortest_path(links, unweighted=True, indices=0).astype(int)
            tails, heads = np.nonzero(links)
            periods.append(int(np.gcd.reduce(depth[tails] + 1 - depth[heads])))
    return periods


def _goal(matrix: Floats) -> int | None:
    """The position of the only node that leads to all others while none leads to it."""
    from scipy.sparse.csgraph import breadth_first_order

    sources = np.flatnonzero(~matrix.any(axis=1))
    if len(sources) != 1:
        return None
    reached = breadth_first_order((matrix > 0).T, sources[0], return_predecessors=False)
    return int(sources[0]) if len(reached) == len(matrix) else None
