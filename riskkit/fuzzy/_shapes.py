"""MATLAB's membership shapes, computed by scikit-fuzzy.

Parameters are in MATLAB's order, which is not always scikit-fuzzy's. Shapes whose parameters
MATLAB lets overlap (``gauss2mf``, ``pimf``) are composed from their two sides.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from riskkit.errors import InputError

Floats = NDArray[np.float64]

PARAMETER_NAMES = {
    "trimf": ("left", "peak", "right"),
    "trapmf": ("left", "left top", "right top", "right"),
    "linsmf": ("foot", "top"),
    "linzmf": ("top", "foot"),
    "smf": ("foot", "top"),
    "zmf": ("top", "foot"),
    "pimf": ("left", "left top", "right top", "right"),
    "gaussmf": ("width", "centre"),
    "gauss2mf": ("left width", "left centre", "right width", "right centre"),
    "gbellmf": ("width", "steepness", "centre"),
    "sigmf": ("slope", "centre"),
    "dsigmf": ("first slope", "first centre", "second slope", "second centre"),
    "psigmf": ("first slope", "first centre", "second slope", "second centre"),
    "constant": ("value",),
}
SUGENO_SHAPES = ("constant", "linear")
PLAIN_NAMES = {
    "triangle": "trimf",
    "triangular": "trimf",
    "trapezoid": "trapmf",
    "trapezoidal": "trapmf",
    "trapezium": "trapmf",
    "gaussian": "gaussmf",
    "bell": "gbellmf",
    "sigmoid": "sigmf",
}

_STRAIGHT_SIDED = ("trimf", "trapmf", "linsmf", "linzmf")
# Stands in for an infinite corner, so that differences of corners stay finite.
FAR = 1e300
# Multiples of a curved shape's width at which it has visibly changed.
_SPREAD = (-32, -16, -8, -4, -2, -1, 0, 1, 2, 4, 8, 16, 32)


def shape_named(name: str) -> str:
    """Return MATLAB's name for a shape."""
    key = str(name).strip().lower()
    shape = PLAIN_NAMES.get(key, key)
    if shape not in PARAMETER_NAMES and shape != "linear":
        raise InputError(
            f"the shape {name!r} is not supported; use one of {', '.join(PARAMETER_NAMES)}, linear"
        )
    return shape


def check_parameters(shape: str, parameters: Sequence[float]) -> None:
    """Refuse parameters that do not describe the shape."""
    names = PARAMETER_NAMES.get(shape, ())
    shown = ", ".join(f"{value:g}" for value in parameters)
    if names and len(parameters) != len(names):
        raise InputError(f"{shape} takes the parameters ({', '.join(names)}), not ({shown})")
    may_be_infinite = shape in ("trimf", "trapmf")
    if any(math.isnan(p) or (math.isinf(p) and not may_be_infinite) for p in parameters):
        raise InputError(f"the parameters of {shape} must be finite numbers, not ({shown})")
    if shape in _STRAIGHT_SIDED and any(a > b for a, b in pairwise(parameters)):
        raise InputError(f"the corners of {shape} must not decrease, but are ({shown})")
    if any(name.endswith("width") and p == 0 for name, p in zip(names, parameters, strict=False)):
        raise InputError(f"the width of {shape} must not be zero, but ({shown}) makes it so")


def corners(shape: str, parameters: Sequence[float]) -> tuple[float, float, float, float] | None:
    """Return a straight-sided shape as a trapezoid's corners, or None for any other."""
    p = [min(max(value, -FAR), FAR) for value in parameters]
    match shape:
        case "trimf":
            return p[0], p[1], p[1], p[2]
        case "trapmf":
            return p[0], p[1], p[2], p[3]
        case "linsmf":
            return p[0], p[1], FAR, FAR
        case "linzmf":
            # When it is a step, the point of the step itself belongs to linsmf.
            top = p[0] if p[0] < p[1] else math.nextafter(p[0], -math.inf)
            return -FAR, -FAR, top, p[1]
    return None


def membership(shape: str, parameters: Sequence[float], x: Floats) -> Floats:
    """Return the degree of membership of each value in the vector ``x``."""
    from skfuzzy.membership import trapmf

    if (trapezoid := corners(shape, parameters)) is not None:
        return np.asarray(trapmf(x, trapezoid))
    # Far out in a tail, exp and ** overflow to infinity, which gives the right limit.
    with np.errstate(over="ignore", divide="ignore", under="ignore"):
        return np.asarray(_curved(shape, parameters, x), dtype=float)


def _curved(shape: str, p: Sequence[float], x: Floats) -> Floats:
    from skfuzzy import membership as sk

    match shape:
        case "smf":
            return sk.smf(x, *p) if p[0] < p[1] else (x >= (p[0] + p[1]) / 2).astype(float)
        case "zmf":
            return sk.zmf(x, *p) if p[0] < p[1] else (x <= (p[0] + p[1]) / 2).astype(float)
        case "pimf":
            return _curved("smf", p[:2], x) * _curved("zmf", p[2:], x)
        case "gaussmf":
            return sk.gaussmf(x, p[1], p[0])
        case "gauss2mf":
            left = sk.gaussmf(np.minimum(x, p[1]), p[1], p[0])
            return left * sk.gaussmf(np.maximum(x, p[3]), p[3], p[2])
        case "gbellmf":
            return sk.gbellmf(x, *p)
        case "sigmf":
            return sk.sigmf(x, p[1], p[0])
        case "dsigmf":
            return np.abs(sk.dsigmf(x, p[1], p[0], p[3], p[2]))
        case "psigmf":
            return sk.psigmf(x, p[1], p[0], p[3], p[2])
    raise InputError(f"a {shape} term is the output of a Sugeno rule and has no membership")


def landmarks(shape: str, p: Sequence[float]) -> list[float]:
    """Return the points between which a shape is smooth and hides no narrow peak."""
    match shape:
        case "smf" | "zmf":
            return [p[0], (p[0] + p[1]) / 2, p[1]]
        case "pimf":
            return landmarks("smf", p[:2]) + landmarks("zmf", p[2:])
        case "gaussmf" | "gbellmf":
            return [p[-1] + multiple * p[0] for multiple in _SPREAD]
        case "gauss2mf":
            return landmarks("gaussmf", p[:2]) + landmarks("gaussmf", p[2:])
        case "sigmf":
            return [p[1] + multiple / p[0] for multiple in _SPREAD] if p[0] else []
        case "dsigmf" | "psigmf":
            return landmarks("sigmf", p[:2]) + landmarks("sigmf", p[2:])
    return list(p)
