"""The search for the least index or, if no soil value is random, the least factor of safety."""

import math

import numpy as np

from riskkit.slopes._arrays import Arc, Array, Search
from riskkit.slopes._kernels import entry, inner
from riskkit.slopes._kernels.bishop import factor_of_safety
from riskkit.slopes._kernels.form import form_index
from riskkit.slopes._kernels.geometry import only_bears
from riskkit.slopes._kernels.slices import cut_slices
from riskkit.slopes._kernels.trials import arc_of, trial_arc, trial_fan

SCAN_TOLERANCE = 0.02
SCAN_SLICES = 10  # the scan only chooses where descents start
FINEST_STEP = 0.002  # of the scan's grid
MOST_MOVES = 500


@entry
def find_critical(search: Search, scores: Array, places: Array, starts: int) -> Arc:
    """Scan a grid of trial arcs, then descend from its best hollows. NaN if none has a score.

    `scores` receives the grid, by layer, a, b and depth; `places` is three rows of scratch space.
    """
    _scan(search, scores, places[0])
    best, home = np.inf, places[0]
    floor = -np.inf
    for _ in range(starts):
        floor = _next_hollow(scores, floor, home)
        if floor == np.inf or floor > best + 0.4 * max(abs(best), 2.0):
            break
        score = _descend(search, home, places[1], 1 / (scores.shape[3] - 1), best)
        if score < best:
            best = score
            for axis in range(4):
                places[2, axis] = home[axis]
    return trial_arc(search.section, search.stations, places[2], search.minimum_depth)


@inner
def _score(search: Search, trial: Array, tolerance: float) -> float:
    arc = trial_arc(search.section, search.stations, trial, search.minimum_depth)
    return _score_arc(search, arc, search.slices, tolerance, np.inf)


@inner
def _score_arc(search: Search, arc: Arc, slices: int, tolerance: float, too_high: float) -> float:
    soils, table = search.soils, search.table
    if math.isnan(arc[2]) or only_bears(search.section, arc):
        return np.inf
    n = cut_slices(search.section, arc, slices, soils.means, table)
    if n == 0:
        return np.inf
    if len(soils.positions):
        return max(form_index(table, n, soils, search.work, tolerance, too_high), -1e9)
    return factor_of_safety(table, n, soils.means)


@inner
def _scan(search: Search, scores: Array, trial: Array) -> None:
    layers, size, _, depths = scores.shape
    best, slices = np.inf, min(search.slices, SCAN_SLICES)
    for layer in range(layers):
        for a in range(size):
            for b in range(a + 1, size):
                if search.section.symmetric and a + b >= size:
                    continue
                trial[0], trial[1], trial[2] = layer, a, b
                fan = trial_fan(search.section, search.stations, trial, search.minimum_depth)
                for depth in range(depths):
                    arc = arc_of(fan, depth / (depths - 1))
                    score = _score_arc(search, arc, slices, SCAN_TOLERANCE, best + 2)
                    scores[layer, a, b, depth] = score
                    best = score if score < best else best


@inner
def _next_hollow(scores: Array, floor: float, trial: Array) -> float:
    """Find the least score above `floor` that no neighbour betters, with its place in `trial`."""
    layers, size, _, depths = scores.shape
    least = np.inf
    for layer in range(layers):
        for a in range(size):
            for b in range(a + 1, size):
                for depth in range(depths):
                    score = scores[layer, a, b, depth]
                    if not floor < score < least:
                        continue
                    lowest = True
                    for i, j, k in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
                        if a + i < size and b + j < size and depth + k < depths:
                            lowest &= not scores[layer, a + i, b + j, depth + k] < score
                        if a >= i and b >= j and depth >= k:
                            lowest &= not scores[layer, a - i, b - j, depth - k] < score
                    if lowest:
                        least = score
                        trial[0], trial[1], trial[2], trial[3] = layer, a, b, depth / (depths - 1)
    return least


@inner
def _descend(search: Search, home: Array, here: Array, depth_step: float, best: float) -> float:
    """Move `home` downhill by Hooke and Jeeves's pattern search, and return its score."""
    step, at_home, leapt = 0.5, np.inf, True
    for axis in range(4):
        here[axis] = home[axis]
    for _ in range(MOST_MOVES):
        score = _score(search, here, 1e-4 * step) if leapt else at_home
        score = _explore(search, here, score, step, depth_step)
        if score < at_home - 1e-5:
            at_home, leapt = score, True
            for axis in range(1, 4):
                leap = _within(search, axis, 2 * here[axis] - home[axis])
                home[axis], here[axis] = here[axis], leap
            continue
        step, leapt = step if leapt else step / 2, False
        for axis in range(1, 4):
            here[axis] = home[axis]
        hopeless = step < 0.1 and at_home > best + 0.05 * max(abs(best), 2.0)
        if step < FINEST_STEP or hopeless:
            break
    return at_home


@inner
def _explore(search: Search, here: Array, score: float, step: float, depth_step: float) -> float:
    """Try a step each way along each axis, keeping those that lower the score."""
    score = score if score < np.inf else np.inf  # anything betters a NaN
    for axis in range(1, 4):
        before, stride = here[axis], step * depth_step if axis == 3 else step
        for move in (stride, -stride):
            here[axis] = _within(search, axis, before + move)
            if here[axis] != before:
                trial = _score(search, here, 1e-4 * step)
                if trial < score - 1e-7:
                    score = trial
                    break
            here[axis] = before
    return score


@inner
def _within(search: Search, axis: int, value: float) -> float:
    return min(max(value, 0.0), 1.0 if axis == 3 else len(search.stations) - 1.0)
