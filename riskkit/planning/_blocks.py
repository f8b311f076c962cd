"""The relaxation of a large knapsack as several like ones: HiGHS's time outgrows its input."""

from __future__ import annotations

import numpy as np

from riskkit.planning._highs import relax
from riskkit.planning._knapsack import Floats, Knapsack

_BLOCK_CHOICES = 60_000
_TIGHT = 5e-4


def relax_in_blocks(knapsack: Knapsack, deadline: float) -> tuple[Floats, Floats] | None:
    """Return prices and shares, as `relax` does. Any prices give a sound bound.

    Returns None for a small knapsack, or if the blocks are too unlike for the bound to be tight.
    """
    blocks = len(knapsack.group) // _BLOCK_CHOICES
    if not 2 <= blocks <= len(knapsack.starts):
        return None
    # Dealing the groups out by size makes the blocks alike.
    by_size = np.argsort(np.maximum.reduceat(knapsack.size, knapsack.starts), kind="stable")
    block_of = (np.argsort(by_size) % blocks)[knapsack.group]
    prices, shares = np.zeros(len(knapsack.capacity)), np.zeros(len(knapsack.group))
    for block in range(blocks):
        relaxed = relax(knapsack.part(block_of == block, knapsack.capacity / blocks), deadline)
        if relaxed is None or not relaxed[1].any():
            return None
        prices += relaxed[0] / blocks
        shares[block_of == block] = relaxed[1]
    # Each block splits a few jobs. Relaxing those together leaves as few as one block would.
    split = knapsack.split_groups(shares)[knapsack.group]
    if split.any() and (relaxed := relax(knapsack.left_for(split, shares), deadline)):
        shares[split] = relaxed[1]
    merit = knapsack.benefit - prices @ knapsack.use
    bound = prices @ knapsack.capacity + merit[knapsack.best(merit)].sum()
    return (prices, shares) if bound - shares @ knapsack.benefit <= _TIGHT * abs(bound) else None
