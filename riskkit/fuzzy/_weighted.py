"""A rule base made from criteria and weights, for users who have no rules of their own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskkit.errors import InputError, located
from riskkit.fuzzy._rules import Rule
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import Term, Variable, as_numbers


def weighted_system(
    ranges: Mapping[str, Sequence[float]],
    weights: Mapping[str, float] | pd.Series,
    maximise: Mapping[str, bool] | pd.Series | Sequence[bool] | bool = True,
    levels: Sequence[str] = ("low", "medium", "high"),
) -> System:
    """Build a Sugeno system whose output, ``priority``, never moves against a criterion.

    Each criterion is divided into S-shaped terms whose degrees sum to 1, and has one rule per
    term, such as "if cost is high then priority is high", carrying the criterion's weight. The
    priority, from 0 to 1, is therefore a weighted mean of one rising curve per criterion. The
    curve is level at the centre of each term and steepest between terms, so differences within
    a class count for less than differences between classes. Some rule always fires.

    Parameters
    ----------
    ranges
        The lowest and highest value of each criterion, in its own units.
    weights
        By criterion; not negative, and on any scale.
    maximise
        Whether a high value raises the priority: for all criteria, or for each.
    levels
        The names of the terms, from lowest to highest.

    Examples
    --------
    >>> ranges = {"traffic": (0, 5000), "condition": (0, 9)}
    >>> system = weighted_system(ranges, {"traffic": 1, "condition": 3}, [True, False])
    >>> system.evaluate([[5000, 9], [2500, 0]])["priority"].tolist()
    [0.25, 0.875]
    """
    names = list(ranges)
    shares = np.array(as_numbers(_by_criterion(weights, names, "weights")))
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.sum() > 0):
        raise InputError("the weights must be finite, not negative and not all zero")
    if len(levels) < 2:
        raise InputError("give at least two levels")
    directions = _by_criterion(maximise, names, "maximise")
    for name, rises in zip(names, directions, strict=True):
        if rises not in (True, False):  # -1 and "min" would both count as true
            raise InputError(f"maximise must be True or False, not {rises!r} for {name}")
    rules = [
        Rule({name: level}, {"priority": priority}, share / shares.sum())
        for name, share, rises in zip(names, shares, directions, strict=True)
        for level, priority in zip(levels, levels if rises else levels[::-1], strict=True)
    ]
    steps = dict(zip(levels, np.linspace(0, 1, len(levels)).tolist(), strict=True))
    inputs = [_partition(name, ranges[name], levels) for name in names]
    return System(inputs, [Variable("priority", (0, 1), steps)], rules, name="weighted criteria")


def _by_criterion(given: object, names: list[str], what: str) -> list[object]:
    if isinstance(given, Mapping | pd.Series):
        if odd := sorted(map(str, set(given.keys()) ^ set(names))):
            raise InputError(f"{what} and ranges must name the same criteria; check {odd[0]!r}")
        return [given[name] for name in names]
    entries = np.asarray(given, dtype=object)
    values = entries.tolist() if entries.ndim else [given] * len(names)
    if len(values) != len(names):
        raise InputError(f"{what} has {len(values)} entries for {len(names)} criteria")
    return values


def _partition(name: str, ends: Sequence[float], levels: Sequence[str]) -> Variable:
    low, high = Variable(name, ends, []).range
    # A criterion with one value has nothing to tell apart, so that value sits in the middle.
    margin = max(abs(low), 1.0) if low == high else 0.0
    centres = np.linspace(low - margin, high + margin, len(levels)).tolist()
    with located(f"criterion {name!r}"):
        inner = [
            Term(levels[i], "pimf", (centres[i - 1], centres[i], centres[i], centres[i + 1]))
            for i in range(1, len(levels) - 1)
        ]
        first, last = Term(levels[0], "zmf", centres[:2]), Term(levels[-1], "smf", centres[-2:])
    return Variable(name, (centres[0], centres[-1]), [first, *inner, last])
