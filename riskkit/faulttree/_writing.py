"""Writing the Open-PSA Model Exchange Format."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from riskkit.errors import InputError
from riskkit.faulttree._events import CommonCause, first_level
from riskkit.faulttree._expressions import MISSION_TIME, Expression, apply, as_value
from riskkit.faulttree._gates import Gate
from riskkit.faulttree._model import HOURS_IN, HOURS_IN_A_YEAR
from riskkit.faulttree._operators import OPEN_PSA
from riskkit.faulttree._scopes import ORIGINAL_NAME, OWN_MISSION_TIME
from riskkit.faulttree._tree import FaultTree
from riskkit.io import FilePath, tidy, write_whole

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)
_USUAL_UNITS: dict[float, str] = {1: "years", HOURS_IN_A_YEAR: "hours"}


def write_open_psa(path: FilePath, tree: FaultTree) -> Path:
    """Write a tree as Open-PSA XML, which `read_open_psa` and other tools read.

    The file follows the mission time of whatever reads it, which is in hours. That takes the
    tree's `time_unit`: without one, a mission time of 1 is a year, 8,760 is in hours, and any
    other is written as a fixed time. `read_open_psa` takes the tree's own time by default; other
    tools must be told it.

    A name that the format forbids is respelt, and restored on reading, except for members of
    common-cause groups. A SciPy distribution that the format lacks is refused.

    Examples
    --------
    >>> tree = FaultTree({"dry": "a and b"}, {"a": 0.1, "b": 0.2})
    >>> write_open_psa("pumps.xml", tree).name
    'pumps.xml'
    """
    root = _Writer(tree).document()
    indent(root)
    return write_whole(path, tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


class _Identifiers:
    """A different valid identifier for each thing. Names that are already valid are kept."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._given: dict[Hashable, str] = {n: n for n in names if _IDENTIFIER.fullmatch(n)}
        self._taken = set(self._given.values())

    def of(self, name: str, thing: Hashable = None) -> str:
        key = name if thing is None else thing
        if key not in self._given:
            stem = re.sub(r"\W", "_", name, flags=re.ASCII)
            stem = name if _IDENTIFIER.fullmatch(name) else "_" * stem[0].isdigit() + stem
            spelling, count = stem, 1
            while spelling in self._taken:
                count += 1
                spelling = f"{stem}_{count}"
            self._given[key] = spelling
            self._taken.add(spelling)
        return self._given[key]


