"""Vertical strip loads on the ground."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from riskkit.distributions import is_distribution
from riskkit.errors import InputError
from riskkit.slopes._limits import checked

MAX_LOADS = 30


class Load(NamedTuple):
    """A strip's ends in m, and its pressure in kPa: a number or a frozen SciPy distribution."""

    x_from: float
    x_to: float
    pressure: Any


def checked_loads(loads: Any) -> tuple[Load, ...]:
    """Return the loads as `Load`, or say what is wrong with one."""
    if loads is None:
        return ()
    if isinstance(loads, str | Mapping) or not isinstance(loads, Iterable):
        raise InputError(f"loads must be a list of (x_from, x_to, pressure), not {loads!r:.60}")
    found = tuple(_load(each, f"load {number}") for number, each in enumerate(loads, 1))
    if len(found) > MAX_LOADS:
        raise InputError(f"a slope has at most {MAX_LOADS} loads, not {len(found)}")
    return found


def named_pressures(loads: Iterable[Any]) -> dict[str, Any]:
    """Return each load's pressure under its name as a variable."""
    return {f"load_{number}": pressure for number, (_, _, pressure) in enumerate(loads, 1)}


def _load(given: Any, name: str) -> Load:
    try:
        start, stop, pressure = given
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is {given!r:.60}; loads must be a list such as [(x_from, x_to, pressure)]"
        ) from None
    if not all(isinstance(end, Real) and math.isfinite(end) for end in (start, stop)):
        raise InputError(f"{name}: its ends must be finite numbers, not {start!r} and {stop!r}")
    if not start < stop:
        raise InputError(f"{name} runs from {start:g} to {stop:g}; x_from must be less than x_to")
    if not is_distribution(pressure):
        pressure = checked("load", pressure, f"the pressure of {name}")
    return Load(float(start), float(stop), pressure)
