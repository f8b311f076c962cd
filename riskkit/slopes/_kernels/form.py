"""FORM on one slice table, with analytic gradients."""

import math

import numpy as np

from riskkit.slopes._arrays import (
    GRADIENT,
    LOGNORMAL,
    NORMAL,
    OUT_OF_REACH,
    POINT,
    PREVIOUS,
    RATES,
    TABLE_REACH,
    TABULATED,
    TANGENT,
    VALUES,
    Array,
    Soils,
)
from riskkit.slopes._kernels import inner
from riskkit.slopes._kernels.bishop import margin as margin_of


@inner
def form_index(
    table: Array, n: int, soils: Soils, work: Array, tolerance: float, too_high: float
) -> float:
    """Return FORM's index, to about `tolerance`, or roughly once it is clearly `too_high`.

    It starts from the last design point, which suits a neighbouring circle, and from the origin
    if that fails. The index is NaN if neither converges.
    """
    while True:
        from_origin = True
        for w in range(len(soils.positions)):
            from_origin &= work[POINT, w] == 0
        beta = _iterate(table, n, soils, work, tolerance, too_high)
        if math.isfinite(beta):
            return beta
        for w in range(len(soils.positions)):
            work[POINT, w] = 0.0
        if from_origin:
            return beta


@inner
def distance_along(table: Array, n: int, soils: Soils, work: Array) -> float:
    """Return how far the unit vector work[NORMAL] leads before the slip fails, using no gradient.

    It is -1 if the origin fails. Beyond reach, the margin that is left is added, to guide a search.
    """
    near, far, distance = 0.0, np.inf, 0.0
    while far - near > 1e-5:
        for w in range(len(soils.positions)):
            work[POINT, w] = distance * work[NORMAL, w]
        _soil_at_point(soils, work)
        margin = margin_of(table, n, work[VALUES], work[GRADIENT], work[TANGENT])
        if margin <= 0:
            far = distance
        elif distance >= OUT_OF_REACH:
            return OUT_OF_REACH + (margin if margin < OUT_OF_REACH else OUT_OF_REACH)
        else:
            near = distance
        distance = min(2 * near + 2, OUT_OF_REACH) if far == np.inf else (near + far) / 2
    return distance if far else -1.0


@inner
def _iterate(
    table: Array, n: int, soils: Soils, work: Array, tolerance: float, too_high: float
) -> float:
    """Run the Hasofer-Lind iteration from work[POINT].

    Undamped, it zigzags for ever on a curved limit state. So the part of each step that runs
    along the surface is relaxed by the secant rule, and steps shorten after an overshoot.
    """
    count = len(soils.positions)
    relaxation, longest, last_margin, last_sideways, crossed = 1.0, 4.0, 0.0, 0.0, False
    for iteration in range(200):
        _soil_at_point(soils, work)
        margin = margin_of(table, n, work[VALUES], work[GRADIENT], work[NORMAL])
        steepness, outward, radius = _normal_at_point(soils, work)
        crossed |= margin * last_margin < 0
        if not crossed and (steepness < 1e-12 or radius > OUT_OF_REACH):
            return margin * np.inf
        if math.isnan(margin) or steepness < 1e-12:
            if iteration == 0:
                return np.nan
            for w in range(count):
                work[POINT, w] = (work[POINT, w] + work[PREVIOUS, w]) / 2
            continue
        outward, gap = outward / steepness, margin / steepness
        beta, sideways, repeat = gap - outward, 0.0, 0.0
        for w in range(count):
            tangent = work[POINT, w] - outward * work[NORMAL, w] / steepness
            sideways += tangent * tangent
            repeat += tangent * work[TANGENT, w]
            work[TANGENT, w] = tangent
        if gap * gap + sideways < tolerance or (iteration > 0 and min(beta, -outward) > too_high):
            return beta
        if last_sideways > 1e-20:
            relaxation = min(max(relaxation / max(1 - repeat / last_sideways, 0.5), 0.02), 1.0)
        if margin * last_margin < 0 and abs(margin) > abs(last_margin) / 2 and gap * gap > sideways:
            longest = max(longest / 2, 0.05)
        scale = min(1.0, longest / math.sqrt(gap * gap + relaxation * relaxation * sideways))
        for w in range(count):
            work[PREVIOUS, w] = work[POINT, w]
            step = gap * work[NORMAL, w] / steepness + relaxation * work[TANGENT, w]
            work[POINT, w] -= scale * step
        last_margin, last_sideways = margin, sideways
    return np.nan


@inner
def _soil_at_point(soils: Soils, work: Array) -> None:
    """Turn work[POINT] into soil values, with the rate of each against its normal score."""
    for v in range(len(soils.positions)):
        score = 0.0
        for w in range(v + 1):
            score += soils.cholesky[v, w] * work[POINT, w]
        rate = soils.shapes[v, 1]
        value = soils.shapes[v, 0] + rate * score
        if soils.families[v] == LOGNORMAL:
            growth = math.exp(value)
            value, rate = soils.shapes[v, 2] + growth, rate * growth
        elif soils.families[v] == TABULATED:
            value, rate = _look_up(soils.quantiles[v], score)
        work[VALUES, soils.positions[v]], work[RATES, v] = value, rate


@inner
def _look_up(quantiles: Array, score: float) -> tuple[float, float]:
    """Return a value and its rate from a quadratic spline: FORM stalls on a kinked one."""
    density = (len(quantiles) - 1) / (2 * TABLE_REACH)
    place = (score + TABLE_REACH) * density
    k = int(min(max(place + 0.5, 1.0), len(quantiles) - 2.0))
    t = min(max(place - k, -0.5), 0.5)
    rise = (quantiles[k + 1] - quantiles[k - 1]) / 2
    bend = quantiles[k + 1] - 2 * quantiles[k] + quantiles[k - 1]
    rate = rise + t * bend
    value = quantiles[k] + t * rise + (t * t / 2 + 0.125) * bend
    return value + rate * (place - k - t), rate * density


@inner
def _normal_at_point(soils: Soils, work: Array) -> tuple[float, float, float]:
    """Put the gradient in standard space in work[NORMAL].

    Returns its length, its product with the point, and the point's distance from the origin.
    """
    steepness = outward = radius = 0.0
    for w in range(len(soils.positions)):
        total = 0.0
        for v in range(w, len(soils.positions)):
            total += soils.cholesky[v, w] * work[RATES, v] * work[GRADIENT, soils.positions[v]]
        work[NORMAL, w] = total
        steepness += total * total
        outward += total * work[POINT, w]
        radius += work[POINT, w] * work[POINT, w]
    return math.sqrt(steepness), outward, math.sqrt(radius)
