"""How much each event matters to the top."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from riskkit.errors import InputError, RiskkitWarning
from riskkit.faulttree._cut_sets import rebuilt
from riskkit.faulttree._diagram import Diagram, Layout
from riskkit.faulttree._logic import Logic
from riskkit.faulttree._manager import export, node_limit, with_manager

_BATCH_CELLS = 2**22
_AFFORDABLE = 10**7  # nodes times variables, for an exact Fussell-Vesely that nobody asked for


def importance_measures(
    logic: Logic, chances: np.ndarray, fussell_vesely: bool | None
) -> dict[str, np.ndarray]:
    top = float(logic.diagram.probability(chances[:, None])[0])
    if top == 0 or not len(chances):
        raise InputError(f"{logic.title} has a probability of {top:g}, so no event is important")
    failed, working = (conditional_probabilities(logic.diagram, chances, s) for s in (1.0, 0.0))
    with np.errstate(divide="ignore"):
        reduction = top / working
    measures = {
        "probability": chances,
        "birnbaum": failed - working,
        "criticality": (failed - working) * chances / top,
    }
    if fussell_vesely is not False:
        measures["fussell_vesely"] = _unions(logic, chances, top, bool(fussell_vesely)) / top
    return measures | {
        "diagnosis": failed * chances / top,
        "achievement_worth": failed / top,
        "reduction_worth": reduction,
    }


def _unions(logic: Logic, chances: np.ndarray, top: float, insist: bool) -> np.ndarray:
    levels, blocks = logic.diagram.levels, logic.diagram.layout.blocks
    sizes = {variable: level.stop - level.start for variable, level in levels.items()}
    work = sum(len(block) * sum(sizes.get(i, 0) for i in block) for block in blocks)
    cause = "is costly"
    advice = "pass fussell_vesely=True to spend the time, or False to leave it out"
    if insist or work <= _AFFORDABLE:
        any_cut_set = logic.monotone.probability(chances[:, None])[0]
        nodes = node_limit(logic.memory_limit)
        if not math.isclose(any_cut_set, top, rel_tol=1e-12):
            cause = "is not defined, as negation lets a cut set fail while the gate does not,"
            advice = "pass fussell_vesely=False to leave it out"
        elif (unions := cut_set_unions(logic.monotone, chances, nodes)) is not None:
            return unions
        else:
            advice = "raise memory_limit, or pass fussell_vesely=False to leave it out"
    warnings.warn(
        f"the exact Fussell-Vesely importance of {logic.title} {cause} and was left blank; "
        f"{advice}. Criticality is close to it when events are rare",
        RiskkitWarning,
        stacklevel=4,
    )
    return np.full(len(chances), np.nan)


def conditional_probabilities(diagram: Diagram, chances: np.ndarray, state: float) -> np.ndarray:
    """The top's probability with each event in turn fixed at `state`.

    These are computed afresh: derived from a slope, an exact 0 would be lost to rounding.
    """
    step = max(32, _BATCH_CELLS // len(chances))
    results = []
    for start in range(0, len(chances), step):
        rows = np.arange(start, min(start + step, len(chances)))
        table = np.repeat(chances[:, None], len(rows), axis=1)
        table[rows, rows - start] = state
        results.append(diagram.probability(table, 2 * len(chances)))
    return np.concatenate(results)


def cut_set_unions(coherent: Diagram, chances: np.ndarray, nodes: int) -> np.ndarray | None:
    """For each event, the probability that a minimal cut set with that event has failed.

    None if that takes more than `nodes` nodes.
    """
    layout = coherent.layout
    values = coherent.node_probabilities(chances[:, None])[:, 0]
    own = np.array([coherent.value_of(i, chances, values) for i in range(len(layout.events))])
    cache = min(2**22, 4096 + 64 * coherent.size)
    rests = with_manager(lambda m: _rests(m, coherent, own), 2 * len(own), nodes, cache)
    if rests is None:
        return None
    unions, above = np.zeros(len(chances)), {0: 1.0}
    for module, block in enumerate(layout.blocks):  # modules are independent, so these multiply
        for variable in block:
            if variable in layout.inner:
                above[layout.inner[variable]] = above[module] * rests[variable]
            else:
                unions[layout.events[variable]] = above[module] * rests[variable] * own[variable]
    return unions


def _rests(manager: Any, diagram: Diagram, chances: np.ndarray) -> list[float]:
    """For each variable, the probability of the rest of one of its minimal cut sets in its module.

    That is so when some of the failures that have happened would make the variable critical.
    Variable 2i is a failure that has happened, and 2i + 1 is its place in the chosen subset.
    """
    from oxidd.util import BooleanOperator

    chosen = [manager.var(2 * i + 1) for i in range(len(chances))]
    ends = [manager.false(), manager.true()]
    roots = rebuilt(diagram, chosen, ends, lambda x, high, low: x.ite(high, low))
    rests = []
    for root, block in zip(roots, diagram.layout.blocks, strict=True):
        is_subset = all_chosen = manager.true()
        for i in reversed(block):
            is_subset &= chosen[i].imp(manager.var(2 * i))
            all_chosen &= chosen[i]
        for i in block:
            critical = root.unique(chosen[i])
            rest = critical.apply_exists(BooleanOperator.AND, is_subset, all_chosen)
            rests.append(_probability(manager, rest, chances))
    return rests


def _probability(manager: Any, function: Any, chances: np.ndarray) -> float:
    nodes = export(manager, [function])
    layout = Layout([i // 2 for i in range(2 * len(chances))], {}, [], coherent=True)
    return float(Diagram(nodes, layout).probability(chances[:, None])[0])
