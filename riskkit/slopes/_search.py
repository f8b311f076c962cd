"""Setting up the search for the critical circle."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from riskkit.slopes._arrays import Arc, Array, Search, Section, Soils

_MOST_CORNERS = 16
_SMALL_SLIP = 0.021  # of the height: just more than a failure of bearing has
_LEVEL = 0.02  # the gradient below which ground drives nothing


class Effort(NamedTuple):
    """How hard to look."""

    parts: int  # into which the full height of a face is divided
    growth: float  # of the gaps between stations on level ground, away from a face
    depths: int  # tried in each layer
    slices: int
    starts: int


# For a face between level ground, in one or two soils; and for any section.
QUICK = Effort(parts=3, growth=2.5, depths=4, slices=12, starts=4)
THOROUGH = Effort(parts=10, growth=1.5, depths=6, slices=25, starts=12)


def critical_arc(
    section: Section, soils: Soils, effort: Effort, minimum_depth: float = 0.0
) -> tuple[Arc | None, int]:
    """Return the arc of least index, or of least factor of safety if no soil value is random.

    The arc is None if none has a finite score. With it comes the number of trial arcs on which
    the solver did not converge.
    """
    from riskkit.slopes._kernels.search import find_critical

    x = stations(section, effort)
    table, work = section.slice_table(effort.slices), soils.form_space()
    search = Search(section, soils, x, effort.slices, minimum_depth, table, work)
    scores = np.full((len(section.tops), len(x), len(x), effort.depths), np.inf)
    arc = find_critical(search, scores, np.zeros((3, 4)), effort.starts)
    return (None if math.isnan(arc[2]) else arc), int(np.isnan(scores).sum())


def stations(section: Section, effort: Effort) -> Array:
    """Return where trial arcs may meet the ground: every corner, and closer near a face."""
    corners = _corners(section)
    heights = [y for _, y in corners]
    gap = (max(heights) - min(heights)) / effort.parts
    found = [corners[0][0]]
    for number, ((x0, y0), (x1, y1)) in enumerate(pairwise(corners), 2):
        if abs(y1 - y0) > _LEVEL * (x1 - x0) or len(corners) == 2:
            parts = max(math.ceil(abs(y1 - y0) / gap - 1e-6), 1 + effort.parts // 3)
            found += [x0 + (x1 - x0) * part / parts for part in range(1, parts)]
        else:
            from_left, from_right = number > 2, number < len(corners)
            offsets = _widening((x1 - x0) / (from_left + from_right), gap, effort.growth)
            found += [x0 + offset for offset in offsets if from_left]
            found += [(x0 + x1) / 2] * (from_left and from_right)
            found += [x1 - offset for offset in reversed(offsets) if from_right]
        found.append(x1)
    beside = _beside_loads(section, corners, gap / 2) if len(section.strips) else []
    return np.unique(found + beside) if beside else np.array(found)


def _beside_loads(
    section: Section, corners: list[tuple[float, float]], reach: float
) -> list[float]:
    """Return stations either side of each brink that a load within `reach` may break off."""
    small, found = _SMALL_SLIP * float(np.ptp(section.tops[0])), []
    for ends in pairwise(corners):
        (foot, low), (brink, high) = sorted(ends, key=lambda corner: corner[1])
        near = any(start - reach < brink < stop + reach for start, stop in section.strips)
        if near and high - low > 2 * small:
            found.append(brink + (foot - brink) * small / (high - low))
            found.append(brink + math.copysign(small, brink - foot))
    return [x for x in found if section.x[0] < x < section.x[-1]]


def _widening(reach: float, gap: float, growth: float) -> list[float]:
    offsets = [0.0]
    while offsets[-1] + 1.5 * gap < reach:
        offsets.append(offsets[-1] + gap)
        gap *= growth
    return offsets[1:]


def _corners(section: Section) -> list[tuple[float, float]]:
    """Return the ends of the ground, its most marked corners, outcrops and the ends of loads."""
    x, ground = section.x, section.tops[0]
    kept, slack = [0, len(x) - 1], 1e-3 * (ground.max() - ground.min())
    while len(kept) < min(_MOST_CORNERS, len(x)):
        misfit = np.abs(ground - np.interp(x, x[kept], ground[kept]))
        if misfit.max() <= slack:
            break
        kept = sorted([*kept, int(misfit.argmax())])
    for buried in section.tops[1:] < ground - 1e-6 * slack:
        changes = np.flatnonzero(buried[1:] != buried[:-1])[:4]
        kept += [k + 1 if buried[k] else k for k in changes]
    kept += [int(np.abs(x - end).argmin()) for end in section.strips.ravel()]
    return [(float(x[k]), float(ground[k])) for k in sorted(set(kept))]
