"""A parameter, or one entry of a mapping, and the values that it may take."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from riskkit.distributions import is_distribution
from riskkit.errors import InputError, unknown_name
from riskkit.io import name_key
from riskkit.notebook._settings import NotebookSettings, _annotations, _conform, _describe

TAIL = 0.05  # the share of a distribution beyond each end of a tornado's bar


class Range(NamedTuple):
    """One thing to vary. `base` is its value in the settings or, if it has none, its median."""

    path: tuple[Any, ...]
    distribution: Any
    whole: bool
    unset: bool
    base: float
    low: float
    high: float

    def at(self, shares: Any) -> list[float]:
        """Return the values below which these shares of the range lie."""
        values = np.asarray(self.distribution.ppf(shares), dtype=float)
        return list((values.round() if self.whole else values).tolist())


def range_of(settings: NotebookSettings, name: str, given: Any) -> Range:
    """Find what `name` means among the settings, and check its range."""
    from scipy import stats

    path, value = _find(settings, name)
    whole = _is_whole(_annotations(type(settings))[path[0]], path, name)
    if is_distribution(given):
        distribution, (low, high) = given, _tails(given, name)
    else:
        low, high = _pair(given, name, whole)
        distribution = stats.randint(low, high + 1) if whole else stats.uniform(low, high - low)
    if unset := value is None:
        value = float(distribution.ppf(0.5))
    elif isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {value!r:.60}; set it to one number before you vary it")
    marks = (float(round(mark) if whole else mark) for mark in (float(value), low, high))
    return Range(path, distribution, whole, unset, *marks)


def with_values(
    settings: NotebookSettings, ranges: Sequence[Range], values: Sequence[float]
) -> NotebookSettings:
    """Return the settings with a value for each range. Other entries of a mapping are kept."""
    changes = {each.path[0]: getattr(settings, each.path[0]) for each in ranges}
    for each, value in zip(ranges, values, strict=True):
        changes = _put(changes, each.path, int(value) if each.whole else value)
    return settings.replace(**changes)


def _put(held: Any, path: Sequence[Any], value: float) -> Any:
    if not path:
        return value
    entries = dict(held or {})
    return entries | {path[0]: _put(entries.get(path[0]), path[1:], value)}


def _find(settings: NotebookSettings, name: str) -> tuple[tuple[Any, ...], Any]:
    """Return the keys that lead to a dotted name, and the value there; None if it is not set."""
    held: Any = settings.parameters
    parts = str(name).split(".")
    path: list[Any] = []
    while parts:
        if held is None or held == {}:
            return (*path, *parts), None
        if not isinstance(held, Mapping):
            raise InputError(f"{name}: {path[-1]} has no entries to vary one by one")
        known = {name_key(str(key)): key for key in held} | {str(key): key for key in held}
        for count in range(len(parts) if path else 1, 0, -1):  # a key may hold full stops
            text = ".".join(parts[:count])
            if (key := known.get(text, known.get(name_key(text)))) is not None:
                break
        else:
            raise unknown_name(f"entry of {path[-1]}" if path else "parameter", parts[0], held)
        path, parts, held = [*path, key], parts[count:], held[key]
    return tuple(path), held


def _is_whole(annotation: Any, path: tuple[Any, ...], name: str) -> bool:
    for probe in (0.5, 1):
        try:
            _conform(_put(None, path[1:], probe), annotation, lenient=False)
        except TypeError:
            continue
        return probe == 1
    raise InputError(
        f"{name} cannot take a range: {path[0]} is {_describe(annotation)}. Name a number, or an "
        'entry of a mapping as in "weights.Severity"'
    )


def _tails(distribution: Any, name: str) -> tuple[float, float]:
    try:
        low, high = (float(distribution.ppf(share)) for share in (TAIL, 1 - TAIL))
    except TypeError:
        low = high = math.nan
    if not math.isfinite(high - low):
        raise InputError(f"the distribution of {name} needs valid parameters, as in norm(10, 2)")
    return low, high


def _pair(given: Any, name: str, whole: bool) -> tuple[float, float]:
    ends = list(given) if isinstance(given, list | tuple | np.ndarray) else []
    if len(ends) != 2 or not all(isinstance(end, Real) and math.isfinite(end) for end in ends):
        raise InputError(
            f"the range of {name} must be a pair of numbers (low, high) or a frozen SciPy "
            f"distribution, not {given!r:.60}"
        )
    low, high = map(float, ends)
    if not low < high:
        raise InputError(f"the range of {name} runs from {low:g} to {high:g}; it must rise")
    if whole and not (low.is_integer() and high.is_integer()):
        raise InputError(f"{name} is a whole number, so the ends of its range must be too")
    return low, high
