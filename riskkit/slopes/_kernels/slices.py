"""Cutting the mass above an arc into the rows of a slice table."""

import math

import numpy as np

from riskkit.slopes._arrays import (
    AREA,
    COS,
    LAYER,
    LEAN,
    LEFT,
    SIN,
    THRUST,
    UPLIFT,
    WIDTH,
    Arc,
    Array,
    Section,
)
from riskkit.slopes._kernels import inner
from riskkit.slopes._kernels.crack import crack_thrust, crack_x
from riskkit.slopes._kernels.geometry import crossings, interval, sag


@inner
def cut_slices(section: Section, arc: Arc, count: int, soil: Array, table: Array) -> int:
    """Fill `table` and return the number of slices, or 0 if nothing drives the mass.

    Inclinations are signed so that the driving force is positive, whichever way the slope faces.
    """
    n, drive, weight = _fill(section, arc, count, soil, table)
    side = -1.0 if drive < 0 else 1.0  # on which the slip has its head
    if section.crack_depth and abs(drive) > 1e-4 * weight:
        xc, yc, radius, left, right = arc
        at = crack_x(section, arc, side)
        arc = (xc, yc, radius, left, at) if side > 0 else (xc, yc, radius, at, right)
        n, drive, weight = _fill(section, arc, count, soil, table)
        if n:
            thrust = side * crack_thrust(section, arc, at)
            table[n - 1 if side > 0 else 0, THRUST] += thrust
            drive += thrust
    if side < 0:
        for i in range(n):
            table[i, SIN] = table[i, LEAN] = -table[i, SIN]
            table[i, THRUST] = -table[i, THRUST]
    return n if side * drive > 1e-4 * weight else 0


@inner
def _fill(
    section: Section, arc: Arc, count: int, soil: Array, table: Array
) -> tuple[int, float, float]:
    """Return the number of slices, the force that drives them to the left, and their weight."""
    xc, yc, radius, start, stop = arc
    x, tops = section.x, section.tops
    k, n, drive, weight = interval(x, start), 0, 0.0, 0.0
    corner, span = x[k + 1], x[k + 1] - x[k]
    x1, y1 = start, yc - sag(radius, start - xc)
    for i in range(1, _place_edges(section, arc, count, table)):
        if table[i, LEFT] - x1 < 1e-10 * (stop - start) or stop <= start:
            continue
        x0, y0, x1, row = x1, y1, table[i, LEFT], table[n]
        y1 = yc - sag(radius, x1 - xc)
        width, middle = x1 - x0, (x0 + x1) / 2
        while corner < middle and k < len(x) - 2:
            k += 1
            corner, span = x[k + 1], x[k + 1] - x[k]
        along = 1 - (corner - middle) / span
        chord = math.sqrt(width * width + (y1 - y0) * (y1 - y0))
        base = (y0 + y1) / 2 - chord * chord * chord / (12 * radius * width)  # the arc's mean level
        sin, floor, layer = (y1 - y0) / chord, base, 0
        for j in range(len(tops) - 1, -1, -1):
            top = tops[j, k] + along * (tops[j, k + 1] - tops[j, k])
            if top > base:
                layer = max(layer, j)
            area = row[AREA + j] = max(top - floor, 0.0) * width
            floor = max(floor, top)
            weight += area * soil[3 * j + 2]
            drive += area * soil[3 * j + 2] * sin
        for j in range(len(section.strips)):
            covered = width if section.strips[j, 0] < middle < section.strips[j, 1] else 0.0
            row[AREA + len(tops) + j] = covered
            weight += covered * soil[3 * len(tops) + j]
            drive += covered * soil[3 * len(tops) + j] * sin
        uplift = thrust = 0.0
        if len(section.water):
            uplift, thrust = _water_forces(section, arc, k, middle, width, base, floor)
        drive += thrust
        row[LEFT], row[WIDTH], row[LAYER] = x0, width, layer
        row[SIN], row[LEAN], row[COS] = sin, sin, width / chord
        row[UPLIFT], row[THRUST] = uplift, thrust
        n += 1
    return n, drive, weight


@inner
def _place_edges(section: Section, arc: Arc, count: int, table: Array) -> int:
    """Put the slices' edges in order in the LEFT column, and return how many there are."""
    xc, yc, radius, left, right = arc
    x, tops = section.x, section.tops
    # Equal angles, not equal widths, keep the steep end of the arc accurate.
    sin = max((left - xc) / radius, -1.0)
    turn = (math.asin(min((right - xc) / radius, 1.0)) - math.asin(sin)) / count
    cos, turn_sin, turn_cos = math.sqrt(1 - sin * sin), math.sin(turn), math.cos(turn)
    for i in range(count):
        table[i, LEFT] = xc + radius * sin
        sin, cos = sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin
    table[0, LEFT], table[count, LEFT] = left, right
    edges = count + 1
    for k in range(interval(x, left), interval(x, right) + 1):
        for j in range(len(tops)):
            cuts = (x[k] - xc, np.nan)  # a corner of the ground, then each layer's top
            if j:
                y0, y1 = tops[j, k] - yc, tops[j, k + 1] - yc
                cuts = crossings(x[k] - xc, y0, x[k + 1] - xc, y1, radius)
            for cut in cuts:
                if left < xc + cut < right:
                    i = edges
                    while table[i - 1, LEFT] > xc + cut:
                        table[i, LEFT] = table[i - 1, LEFT]
                        i -= 1
                    table[i, LEFT] = xc + cut
                    edges += 1
    return edges


@inner
def _water_forces(
    section: Section, arc: Arc, k: int, middle: float, width: float, base: float, ground: float
) -> tuple[float, float]:
    """Return the water's net uplift on a slice, and its moment over the radius."""
    x, water = section.x, section.water
    gradient = (water[k + 1] - water[k]) / (x[k + 1] - x[k])
    surface = water[k] + gradient * (middle - x[k])
    uplift = section.water_unit_weight * max(min(surface, ground) - base, 0.0) * width
    if surface <= ground:
        return uplift, 0.0
    # Standing water presses on the ground, sideways as well as down.
    rise = width * (section.tops[0, k + 1] - section.tops[0, k]) / (x[k + 1] - x[k])
    moment = (surface - ground) * (width * (middle - arc[0]) - rise * (arc[1] - ground))
    moment += (gradient * width - rise) * (width * width + rise * rise) / 12
    return uplift, section.water_unit_weight * moment / arc[2]
