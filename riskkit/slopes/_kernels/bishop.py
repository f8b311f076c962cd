"""Bishop's equation on a slice table: solved for F, and as a limit state at F = 1."""

import math

import numpy as np

from riskkit.slopes._arrays import (
    AREA,
    COS,
    FRICTION,
    LAYER,
    LEAN,
    M_ALPHA_FLOOR,
    SIN,
    STRENGTH,
    THRUST,
    UPLIFT,
    WIDTH,
    Array,
)
from riskkit.slopes._kernels import inner

RADIANS = math.pi / 180


@inner
def _friction(angle: float) -> float:
    """Return tan(phi). An unbounded distribution may stray beyond a right angle."""
    return math.tan(min(max(angle, -89.0), 89.0) * RADIANS)


@inner
def _counts(table: Array, soil: Array) -> tuple[int, int]:
    """Return the numbers of layers and of loads: a layer has three soil values, and a load one."""
    columns = table.shape[1] - AREA
    layers = (len(soil) - 1 - columns) // 2
    return layers, columns - layers


@inner
def _load_slices(table: Array, n: int, soil: Array) -> tuple[float, float]:
    """Fill the scratch columns, and return the driving force and the summed strength."""
    (layers, loads), layer = _counts(table, soil), -1
    drive = total = tan = 0.0
    for i in range(n):
        if table[i, LAYER] != layer:
            layer = int(table[i, LAYER])
            tan = _friction(soil[3 * layer + 1])
        weight = 0.0
        for j in range(layers):
            weight += table[i, AREA + j] * soil[3 * j + 2]
        load = 0.0
        for j in range(loads):
            load += table[i, AREA + layers + j] * soil[3 * layers + j]
        effective = max(weight * (1 - soil[-1]) - (table[i, UPLIFT] - load), 0.0)
        table[i, STRENGTH] = strength = soil[3 * layer] * table[i, WIDTH] + effective * tan
        table[i, FRICTION] = table[i, LEAN] * tan
        drive += (weight + load) * table[i, SIN] + table[i, THRUST]
        total += strength
    return drive, total


@inner
def factor_of_safety(table: Array, n: int, soil: Array) -> float:
    """Solve Bishop's equation for F on the first `n` slices; NaN if that does not converge.

    Newton's method runs on the reciprocal of the mobilised shear, which is nearly linear in F.
    Plain substitution crawls on steep slopes.
    """
    drive, strength = _load_slices(table, n, soil)
    if drive <= 0:
        return np.inf
    factor = max(strength / drive, 1e-3)  # the answer if every base were level
    for _ in range(60):
        shear = rate = 0.0
        for i in range(n):
            cos = table[i, COS]
            divisor = factor * cos + table[i, FRICTION]
            if divisor < M_ALPHA_FLOOR * factor * cos:
                cos *= M_ALPHA_FLOOR
                divisor = factor * cos
            inverse = 1 / divisor
            shear += table[i, STRENGTH] * inverse
            rate += table[i, STRENGTH] * cos * inverse * inverse
        if shear <= 0 or rate <= 0 or factor < 1e-9:
            return 0.0
        step = shear * (shear - drive) / (drive * rate)
        if abs(step) < 1e-5 * factor:
            return factor + step
        factor = max(factor + step, factor / 4)
    return np.nan


@inner
def margin(table: Array, n: int, soil: Array, gradient: Array, spare: Array) -> float:
    """Return the limit state, and put its derivatives by each soil value in `gradient`.

    At failure F = 1, where Bishop's equation needs no iteration. The margin is the logarithm of
    capacity over demand on the safe side, where lognormal strengths make that nearly linear.
    """
    (layers, loads), dry = _counts(table, soil), 1 - soil[-1]
    capacity = demand = tan = 0.0
    layer = -1
    for p in range(len(soil)):
        gradient[p] = spare[p] = 0.0  # of the capacity, and of the demand
    for i in range(n):
        if table[i, LAYER] != layer:
            layer = int(table[i, LAYER])
            tan = _friction(soil[3 * layer + 1])
        sin, lean, cos, weight = table[i, SIN], table[i, LEAN], table[i, COS], 0.0
        for j in range(layers):
            weight += table[i, AREA + j] * soil[3 * j + 2]
        load = 0.0
        for j in range(loads):
            load += table[i, AREA + layers + j] * soil[3 * layers + j]
        effective = max(weight * dry - (table[i, UPLIFT] - load), 0.0)
        if cos + lean * tan < M_ALPHA_FLOOR * cos:
            cos, lean = M_ALPHA_FLOOR * cos, 0.0
        inverse = 1 / (cos + lean * tan)
        shear = (soil[3 * layer] * table[i, WIDTH] + effective * tan) * inverse
        capacity += shear
        demand += (weight + load) * sin + table[i, THRUST]
        by_weight = tan * inverse if effective > 0 else 0.0
        gradient[3 * layer] += table[i, WIDTH] * inverse
        gradient[3 * layer + 1] += (effective - shear * lean) * inverse * (1 + tan * tan) * RADIANS
        gradient[-1] -= by_weight * weight
        for j in range(layers):
            gradient[3 * j + 2] += by_weight * dry * table[i, AREA + j]
            spare[3 * j + 2] += sin * table[i, AREA + j]
        for j in range(loads):
            gradient[3 * layers + j] += by_weight * table[i, AREA + layers + j]
            spare[3 * layers + j] += sin * table[i, AREA + layers + j]
    if demand <= 0:
        return np.nan
    ratio = capacity / demand
    for p in range(len(soil)):
        gradient[p] = (gradient[p] - ratio * spare[p]) / max(capacity, demand)
    return math.log(ratio) if ratio > 1 else ratio - 1
