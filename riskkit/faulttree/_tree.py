"""The fault tree, and every question that can be put to it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, unknown_name
from riskkit.faulttree import _sampling, _sensitivity
from riskkit.faulttree._importance import importance_measures
from riskkit.faulttree._logic import Logic
from riskkit.faulttree._model import Model
from riskkit.faulttree._sampling import Simulation, whole

MAX_LISTED = 1_000_000
_IMPOSSIBLE = 1e4  # stands for -log(0), beyond any float's, so that such sets are listed last


class FaultTree(Model):
    """A fault tree. It does not change once made; `with_events` gives an altered copy.

    Parameters
    ----------
    gates
        By name, a formula such as ``"a or (b and not c)"`` or ``"atleast(2, a, b, c)"``, or a
        `Gate`.
    events
        By name: a probability; a frozen SciPy distribution of it; a failure model such as
        `occurrence`; True or False for a house event; or None where only the logic is wanted.
    top
        Needed only where several gates are used by no other.
    labels
        Descriptions of gates and events, by name.
    common_causes
        `CommonCause` groups by name.
    mission_time
        The time for failure models that state none, in the unit of their rates.
    memory_limit
        MiB for decision diagrams. A tree that needs more is refused with advice.
    time_unit
        That unit: ``"hours"``, ``"days"`` or ``"years"``. Only `write_open_psa` needs it.

    Examples
    --------
    >>> tree = FaultTree({"top": "(a or b) and (a or c)"}, {"a": 0.1, "b": 0.1, "c": 0.1})
    >>> round(tree.probability(), 6)
    0.109
    >>> [sorted(events) for events in tree.cut_sets()]
    [['a'], ['b', 'c']]
    """

    def __repr__(self) -> str:
        return f"FaultTree of {len(self.gates):,} gates and {len(self._all_events):,} events"

    def basic_events(self, gate: str | None = None) -> list[str]:
        """The basic events below a gate, by default the top."""
        return list(self._logic(gate).events)

    def with_events(self, events: Mapping[str, Any]) -> FaultTree:
        """A copy in which some events have other values. Compiled diagrams are reused."""
        for name in events:
            if any(name in group.members for group in self.common_causes.values()):
                raise InputError(f"{name!r} takes its probability from its common-cause group")
            if name not in self.events:
                raise unknown_name("event", name, self.events)
        definition = self._definition()
        definition["events"].update(events)
        tree = FaultTree(**definition)
        if tree._houses == self._houses:
            tree._logics = self._logics
        return tree

    def with_repeats_separated(self, gate: str | None = None) -> FaultTree:
        """A copy in which each appearance of an event is an event of its own, such as ``a #2``.

        This is a different system. It is here to reproduce studies that assume it.
        """
        top = self._logic(gate).top
        gates, originals = self._separated(top)
        return FaultTree(
            gates,
            {new: self._all_events[old] for new, old in originals.items() if new not in gates},
            labels={new: self.labels[old] for new, old in originals.items() if old in self.labels},
            mission_time=self.mission_time,
            time_unit=self.time_unit,
            memory_limit=self.memory_limit,
        )

    def probability(self, gate: str | None = None, *, method: str = "exact") -> float:
        """The probability of a gate, by default the top, with uncertain inputs at their means.

        Parameters
        ----------
        method
            ``"exact"`` counts a repeated event once. ``"rare_event"`` adds up the minimal cut
            sets. ``"sum"`` adds at each OR gate and multiplies at each AND gate, so counting an
            event once for each appearance (Usman et al. 2021, Equation 6). Both can pass 1.
        """
        logic = self._logic(gate)
        return float(logic.probability(self._chances(logic)[:, None], method)[0])

    def count_cut_sets(self, max_order: int | None = None, *, gate: str | None = None) -> int:
        """The number of minimal cut sets, of at most `max_order` events, without listing them."""
        sets = self._logic(gate).cut_sets
        if max_order is None:
            return sets.total
        return sum(sets.by_order[: whole("max_order", max_order) + 1])

    def cut_sets(
        self,
        max_order: int | None = None,
        *,
        gate: str | None = None,
        by: str = "order",
        most: int | None = None,
    ) -> list[frozenset[str]]:
        """Minimal cut sets. Negated events are dropped from those of a non-coherent tree.

        Parameters
        ----------
        max_order
            Leave out sets of more events than this.
        by
            ``"order"`` lists the smallest first, ``"probability"`` the likeliest.
        most
            Stop after this many. Only those are ever formed, however many the tree has.
        """
        logic = self._logic(gate)
        wanted = self.count_cut_sets(max_order, gate=gate)
        wanted = wanted if most is None else min(wanted, whole("most", most))
        if wanted > MAX_LISTED:
            raise InputError(
                f"{logic.title} has {wanted:,} such cut sets, and at most {MAX_LISTED:,} are "
                "listed; give max_order, or most=100 with by='probability'"
            )
        limit = math.inf if max_order is None else max_order
        sets = logic.cut_sets.cheapest_first(
            self._costs(logic, by), np.ones(len(logic.events)), limit
        )
        return [frozenset(logic.events[i] for i in each) for each in islice(sets, wanted)]

    def _costs(self, logic: Logic, by: str) -> np.ndarray:
        if by == "order":
            return np.ones(len(logic.events))
        if by != "probability":
            raise unknown_name("ordering", by, ["order", "probability"])
        return np.array([-math.log(p) if p else _IMPOSSIBLE for p in self._chances(logic)])

    def cut_set_table(
        self, max_order: int | None = None, *, gate: str | None = None, most: int | None = 20
    ) -> pd.DataFrame:
        """The likeliest minimal cut sets, with their ``events``, ``order`` and ``probability``."""
        sets = [sorted(s) for s in self.cut_sets(max_order, gate=gate, by="probability", most=most)]
        rows = [(", ".join(s), len(s), math.prod(self._points[name] for name in s)) for s in sets]
        index = pd.RangeIndex(1, len(rows) + 1, name="rank")
        return pd.DataFrame(rows, index=index, columns=["events", "order", "probability"])

    def importance(
        self, gate: str | None = None, *, fussell_vesely: bool | None = None
    ) -> pd.DataFrame:
        """Exact importance measures of each basic event, the most critical first.

        With P the gate's probability, p the event's, and P1 and P0 the gate's when the event
        has and has not occurred: ``birnbaum`` is P1 - P0, ``criticality`` (P1 - P0) p / P,
        ``diagnosis`` P1 p / P, ``achievement_worth`` P1 / P and ``reduction_worth`` P / P0,
        which may be infinite. ``fussell_vesely`` is the probability that a minimal cut set with
        the event has failed, over P. It is blank, with a warning, where negation lets a cut set
        fail while the gate does not.

        Parameters
        ----------
        fussell_vesely
            It costs far more than the rest. By default a large tree leaves it blank with a
            warning; True computes it regardless, and False leaves the column out.
        """
        logic = self._logic(gate)
        measures = importance_measures(logic, self._chances(logic), fussell_vesely)
        return _ranked(measures, logic.events, "event", by="criticality")

    def structural_importance(self, gate: str | None = None) -> pd.Series:
        """For each event, the sum of 1 / size over its minimal cut sets, over their number.

        This is Equation 2 of Usman et al. (2021). It needs no probabilities and lists no sets.
        """
        logic = self._logic(gate)
        values = {"structural": logic.cut_sets.structural_importance(len(logic.events))}
        return _ranked(values, logic.events, "event", by="structural")["structural"]

    def simulate(
        self,
        trials: int = 10_000,
        seed: int = 0,
        *,
        gate: str | None = None,
        method: str = "exact",
        sampling: str = "random",
    ) -> Simulation:
        """The distribution of a gate's probability, given the uncertainty of the inputs.

        `sampling` is ``"random"`` or ``"latin_hypercube"``; `method` is as for `probability`.
        With random sampling and one seed, an input draws the same values for every gate and in
        every copy of the tree, so differences between such runs are free of its noise.
        """
        trials, point = _sampling.check_trials(trials, seed), self.probability(gate, method=method)
        samples, ends = _sampling.sample(*self._job(gate, method), trials, seed, sampling)
        return Simulation(self._logic(gate).top, samples, point, sampling, ends)

    def tornado(
        self,
        gate: str | None = None,
        *,
        percentiles: tuple[float, float] = (5, 95),
        method: str = "exact",
    ) -> pd.DataFrame:
        """The gate's probability with each uncertain input ``low`` and ``high`` in turn.

        The other inputs stay at their means, which gives ``point``. The largest ``swing`` is first.
        """
        program, top = self._job(gate, method)
        low, high = _sensitivity.swings(program, top, percentiles).T
        point = np.full(len(low), self.probability(gate, method=method))
        values = {"low": low, "point": point, "high": high, "swing": abs(high - low)}
        return _ranked(values, list(program.inputs.values()), "input", by="swing")

    def sobol(
        self, trials: int = 4096, seed: int = 0, *, gate: str | None = None, method: str = "exact"
    ) -> pd.DataFrame:
        """The share of the variance that each uncertain input causes.

        ``first_order`` is its share alone and ``total`` includes its interactions. `trials` is
        rounded up to a power of two, and the tree is evaluated (inputs + 2) times for each.
        """
        program, top = self._job(gate, method)
        trials = _sampling.check_trials(trials, seed)
        first, total = _sensitivity.sobol_indices(program, top, trials, seed).T
        values = {"first_order": first, "total": total}
        return _ranked(values, list(program.inputs.values()), "input", by="total")

    def _job(self, gate: str | None, method: str) -> tuple[Any, _sampling.Top]:
        logic = self._logic(gate)
        return self._program(logic), lambda table, total: logic.probability(table, method, total)


def _ranked(columns: dict[str, np.ndarray], names: list[str], kind: str, by: str) -> pd.DataFrame:
    """A table from the largest down. Rounding keeps ties in one order on every machine."""
    order = np.argsort([-float(f"{value:.9g}") for value in columns[by]], kind="stable")
    return pd.DataFrame(columns, index=pd.Index(names, name=kind)).iloc[order]