class _Writer:
    def __init__(self, tree: FaultTree) -> None:
        self.tree = tree
        self.members = [name for group in tree.common_causes.values() for name in group.members]
        self.names = _Identifiers([*tree.gates, *tree.events, *self.members])
        self.other_names = _Identifiers()
        self.parameters: list[Expression] = []  # in order of first use; grows as they are written
        self.met: set[Expression] = set()
        self.unit = tree.time_unit or _USUAL_UNITS.get(tree.mission_time)

    def document(self) -> Element:
        root = Element("opsa-mef")
        if self.unit and (hours := self.tree.mission_time * HOURS_IN[self.unit]) != HOURS_IN_A_YEAR:
            notes = SubElement(root, "attributes")
            SubElement(notes, "attribute", name=OWN_MISSION_TIME, value=repr(hours))
        logic = SubElement(root, "define-fault-tree", name="FaultTree")
        for name, gate in self.tree.gates.items():
            self._define(logic, "gate", name).append(self._formula(gate))
        for name, group in self.tree.common_causes.items():
            self._group(root, name, group)
        data = SubElement(root, "model-data")
        for name, value in self.tree.events.items():
            if isinstance(value, bool):
                self._define(data, "house-event", name).append(self._formula(value))
            elif name not in self.members:
                element = self._define(data, "basic-event", name)
                element.extend([] if value is None else [self._expression(value, name)])
        for each in self.parameters:
            value = self.tree.mission_time if each is MISSION_TIME else each.arguments[0]
            element = self._define(
                data, "parameter", self.other_names.of(each.name, each), own=True
            )
            element.append(self._expression(value, each.name))
        return root

    def _define(self, parent: Element, kind: str, name: str, *, own: bool = False) -> Element:
        identifier = name if own else self.names.of(name)
        element = SubElement(parent, f"define-{kind}", name=identifier)
        if not own and (label := " ".join(tidy(str(self.tree.labels.get(name, ""))).split())):
            SubElement(element, "label").text = label
        if identifier != name:
            notes = SubElement(element, "attributes")
            SubElement(notes, "attribute", name=ORIGINAL_NAME, value=tidy(name))
        return element

    def _group(self, root: Element, name: str, group: CommonCause) -> None:
        element = self._define(root, "CCF-group", self.other_names.of(name), own=True)
        element.set("model", group.model)
        SubElement(element, "members").extend(self._formula(each) for each in group.members)
        total = self._expression(as_value(group.probability), name)
        SubElement(element, "distribution").append(total)
        factors = element if group.model == "beta-factor" else SubElement(element, "factors")
        for level, factor in enumerate(group.factors, first_level(group.model, len(group.members))):
            SubElement(factors, "factor", level=str(level)).append(self._expression(factor, name))

    def _formula(self, item: str | bool | Gate) -> Element:
        if isinstance(item, bool):
            return Element("constant", value=str(item).lower())
        if isinstance(item, str):
            is_house = isinstance(self.tree.events.get(item), bool)
            kind = (
                "gate" if item in self.tree.gates else "house-event" if is_house else "basic-event"
            )
            return Element(kind, name=self.names.of(item))
        if (plainer := _plainer(item)) is not item:
            return self._formula(plainer)
        element = Element(item.kind, {} if item.k is None else {"min": str(item.k)})
        element.extend([self._formula(each) for each in item.inputs])
        return element

    def _expression(self, value: Any, owner: str) -> Element:
        if not isinstance(value, Expression):
            return Element("float", value=repr(float(value)))
        if value is MISSION_TIME and self.unit:
            time = Element("system-mission-time")
            return time if self.unit == "hours" else _with(HOURS_IN[self.unit], "div", time)
        if value.name:
            if value not in self.met:
                self.met.add(value)
                self.parameters.append(value)
            return Element("parameter", name=self.other_names.of(value.name, value))
        if value.operator not in OPEN_PSA:
            return self._expression(_in_open_psa_terms(value, owner), owner)
        items = [self._expression(argument, owner) for argument in value.arguments]
        element = Element(value.operator)
        element.extend(_paired(value.operator, items))
        # SCRAM takes a beta deviate to reach past 1, and refuses what could then leave 0 to 1.
        return _with(1, "min", element) if value.operator == "beta-deviate" else element


def _with(number: float, operator: str, first: Element) -> Element:
    element = Element(operator)
    element.extend([first, Element("float", value=repr(float(number)))])
    return element


def _plainer(gate: Gate) -> str | bool | Gate:
    """The same gate in a form that strict readers accept, or the gate itself."""
    kind, inputs = gate.kind, gate.inputs
    if kind == "atleast":
        if gate.k in (1, len(inputs)):
            return Gate("or" if gate.k == 1 else "and", *inputs)
        return gate if gate.k else True
    if kind == "xor":
        half = len(inputs) // 2
        halves = (Gate(kind, *inputs[:half]), Gate(kind, *inputs[half:])) if half else ()
        return gate if len(inputs) == 2 else Gate(kind, *halves) if half else inputs[0]
    if len(distinct := dict.fromkeys(inputs)) < len(inputs):
        return Gate(kind, *distinct)
    if len(inputs) == 1 and kind != "not":
        return inputs[0] if kind in ("and", "or") else Gate("not", inputs[0])
    return gate


def _in_open_psa_terms(value: Expression, owner: str) -> Expression:
    if value.operator == "scipy":
        family = value.arguments[0].dist.name
        raise InputError(
            f"{owner!r}: Open-PSA has no {family} distribution, so it cannot be written"
        )
    if value.operator == "triangular-deviate":
        low, mode, high = value.arguments
        # The point between the mode and a uniform point, at a share whose density is 2x.
        return mode + apply("beta-deviate", 2, 1) * apply(
            "uniform-deviate", low - mode, high - mode
        )
    first, second = value.arguments
    if value.operator == "binomial":
        return 1 - apply("pow", apply("sub", 1, first), second)
    if value.operator == "bernoulli":
        return apply("mul", first, second)
    mean = Expression("parameter", (apply("mul", first, second),), f"{owner} mean count")
    return mean / (1 + mean) if value.operator == "geometric" else mean / apply("exp", mean)


def _paired(operator: str, items: list[Element]) -> list[Element]:
    if operator not in ("switch", "histogram"):
        return items
    is_switch = operator == "switch"
    flat = items[:-1] if is_switch else items[1:]
    pairs = [Element("case" if is_switch else "bin") for _ in flat[::2]]
    for position, item in enumerate(flat):
        pairs[position // 2].append(item)
    return [*pairs, items[-1]] if is_switch else [items[0], *pairs]
