"""A fault tree's definition, checked: its gates, events, common causes and labels."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.faulttree._events import CommonCause, group_events
from riskkit.faulttree._expressions import Program, as_value, own_copy
from riskkit.faulttree._gates import Gate, parse_formula, rename
from riskkit.faulttree._logic import Logic, names_below

MAX_APPEARANCES = 100_000
HOURS_IN_A_YEAR = 8760
HOURS_IN = {"hours": 1, "days": 24, "years": HOURS_IN_A_YEAR}


class Model:
    """What `FaultTree` is built on. Common-cause members are expanded into gates here."""

    def __init__(
        self,
        gates: Mapping[str, Any],
        events: Mapping[str, Any] | None = None,
        *,
        top: str | None = None,
        labels: Mapping[str, str] | None = None,
        common_causes: Mapping[str, CommonCause] | None = None,
        mission_time: float = 1.0,
        memory_limit: float = 2048,
        time_unit: str | None = None,
    ) -> None:
        self.gates = MappingProxyType(_each("gate", gates, _as_gate))
        self.events = MappingProxyType(_each("event", {} if events is None else events, _as_event))
        self.common_causes = MappingProxyType(dict(common_causes or {}))
        self.labels = MappingProxyType(dict(labels or {}))
        self.mission_time = _amount("mission_time", mission_time)
        if time_unit is not None and time_unit not in HOURS_IN:
            raise unknown_name("time_unit", time_unit, HOURS_IN)
        self.time_unit = time_unit
        self.memory_limit = _amount("memory_limit", memory_limit)
        self._all_gates, self._all_events = dict(self.gates), dict(self.events)
        self._expand_common_causes()
        self._tops = self._check_names()
        if top is not None and top not in self.gates:
            raise unknown_name("gate", top, self.gates)
        self._top = top
        self._houses = {name: v for name, v in self.events.items() if isinstance(v, bool)}
        self._points = self._point_values()
        self._logics: dict[str, Logic] = {}

    @property
    def top(self) -> str:
        """The gate that is analysed unless another is named."""
        if self._top is None and len(self._tops) > 1:
            raise InputError(f"the tree has several top gates ({listing(self._tops)}); name one")
        return self._top or self._tops[0]

    def _expand_common_causes(self) -> None:
        for name, group in self.common_causes.items():
            events = group_events(name, group, self.mission_time)
            names = {members: f"[{' '.join(members)}]" for members in events}
            for new in (*group.members, *names.values()):
                if new in self._all_gates or self._all_events.pop(new, None) is not None:
                    raise InputError(f"{new!r} of common-cause group {name!r} is defined twice")
            self._all_events |= {names[members]: value for members, value in events.items()}
            for member in group.members:
                causes = [names[members] for members in events if member in members]
                self._all_gates[member] = Gate("or", *causes)

    def _check_names(self) -> list[str]:
        """Refuse a name with two meanings or none, and a cycle. Gives the gates that none uses."""
        if not self.gates:
            raise InputError("a fault tree needs at least one gate")
        if both := [name for name in self.gates if name in self.events]:
            raise InputError(f"{listing(both)}: a name cannot be both a gate and an event")
        used = {name: user for user, gate in self.gates.items() for name in gate.names()}
        known = self._all_gates.keys() | self._all_events.keys()
        if missing := [name for name in used if name not in known]:
            hint = unknown_name("event or gate", missing[0], [*self._all_events, *self._all_gates])
            more = f" (also undefined: {listing(missing[1:])})" if missing[1:] else ""
            raise InputError(f"gate {used[missing[0]]!r}: {hint}{more}")
        names_below(self.gates, self.gates)
        return [name for name in self.gates if name not in used]

    def _point_values(self) -> dict[str, float]:
        given = {
            n: v for n, v in self._all_events.items() if v is not None and n not in self._houses
        }
        points = dict(zip(given, Program(given, self.mission_time).point_values(), strict=True))
        for name, value in points.items():
            if not 0 <= value <= 1:
                raise InputError(f"event {name!r}: the probability {value:g} is not from 0 to 1")
        return points

    def _logic(self, gate: str | None) -> Logic:
        name = self.top if gate is None else gate
        if name not in self._logics:
            if name not in self._all_gates and name not in self._all_events:
                raise unknown_name("gate", name, self.gates)
            self._logics[name] = Logic(self._all_gates, self._houses, name, self.memory_limit)
        return self._logics[name]

    def _chances(self, logic: Logic) -> np.ndarray:
        if missing := [name for name in logic.events if name not in self._points]:
            raise InputError(f"{logic.title} needs a probability for {listing(missing)}")
        return np.array([self._points[name] for name in logic.events])

    def _program(self, logic: Logic) -> Program:
        self._chances(logic)
        return Program({name: self._all_events[name] for name in logic.events}, self.mission_time)

    def _separated(self, top: str) -> tuple[dict[str, Gate], dict[str, str]]:
        """Gates in which no name is used twice, and the original of each new name."""
        seen: Counter[str] = Counter()
        originals, gates, pending = {top: top}, {}, [top]

        def appearance(name: str) -> str:
            new = name
            while new in originals or (new != name and (new in self.gates or new in self.events)):
                seen[name] += 1
                new = f"{name} #{seen[name] + 1}"
            originals[new] = name
            pending.append(new)
            return new

        for name in pending:
            if originals[name] in self._all_gates:
                gates[name] = rename(self._all_gates[originals[name]], appearance)
            if len(pending) > MAX_APPEARANCES:
                raise InputError(f"gate {top!r} has more than {MAX_APPEARANCES:,} appearances")
        return gates, originals

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self._definition())

    def _definition(self) -> dict[str, Any]:
        tables = ("gates", "events", "labels", "common_causes")
        settings = {n: getattr(self, n) for n in ("mission_time", "memory_limit", "time_unit")}
        return {name: dict(getattr(self, name)) for name in tables} | settings | {"top": self._top}


def _restore(kind: type[Model], definition: dict[str, Any]) -> Model:
    return kind(**definition)


def _each(kind: str, given: Any, convert: Any) -> dict[str, Any]:
    if not hasattr(given, "items"):
        raise InputError(f"give the {kind}s as a dict by name, not as {type(given).__name__}")
    converted = {}
    for name, value in given.items():
        if not isinstance(name, str) or not name.strip() or name in converted:
            raise InputError(f"each {kind} needs a name of its own, as text, not {name!r}")
        with located(f"{kind} {name!r}"):
            converted[name] = convert(value)
    return converted


def _as_gate(formula: Any) -> Gate:
    if isinstance(formula, str):
        return parse_formula(formula)
    if not isinstance(formula, Gate):
        raise InputError(f"expected a formula such as 'a or b', or a Gate, not {formula!r:.60}")
    return formula


def _as_event(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return None if value is None else own_copy(as_value(value))


def _amount(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a number, 0 or more, not {value!r}")
    return float(value)
