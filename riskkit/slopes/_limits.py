"""The range of each quantity, checked where it enters."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, NamedTuple

from riskkit.errors import InputError


class Range(NamedTuple):
    """Both ends are allowed."""

    low: float
    high: float
    unit: str = ""


RANGES = {
    "cohesion": Range(0, 1e7),
    "total_cohesion": Range(0, 1e7),
    "friction_angle": Range(0, 85, "degrees"),
    "unit_weight": Range(1e-6, 1e5),
    "water_unit_weight": Range(1e-6, 1e5),
    "ru": Range(0, 1),
    "correlation": Range(-0.99, 0.99),
    "height": Range(0.1, 5000, "m"),
    "angle": Range(1, 90, "degrees"),
    "crest_width": Range(0.1, 5000, "m"),
    "foundation_depth": Range(0, 5000, "m"),
    "wetting_depth": Range(0, 100, "m"),
    "joint_dip": Range(1, 90, "degrees"),
    "crack_depth": Range(0, 5000, "m"),
    "crack_filling": Range(0, 1),
    "load": Range(0, 1e7),
    "minimum_depth": Range(0, 1e6),
}


def checked(quantity: str, value: Any, label: str = "") -> float:
    """Return `value` as a float, or say why it cannot be this quantity."""
    low, high, unit = RANGES[quantity]
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{label or quantity} must be a number, not {value!r:.60}")
    if math.isnan(value):
        raise InputError(f"{label or quantity} is missing")
    if not low <= float(value) <= high:
        allowed = f"from {low:g} to {high:g} {unit}".rstrip()
        raise InputError(f"{label or quantity} is {float(value):g}; it must be {allowed}")
    return float(value)
