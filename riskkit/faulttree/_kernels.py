"""A diagram's probability for many trials, compiled; `Diagram` has the plain form."""

import numpy as np

from riskkit.compiling import compiled

LANES = 64  # trials computed side by side, in vector registers


@compiled(nogil=True)
def assign_slots(
    source: np.ndarray, high: np.ndarray, low: np.ndarray, root: int
) -> tuple[np.ndarray, int, int]:
    """Steps (result, source, high, low) over slots that are reused, so that they stay in cache.

    A source is a node, or -1 - event. Also gives the number of slots and the root's.
    """
    size = len(source)
    last_use = np.zeros(size, np.int32)
    for node in range(2, size):
        last_use[high[node]] = last_use[low[node]] = last_use[max(source[node], 0)] = node
    last_use[0] = last_use[1] = last_use[root] = size
    steps = np.empty((size - 2, 4), np.int32)
    slot, free = np.empty(size, np.int32), np.empty(size, np.int32)
    slot[0], slot[1] = 0, 1
    slots, spare = 2, 0
    for node in range(2, size):
        if spare:
            spare -= 1
            slot[node] = free[spare]
        else:
            slot[node] = slots
            slots += 1
        steps[node - 2, 0] = slot[node]
        steps[node - 2, 1] = source[node] if source[node] < 0 else slot[source[node]]
        steps[node - 2, 2] = slot[high[node]]
        steps[node - 2, 3] = slot[low[node]]
        for used in (high[node], low[node], source[node]):
            if used > 1 and last_use[used] == node:
                last_use[used] = size
                free[spare] = slot[used]
                spare += 1
    return steps, slots, slot[root]


@compiled(nogil=True)
def top_probabilities(steps: np.ndarray, slots: int, root: int, events: np.ndarray) -> np.ndarray:
    trials = events.shape[1]
    result = np.empty(trials)
    values = np.zeros((slots, LANES))
    values[1] = 1.0
    chance = np.zeros(LANES)
    for start in range(0, trials, LANES):
        width = min(LANES, trials - start)
        loaded = 0
        for step in range(len(steps)):
            target, source = np.uint32(steps[step, 0]), steps[step, 1]
            high, low = np.uint32(steps[step, 2]), np.uint32(steps[step, 3])
            if source >= 0:
                for lane in range(LANES):
                    chance[lane] = values[source, lane]
            elif source != loaded:
                for lane in range(width):
                    chance[lane] = events[-1 - source, start + lane]
            loaded = source
            for lane in range(values.shape[1]):
                p = chance[lane]
                values[target, lane] = p * values[high, lane] + (1.0 - p) * values[low, lane]
        for lane in range(width):
            result[start + lane] = values[root, lane]
    return result
