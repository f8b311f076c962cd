"""Reading the Open-PSA Model Exchange Format."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar
from xml.etree.ElementTree import Element

from riskkit.errors import InputError, listing, located
from riskkit.faulttree import _times
from riskkit.faulttree._events import CommonCause, first_level, parameter
from riskkit.faulttree._expressions import MISSION_TIME, Expression, Value
from riskkit.faulttree._gates import KINDS, MAX_NESTING, Gate, as_gate, refuse_dynamic
from riskkit.faulttree._model import HOURS_IN_A_YEAR
from riskkit.faulttree._operators import OPEN_PSA
from riskkit.faulttree._scopes import OWN_MISSION_TIME, Definition, Scopes, body, required
from riskkit.faulttree._tree import FaultTree
from riskkit.faulttree._walk import children_first
from riskkit.faulttree._xml import read_root
from riskkit.io import FilePath, file_of, record

T = TypeVar("T")

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def read_open_psa(
    *paths: FilePath,
    mission_time: float | None = None,
    top: str | None = None,
    memory_limit: float = 2048,
) -> FaultTree:
    """Read a model from one or more Open-PSA XML files.

    Whatever is not supported, such as an event tree or a substitution, is refused by name.

    Parameters
    ----------
    mission_time
        Hours; the value of ``<system-mission-time/>``. By default 8,760, or that of the tree
        from which `write_open_psa` wrote the file.
    top, memory_limit
        As for `FaultTree`.

    Examples
    --------
    >>> from riskkit.faulttree import write_open_psa
    >>> path = write_open_psa("pumps.xml", FaultTree({"dry": "a and b"}, {"a": 0.1, "b": 0.2}))
    >>> round(read_open_psa(path).probability(), 6)
    0.02
    """
    if not paths:
        raise InputError("name at least one Open-PSA file")
    roots = [read_root(path) for path in paths]
    sources = [file_of(path).name for path in paths]
    source, reader = listing(sources), _Reader(Scopes(list(zip(sources, roots, strict=True))))
    definition = reader.read()
    with located(source):
        hours = _own_mission_time(roots) if mission_time is None else mission_time
        tree = FaultTree(
            **definition, top=top, mission_time=hours, memory_limit=memory_limit, time_unit="hours"
        )
    if mission_time is None:
        record(source, "default", f"the mission time is {hours:,g} hours")
    if reader.written_year:
        detail = (
            "the parameter mission_time is fixed at 1 in the file; it is taken as a year, and "
            "follows the mission time. Give it another name to keep it fixed"
        )
        record(source, "form", detail, warn=hours != HOURS_IN_A_YEAR)
    _times.account_for_units(source, roots)
    _times.account_for_fixed_times(source, tree, asked=mission_time is not None)
    for name, root in zip(sources, roots, strict=True):
        _account_for_conventions(name, root)
    return tree


def _own_mission_time(roots: list[Element]) -> float:
    place = f"attributes/attribute[@name='{OWN_MISSION_TIME}']"
    stated = {_number(each) for root in roots for each in root.findall(place)}
    if len(stated) > 1:
        raise InputError("the files were written for different times; give mission_time")
    return stated.pop() if stated else HOURS_IN_A_YEAR


def _account_for_conventions(source: str, root: Element) -> None:
    if unset := [each.get("name") for each in root.iter("define-house-event") if not body(each)]:
        record(source, "default", f"house events with no state are false: {listing(unset)}")
    notes = dict.fromkeys(each.get("name", "") for each in root.iter("attribute"))
    if unused := [name for name in notes if not name.startswith("riskkit-")]:
        record(source, "not used", f"the attributes {listing(unused)}")
    if next(root.iter("histogram"), None) is not None:
        detail = (
            "a histogram is read as the format defines it, with a bin's width as the chance of "
            "its value; SCRAM takes the value as the weight of the bin"
        )
        record(source, "form", detail, warn=True)


class _Reader:
    def __init__(self, scopes: Scopes) -> None:
        self.scopes = scopes
        self.parameters: dict[Definition, Expression] = {}
        self.written_year = False

    def read(self) -> dict[str, Any]:
        """The arguments of `FaultTree`."""
        definitions = self.scopes.definitions
        parameters = [each for each in definitions if each.kind == "parameter"]
        what = f"parameters in {listing(dict.fromkeys(each.source for each in parameters))}"
        for each in children_first(parameters, lambda p: _at(p, self._needs), what):
            value = _at(each, self._value)
            if _times.is_written_year(each):
                value, self.written_year = MISSION_TIME / HOURS_IN_A_YEAR, True
            self.parameters[each] = parameter(each.name, value)

        def all_of(kind: str, read: Callable[[Definition], Any]) -> dict[str, Any]:
            return {each.name: _at(each, read) for each in definitions if each.kind == kind}

        labels = {
            each.name: each.element.findtext("label")
            for each in definitions
            if each.space == "event"
        }
        return {
            "gates": all_of("gate", self._gate),
            "events": all_of("basic-event", self._basic_event)
            | all_of("house-event", _house_event),
            "common_causes": all_of("CCF-group", self._group),
            "labels": {name: " ".join(text.split()) for name, text in labels.items() if text},
        }

    def _needs(self, owner: Definition) -> list[Definition]:
        uses = owner.element.iter("parameter")
        return [self.scopes.find("parameter", required(use, "name"), owner.scope) for use in uses]

    def _gate(self, owner: Definition) -> Gate:
        return as_gate(self._formula(_only(owner.element), owner.scope, 0))

    def _basic_event(self, owner: Definition) -> Value | None:
        return self._value(owner) if body(owner.element) else None

    def _value(self, owner: Definition) -> Value:
        return self._expression(_only(owner.element), owner.scope, 0)

    def _formula(self, element: Element, scope: str, depth: int) -> str | bool | Gate:
        tag = element.tag
        if tag in _REFERENCES:
            found = self.scopes.find("event", required(element, "name"), scope)
            kind = "basic-event" if found.kind == "member" else found.kind
            if (wanted := element.get("type", tag)) not in ("event", kind):
                raise InputError(f"{found.name!r} is used as a {wanted} but is a {kind}")
            return found.name
        if tag == "constant":
            return _truth(element)
        _check_depth(depth)
        inputs = [self._formula(child, scope, depth + 1) for child in element]
        if tag in KINDS:
            return Gate(tag, *inputs, k=_whole(element, "min") if tag == "atleast" else None)
        return _derived_gate(element, inputs)

    def _expression(self, element: Element, scope: str, depth: int) -> Value:
        tag = element.tag
        if tag in ("float", "int"):
            return _number(element) if tag == "float" else float(_whole(element, "value"))
        if tag == "bool":
            return float(_truth(element))
        if tag == "parameter":
            return self.parameters[self._parameter(element, scope)]
        if tag == "system-mission-time":
            if element.get("unit", "hours") != "hours":
                raise InputError(f"a mission time in {element.get('unit')} is not supported")
            return MISSION_TIME
        if tag not in OPEN_PSA:
            raise InputError(f"<{tag}> is not supported in an expression")
        _check_depth(depth)
        arguments = tuple(self._expression(child, scope, depth + 1) for child in _operands(element))
        if len(arguments) not in OPEN_PSA[tag].arities:
            raise InputError(f"<{tag}> cannot take {len(arguments)} arguments")
        if tag in _times.FAILURE_MODELS:
            arguments = _times.in_one_unit(arguments, [self._unit(each, scope) for each in element])
        return Expression(tag, arguments)

    def _parameter(self, use: Element, scope: str) -> Definition:
        found = self.scopes.find("parameter", required(use, "name"), scope)
        unit = found.element.get("unit")
        if use.get("unit", unit) != unit:
            defined = f"in {unit}" if unit else "with no unit"
            raise InputError(f"{found.name!r} is used in {use.get('unit')} but defined {defined}")
        return found

    def _unit(self, element: Element, scope: str) -> str | None:
        if element.tag == "parameter":
            return self._parameter(element, scope).element.get("unit")
        return "hours" if element.tag == "system-mission-time" else None

    def _group(self, owner: Definition) -> CommonCause:
        group, model = owner.element, required(owner.element, "model")
        factors = [*group.findall("factor"), *group.findall("factors/*")]
        others = [child.tag for child in body(group) if child.tag not in ("factor", "factors")]
        if sorted(others) != ["distribution", "members"]:
            raise InputError(f"expected members, a distribution and factors, not {listing(others)}")
        members = [each.name for each in self.scopes.members[owner]]
        first = first_level(model, len(members))
        by_level: dict[int, Value] = {}
        level = first - 1
        for factor in factors:
            if factor.tag != "factor":
                raise InputError(f"<{factor.tag}> in <factors> is not supported")
            level = _whole(factor, "level") if "level" in factor.attrib else level + 1
            by_level[level] = self._expression(_only(factor), owner.scope, 0)
        levels = range(first, first + len(factors))
        if sorted(by_level) != list(levels):
            raise InputError(f"the levels of its factors must run from {first}, each once")
        total = self._expression(_only(group.findall("distribution")[0]), owner.scope, 0)
        return CommonCause(members, total, [by_level[level] for level in levels], model)


def _at(owner: Definition, read: Callable[[Definition], T]) -> T:
    with located(owner.place):
        return read(owner)


def _derived_gate(element: Element, inputs: list[Any]) -> Gate:
    if element.tag == "cardinality":
        enough, most = Gate("atleast", *inputs, k=_whole(element, "min")), _whole(element, "max")
        if most >= len(inputs):
            return enough
        return Gate("and", enough, Gate("not", Gate("atleast", *inputs, k=most + 1)))
    if element.tag not in ("iff", "imply"):
        refuse_dynamic(element.tag)
        raise InputError(f"<{element.tag}> is not supported in a formula")
    if len(inputs) != 2:
        raise InputError(f"<{element.tag}> takes two inputs, not {len(inputs)}")
    return Gate("or" if element.tag == "imply" else "xor", Gate("not", inputs[0]), inputs[1])


def _operands(element: Element) -> list[Element]:
    """An expression's children, with the pairs of a switch or histogram laid end to end."""
    if element.tag not in ("switch", "histogram"):
        return list(element)
    is_switch = element.tag == "switch"
    tag, pairs = ("case", element[:-1]) if is_switch else ("bin", element[1:])
    if any(pair.tag != tag or len(pair) != 2 for pair in pairs):
        raise InputError(f"each <{tag}> of a <{element.tag}> must hold two expressions")
    flat = [item for pair in pairs for item in pair]
    return [*flat, *element[-1:]] if is_switch else [*element[:1], *flat]


def _house_event(owner: Definition) -> bool:
    if not body(owner.element):
        return False  # the format's default
    if (constant := _only(owner.element)).tag != "constant":
        raise InputError(f"<{constant.tag}> is not supported here; use <constant>")
    return _truth(constant)


def _only(element: Element) -> Element:
    if len(children := body(element)) != 1:
        raise InputError(f"<{element.tag}> must hold one formula or value, not {len(children)}")
    return children[0]


def _check_depth(depth: int) -> None:
    if depth >= MAX_NESTING:
        raise InputError(f"it is nested more than {MAX_NESTING} deep; name its parts")


def _truth(element: Element) -> bool:
    if (text := required(element, "value")).lower() not in _TRUTHS:
        raise InputError(f"{text!r} is not true or false")
    return _TRUTHS[text.lower()]


def _number(element: Element, key: str = "value") -> float:
    text = required(element, key)
    try:
        number = math.nan if "_" in text else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{text!r:.40} is not a number; write it as 0.001 or 1e-3")
    return number


def _whole(element: Element, key: str) -> int:
    if (number := _number(element, key)) % 1:
        raise InputError(f"the {key} of <{element.tag}> must be a whole number, not {number:g}")
    return int(number)
