"""From a Boolean graph to a binary decision diagram."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from riskkit.faulttree._diagram import Diagram, Layout
from riskkit.faulttree._graph import FIRST_EVENT, PARITY, TRUE, Graph, simplify
from riskkit.faulttree._manager import Nodes, export, node_limit, too_large, with_manager
from riskkit.faulttree._ordering import ORDERS, Inputs, Modules

TRIAL_NODES = 2**19
_LITTER = 2**21  # new nodes between collections; oxidd itself waits until it is nearly full
_LARGEST_CACHE = 2**22
_ROOM_TO_BEAT = 4  # building takes more nodes than it leaves


def build_diagram(graph: Graph, root: int, what: str, memory_limit: float) -> Diagram:
    """Try each variable order on a small budget; the one that gets furthest gets the rest."""
    root = simplify(graph, root)
    if abs(root) < graph.first_gate:
        return _trivial(root)
    modules = Modules(graph, root)
    limit = node_limit(memory_limit)
    cache = _cache_size(graph, modules)
    attempts = []
    for order in ORDERS:
        attempts.append(_Builder(graph, root, modules, order))
        if diagram := attempts[-1].run(min(TRIAL_NODES, limit), cache):
            return diagram
    furthest = max(attempts, key=lambda attempt: attempt.gates_built)
    if limit > TRIAL_NODES and (diagram := furthest.run(limit, _LARGEST_CACHE)):
        return diagram
    raise too_large(what, memory_limit)


def smallest_diagram(graph: Graph, root: int, known: Diagram, memory_limit: float) -> Diagram:
    """Try every order, briefly, for a diagram smaller than the one that is `known`."""
    root = simplify(graph, root)
    if abs(root) < graph.first_gate:
        return known
    modules = Modules(graph, root)
    nodes = min(_ROOM_TO_BEAT * known.size, node_limit(memory_limit))
    cache = _cache_size(graph, modules)
    built = (_Builder(graph, root, modules, order).run(nodes, cache) for order in ORDERS)
    return min([known, *filter(None, built)], key=lambda diagram: diagram.size)


def _cache_size(graph: Graph, modules: Modules) -> int:
    pairs = sum(len(part) ** 2 for part in modules.parts.values())
    return min(2**18, 32 * (len(graph.gates) + pairs))


def _trivial(root: int) -> Diagram:
    """A constant, a lone event or its negation."""
    if abs(root) == TRUE:
        ends = np.full(2, -1, np.int32)
        nodes = Nodes(ends, ends, ends, [int(root > 0)])
        return Diagram(nodes, Layout([], {}, [range(0)], coherent=True))
    columns = np.array([[-1, -1, 0], [-1, -1, root > 0], [-1, -1, root < 0]], np.int32)
    layout = Layout([abs(root) - FIRST_EVENT], {}, [range(1)], coherent=root > 0)
    return Diagram(Nodes(columns[0], columns[1], columns[2], [2]), layout)


class _Builder:
    """One attempt, with one order of the variables."""

    def __init__(
        self, graph: Graph, root: int, modules: Modules, order: Callable[[Inputs], list[int]]
    ) -> None:
        self.graph, self.root, self.modules = graph, root, modules
        orders = [order(part) for part in modules.parts.values()]
        self.leaves = [node for nodes in orders for node in nodes]
        ends = np.cumsum([0, *map(len, orders)]).tolist()
        self.blocks = [range(start, stop) for start, stop in pairwise(ends)]
        self.gates_built = 0

    def run(self, nodes: int, cache: int) -> Diagram | None:
        self.gates_built = 0
        exported = with_manager(self._build, len(self.leaves), nodes, cache)
        if exported is None:
            return None
        position = {node: i for i, node in enumerate(self.modules.parts)}
        inner = {i: position[node] for i, node in enumerate(self.leaves) if node in position}
        events = [-1 if i in inner else node - FIRST_EVENT for i, node in enumerate(self.leaves)]
        return Diagram(exported, Layout(events, inner, self.blocks, self.modules.coherent))

    def _build(self, manager: Any) -> Nodes:
        roots = []
        for part, block in zip(self.modules.parts.values(), self.blocks, strict=True):
            roots.append(self._module(manager, part, block))
        if self.modules.idle[abs(self.root)] == (self.root > 0):
            roots[0] = ~roots[0]
        return export(manager, roots)

    def _module(self, manager: Any, part: Inputs, block: range) -> Any:
        """Each node is held as its failure, so that a coherent tree needs no negation."""
        held = {self.leaves[i]: manager.var(i) for i in block}
        uses = Counter(item for inputs in part.values() for item in inputs)
        kept = manager.approx_num_inner_nodes()
        for node, inputs in part.items():
            if manager.approx_num_inner_nodes() > kept + max(_LITTER, kept // 2):
                manager.gc()
                kept = manager.approx_num_inner_nodes()
            held[node] = self._gate(manager, node, held)
            self.gates_built += 1
            for item in inputs:
                uses[item] -= 1
                if not uses[item]:
                    del held[item]  # lets oxidd collect it
        return held[node]

    def _gate(self, manager: Any, node: int, held: dict[int, Any]) -> Any:
        threshold, literals = self.graph.gates[node]
        idle = self.modules.idle
        if threshold == PARITY:
            return reduce(operator.xor, _deepest_first([held[abs(item)] for item in literals]))
        if idle[node]:  # fewer than k hold when more than n - k do not
            threshold, literals = len(literals) - threshold + 1, tuple(-item for item in literals)
        inputs = _deepest_first(
            [~held[abs(i)] if idle[abs(i)] == (i > 0) else held[abs(i)] for i in literals]
        )
        if threshold in (1, len(inputs)):
            return reduce(operator.or_ if threshold == 1 else operator.and_, inputs)
        reached = [manager.true()] + [manager.false()] * threshold
        for position, item in enumerate(inputs):
            still_useful = max(threshold - (len(inputs) - position), 0)
            for count in range(min(threshold, position + 1), still_useful, -1):
                reached[count] = item.ite(reached[count - 1], reached[count])
        return reached[threshold]


def _deepest_first(functions: list[Any]) -> list[Any]:
    """Joining from the bottom up adds to a diagram without rewriting it."""
    return sorted(functions, key=lambda function: -(function.node_level() or 0))
