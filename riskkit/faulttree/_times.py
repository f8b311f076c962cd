"""Time in Open-PSA files: the mission time, times that ignore it, and stated units."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from riskkit.errors import listing
from riskkit.faulttree._expressions import MISSION_TIME, Expression, Value, parts
from riskkit.faulttree._model import HOURS_IN_A_YEAR
from riskkit.faulttree._scopes import Definition, body
from riskkit.faulttree._tree import FaultTree
from riskkit.faulttree._walk import children_first
from riskkit.io import record

#: Each takes its time last.
FAILURE_MODELS = ("exponential", "GLM", "Weibull", "periodic-test")
#: For each unit, the span that it counts in, and the factor that takes it to hours or per hour.
_UNITS = {
    "hours": ("hour", 1.0),
    "hours-1": ("hour", 1.0),
    "years": ("year", HOURS_IN_A_YEAR),
    "years-1": ("year", 1 / HOURS_IN_A_YEAR),
    "fit": ("billion hours", 1e-9),
}


def _are_mixed(units: Sequence[str | None]) -> bool:
    return len({_UNITS[unit][0] for unit in units if unit in _UNITS}) > 1


def in_one_unit(values: tuple[Value, ...], units: Sequence[str | None]) -> tuple[Value, ...]:
    """A failure model's arguments, in hours if their stated units disagree."""
    if not _are_mixed(units):
        return values
    factors = (_UNITS[unit][1] if unit in _UNITS else 1 for unit in units)
    return tuple(
        v if factor == 1 else v * factor for v, factor in zip(values, factors, strict=True)
    )


def is_written_year(parameter: Definition) -> bool:
    """Whether this is the mission time of a tree in years, which stored files hold as a plain 1."""
    values = [(each.tag, each.get("value")) for each in body(parameter.element)]
    return parameter.element.attrib == {"name": "mission_time"} and values == [("float", "1.0")]


def account_for_units(source: str, roots: Sequence[Element]) -> None:
    parameters = [each for root in roots for each in root.iter("define-parameter")]
    units = [each.get("unit") for each in parameters]
    units += ["hours" for root in roots if root.find(".//system-mission-time") is not None]
    if _are_mixed(units):
        odd = [p.get("name") for p in parameters if p.get("unit") in ("years", "years-1", "fit")]
        detail = (
            f"units of time are mixed. {listing(odd)}: converted to hours where a failure model "
            "takes them directly beside another unit, but not within arithmetic. SCRAM converts "
            "none; state all in hours to be sure"
        )
        record(source, "cell", detail, warn=True)


def account_for_fixed_times(source: str, tree: FaultTree, *, asked: bool) -> None:
    """A time of an event's own is a warning when the caller `asked` for another."""
    if fixed := list(dict.fromkeys(_with_fixed_times(tree))):
        detail = (
            f"the time of {listing(fixed)} is fixed in the file, and is not the mission time of "
            f"{tree.mission_time:,g} hours; write <system-mission-time/> where it should be"
        )
        record(source, "form", detail, warn=asked)


def _with_fixed_times(tree: FaultTree) -> Iterator[str]:
    values = {**tree.events, **{n: group.probability for n, group in tree.common_causes.items()}}
    following, fixed = {MISSION_TIME}, set[Expression]()
    for step in children_first([v for v in values.values() if isinstance(v, Expression)], parts):
        if not following.isdisjoint(parts(step)):
            following.add(step)
        if not fixed.isdisjoint(parts(step)):
            fixed.add(step)
        elif step.operator in FAILURE_MODELS and (time := step.arguments[-1]) not in following:
            hours = time.point() if isinstance(time, Expression) else time
            if not math.isclose(hours, tree.mission_time):
                fixed.add(step)
    return (name for name, value in values.items() if value in fixed)
