"""A decision diagram as flat arrays, and its probability."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from riskkit.faulttree._manager import Nodes

_WORTH_COMPILING = 2e7  # node evaluations; below this, loading numba costs more than it saves
_BATCH_CELLS = 2**21


class Layout(NamedTuple):
    """What the variables of a diagram stand for. Module 0 is the top."""

    events: list[int]  # for each variable, its event, or -1 for a module
    inner: dict[int, int]  # for each variable that is a module, which one
    blocks: list[range]  # for each module, its variables
    coherent: bool


class Diagram:
    """The diagrams of all modules. Every node comes after the nodes that it needs."""

    def __init__(self, nodes: Nodes, layout: Layout) -> None:
        self.nodes, self.layout = nodes, layout
        self.root = nodes.roots[0]
        self.size = len(nodes.variable)
        starts = (np.flatnonzero(np.diff(nodes.variable)) + 1).tolist()
        #: The nodes of each variable, from the last variable to the first.
        self.levels = {
            int(nodes.variable[start]): slice(start, stop)
            for start, stop in zip(starts, [*starts[1:], self.size], strict=False)
        }

    def module_root(self, variable: int) -> int | None:
        module = self.layout.inner.get(variable)
        return None if module is None else self.nodes.roots[module]

    def value_of(self, variable: int, by_event: np.ndarray, by_node: Any) -> Any:
        """A variable's value: its event's, or that of the root of the module that it stands for."""
        root = self.module_root(variable)
        return by_event[self.layout.events[variable]] if root is None else by_node[root]

    def probability(self, events: np.ndarray, total_trials: int = 0) -> np.ndarray:
        """The top's probability for each column of `events`, which has a row for each event.

        `total_trials` is the size of the whole job, where this call is one batch of it.
        """
        trials = events.shape[1]
        if trials > 1 and self.size * max(trials, total_trials) > _WORTH_COMPILING:
            from riskkit.faulttree._kernels import top_probabilities

            return top_probabilities(*self._program, np.ascontiguousarray(events))
        step = max(1, _BATCH_CELLS // self.size)
        batches = [events[:, start : start + step] for start in range(0, trials, step)]
        return np.concatenate([self.node_probabilities(each)[self.root].copy() for each in batches])

    def node_probabilities(self, events: np.ndarray) -> np.ndarray:
        """Shannon's expansion, a level at a time. It adds only, so small values stay exact."""
        values = np.zeros((self.size, events.shape[1]))
        values[1] = 1
        for variable, level in self.levels.items():
            chance = self.value_of(variable, events, values)
            high, low = values[self.nodes.high[level]], values[self.nodes.low[level]]
            values[level] = chance * high + (1 - chance) * low
        return values

    @cached_property
    def _program(self) -> tuple[np.ndarray, int, int]:
        from riskkit.faulttree._kernels import assign_slots

        sources = [
            -1 - event if event >= 0 else self.module_root(variable)
            for variable, event in enumerate(self.layout.events)
        ]
        source = np.array([*sources, 0], np.int32)[self.nodes.variable]
        return assign_slots(source, self.nodes.high, self.nodes.low, self.root)
