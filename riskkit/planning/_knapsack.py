"""The multiple-choice knapsack: one choice from each group, within several capacities."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Picks: TypeAlias = NDArray[np.intp]  # for each group, the position of its choice

# Costs of 0.1 and 0.2 fit a budget of 0.3, but a real cent over the budget does not.
_ROUNDING = 4e-15


@dataclass(frozen=True)
class Knapsack:
    """Choices ordered by `group`, each with a `benefit` and a column of `use`."""

    group: NDArray[np.intp]
    benefit: Floats
    use: Floats
    capacity: Floats

    @cached_property
    def starts(self) -> Picks:
        """The position of each group's first choice."""
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def size(self) -> Floats:
        """Each choice's use of all capacities, as one number."""
        return (self.use / self.use.max(axis=1, keepdims=True)).sum(axis=0)

    def value(self, picks: Picks | None) -> float:
        """Return the total benefit; any picks are better than none."""
        return -math.inf if picks is None else math.fsum(self.benefit[picks].tolist())

    def spare(self, picks: Picks) -> Floats:
        """Return what is left of each capacity."""
        used = [math.fsum(row) for row in self.use[:, picks].tolist()]
        return self.capacity * (1 + _ROUNDING) - used

    def fits(self, picks: Picks) -> bool:
        """Tell whether every capacity is respected."""
        return bool((self.spare(picks) >= 0).all())

    def best(self, merit: Floats) -> Picks:
        """Pick the first choice of greatest merit in each group."""
        leaders = np.flatnonzero(merit == np.maximum.reduceat(merit, self.starts)[self.group])
        return leaders[np.diff(self.group[leaders], prepend=-1) > 0]

    def swap_in(self, picks: Picks, candidates: Picks, merit: Floats) -> Picks:
        """Try candidates in turn, taking each that fits and has more merit than its rival."""
        swapped, spare = picks.copy(), self.spare(picks)
        for candidate in candidates.tolist():
            group = self.group[candidate]
            rival = swapped[group]
            if merit[candidate] > merit[rival]:
                left = spare - self.use[:, candidate] + self.use[:, rival]
                if left.min() >= 0:
                    swapped[group], spare = candidate, left
        return swapped if self.fits(swapped) else picks

    def within_reach(self, picks: Picks) -> NDArray[np.bool_]:
        """Mark the choices that could replace their group's pick with nothing else changed."""
        extra = self.use - self.use[:, picks[self.group]]
        return np.asarray((extra <= self.spare(picks)[:, None]).all(axis=0))

    def rounded_down(self, shares: Floats) -> Picks:
        """Pick each choice whose share is whole, and the smallest in other groups."""
        return self.best(np.where(shares > 1 - 1e-9, np.inf, -self.size))

    def only(self, kept: NDArray[np.bool_]) -> Knapsack:
        """Return the knapsack with some of its choices, at least one from each group."""
        return Knapsack(self.group[kept], self.benefit[kept], self.use[:, kept], self.capacity)

    def part(self, kept: NDArray[np.bool_], capacity: Floats) -> Knapsack:
        """Return a knapsack of some whole groups, with a capacity of its own."""
        group = np.unique(self.group[kept], return_inverse=True)[1]
        return Knapsack(group, self.benefit[kept], self.use[:, kept], capacity)

    def left_for(self, kept: NDArray[np.bool_], shares: Floats) -> Knapsack:
        """Return a knapsack of some whole groups, with what the others' shares leave."""
        return self.part(kept, self.capacity - self.use[:, ~kept] @ shares[~kept])

    def split_groups(self, shares: Floats) -> NDArray[np.bool_]:
        """Mark the groups that the shares divide among several choices."""
        return np.maximum.reduceat(shares, self.starts) < 1 - 1e-9
