"""Minimal cut sets, held as a zero-suppressed diagram and so counted without being listed."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import count, islice
from typing import Any

import numpy as np
import scipy

from riskkit.faulttree._diagram import Diagram
from riskkit.faulttree._manager import Nodes, export, node_limit, too_large, with_manager

Rule = Callable[[Any, Any, Any], Any]  # a node's function from its variable and its two children


def rebuilt(
    diagram: Diagram, variables: Sequence[Any], terminals: list[Any], rule: Rule
) -> list[Any]:
    """Each module's root after `rule` is applied to every node, children first."""
    made = list(terminals)
    for variable, high, low in islice(zip(*diagram.nodes.as_lists(), strict=True), 2, None):
        made.append(rule(variables[variable], made[high], made[low]))
    return [made[root] for root in diagram.nodes.roots]


def monotone(diagram: Diagram, what: str, memory_limit: float) -> Diagram:
    """The least coherent function that holds wherever this one does: negated events drop out."""
    if diagram.layout.coherent:
        return diagram

    def work(manager: Any) -> Nodes:
        variables = [manager.var(i) for i in range(manager.num_vars())]
        ends = [manager.false(), manager.true()]
        return export(manager, rebuilt(diagram, variables, ends, lambda x, a, b: x.ite(a | b, b)))

    nodes = _convert(diagram, work, what, memory_limit, sets=False)
    return Diagram(nodes, diagram.layout._replace(coherent=True))


def minimal_cut_sets(coherent: Diagram, what: str, memory_limit: float) -> CutSets:
    """A set is minimal with x if, less x, it is minimal given x and is not one without x."""

    def work(manager: Any) -> Nodes:
        variables = [manager.singleton(i) for i in range(manager.num_vars())]
        ends = [manager.empty(), manager.base()]
        roots = rebuilt(coherent, variables, ends, lambda x, a, b: x.make_node(a - b, b))
        return export(manager, roots)

    return CutSets(
        Diagram(_convert(coherent, work, what, memory_limit, sets=True), coherent.layout)
    )


def _convert(
    diagram: Diagram, work: Callable[[Any], Nodes], what: str, memory_limit: float, *, sets: bool
) -> Nodes:
    cache = min(2**22, 4096 + 4 * diagram.size)
    nodes = with_manager(
        work, len(diagram.layout.events), node_limit(memory_limit), cache, sets=sets
    )
    if nodes is None:
        raise too_large(f"finding the cut sets of {what}", memory_limit)
    return nodes


class CutSets:
    """A family of sets of events, by their numbers."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    def weighted(self, weights: np.ndarray) -> np.ndarray:
        """For each node, the sum over its sets of the product of their events' `weights`."""
        diagram = self.diagram
        values = np.zeros((diagram.size, *weights.shape[1:]), weights.dtype)
        values[1] = 1
        for variable, level in diagram.levels.items():
            weight = diagram.value_of(variable, weights, values)
            high, low = values[diagram.nodes.high[level]], values[diagram.nodes.low[level]]
            values[level] = weight * high + low
        return values

    def _uniform_sum(self, weight: int) -> int:
        events = max(self.diagram.layout.events, default=0) + 1
        return int(self.weighted(np.full(events, weight, dtype=object))[self.diagram.root])

    @cached_property
    def total(self) -> int:
        return self._uniform_sum(1)

    @cached_property
    def by_order(self) -> list[int]:
        """How many sets have 0, 1, 2... events: the digits of the sum in a base that large."""
        bits = self.total.bit_length() or 1
        packed = self._uniform_sum(1 << bits)
        return [(packed >> at) & ((1 << bits) - 1) for at in range(0, packed.bit_length(), bits)]

    def structural_importance(self, events: int) -> np.ndarray:
        """The sum of 1 / size over an event's sets, as a share of all sets.

        With every weight t, the slope of the sum in one event's weight is the sum of
        t ** (size - 1) over that event's sets, and its integral from 0 to 1 is what is wanted.
        """
        points, factors = scipy.special.roots_sh_legendre(len(self.by_order) // 2 + 1)
        slopes = sum(
            f * self._slopes(np.full(events, t)) for t, f in zip(points, factors, strict=True)
        )
        return np.asarray(slopes / max(self.total, 1))

    def _slopes(self, weights: np.ndarray) -> np.ndarray:
        diagram, values = self.diagram, self.weighted(weights)
        reach, slopes = np.zeros(diagram.size), np.zeros(len(weights))
        reach[diagram.root] = 1
        for variable, level in reversed(diagram.levels.items()):
            high, low = diagram.nodes.high[level], diagram.nodes.low[level]
            here = reach[level].copy()
            np.add.at(reach, high, here * diagram.value_of(variable, weights, values))
            np.add.at(reach, low, here)
            if (root := diagram.module_root(variable)) is None:
                slopes[diagram.layout.events[variable]] = here @ values[high]
            else:
                reach[root] += here @ values[high]
        return slopes

    def _least(self, costs: np.ndarray) -> list[float]:
        """For each node, the least cost of any of its sets."""
        diagram = self.diagram
        least = np.zeros(diagram.size)
        least[0] = math.inf
        for variable, level in diagram.levels.items():
            with_it = diagram.value_of(variable, costs, least) + least[diagram.nodes.high[level]]
            least[level] = np.minimum(with_it, least[diagram.nodes.low[level]])
        return list(least.tolist())

    def cheapest_first(
        self, costs: np.ndarray, limits: np.ndarray, limit: float
    ) -> Iterator[tuple[int, ...]]:
        """Sets by their events' total `costs`, leaving out those whose `limits` pass `limit`.

        The least cost of finishing any partial set is known, so each is finished at once along
        its best path, and the turnings not taken wait in a heap.
        """
        diagram = self.diagram
        variable, high, low = diagram.nodes.as_lists()
        cost, used = self._least(costs), self._least(limits)
        variables = range(len(diagram.layout.events))
        roots = [diagram.module_root(i) for i in variables]
        own_cost = [float(diagram.value_of(i, costs, cost)) for i in variables]
        own_use = [float(diagram.value_of(i, limits, used)) for i in variables]
        ticket, top = count(), diagram.root
        heap: list[Any] = [(cost[top], 0, used[top], top, None, ())] if used[top] < math.inf else []
        while heap:
            bound, _, use, node, waiting, chosen = heapq.heappop(heap)
            while use <= limit and (node > 1 or waiting):
                if node == 1:  # a module is complete; go on in the one that holds it
                    node, waiting = waiting
                    continue
                i, yes, no = variable[node], high[node], low[node]
                if roots[i] is None:
                    taken = (yes, waiting, (*chosen, diagram.layout.events[i]))
                else:
                    taken = (roots[i], (yes, waiting), chosen)
                best = (own_cost[i] + cost[yes], own_use[i] + used[yes], taken)
                other = (cost[no], used[no], (no, waiting, chosen))
                if other[0] < best[0]:
                    best, other = other, best
                if other[0] < math.inf and (other_use := use - used[node] + other[1]) <= limit:
                    entry = (bound + other[0] - best[0], next(ticket), other_use, *other[2])
                    heapq.heappush(heap, entry)
                use += best[1] - used[node]
                node, waiting, chosen = best[2]
            if use <= limit:
                yield chosen
