"""The explorer of a slope."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskkit import slopes
from riskkit.distributions import is_distribution
from riskkit.errors import unknown_name
from riskkit.reliability import NoDesignPointError
from riskkit.widgets._controls import Action, Pick
from riskkit.widgets._distributions import MeanAndSpread, moments, with_moments
from riskkit.widgets._slopes import Section
from riskkit.widgets._things._base import Edited, Edits, ThingExplorer
from riskkit.widgets._view import Panels

_UNITS = {"cohesion": "kPa", "friction_angle": "°", "unit_weight": "kN/m³"}
_NEW_PRESSURE = 20.0


@dataclass(frozen=True)
class SlopeEdits(Edits):
    circle: list[float] | None
    water_table: list[list[float]] | None
    loads: list[list[float]] | None
    soils: dict[str, list[float]]  # by variable: mean and standard deviation


def explore_slope(given: slopes.Slope) -> ThingExplorer:
    labels = {n: words for n, words in given.labels.items() if n.rpartition("_")[0] in _UNITS}
    labels |= (
        {"ru": given.labels["ru"]} if given.ru is not None and given.water_table is None else {}
    )
    soil = Pick("soil", "Soil value", lambda _: [(words, name) for name, words in labels.items()])

    def compute(edits: SlopeEdits) -> Edited:
        for name in edits.soils.keys() - labels.keys():
            raise unknown_name("soil value", name, labels)
        slope = _edited(given, edits)
        return Edited(settings=edits, value=slope, slip=_slip(slope, edits.circle))

    def label(result: Edited) -> str:
        name = soil.chosen(result)
        unit = _UNITS.get(name.rpartition("_")[0])
        return f"{labels[name]} ({unit})" if unit else labels[name]

    section = Section(
        lambda result: result.slip,
        circle=lambda _, circle: {"circle": circle},
        water=lambda _, points: {"water_table": points},
        loads=lambda _, loads: {"loads": loads},
    )
    curve = MeanAndSpread(
        lambda result: result.value.variables[soil.chosen(result)],
        lambda result, *new: {"soils": result.settings.soils | {soil.chosen(result): new}},
        label,
    )
    actions = [
        Action("search", "Find the critical circle", lambda _: {"circle": None}),
        Action("add_load", "Add a load on the crest", _with_load),
    ]
    if given.water_table is None and given.ru is None:
        actions.append(Action("add_water", "Add a water table", _with_water))
    return ThingExplorer(
        SlopeEdits(None, None, None, {}),
        compute,
        question="How safe is the slope? Drag the circle, the water table, a load or a soil value.",
        controls=[soil, *actions],
        view=Panels([[section], [curve]], heights=(3, 1)),
        summary=_summary,
        table=lambda result: result.slip.slices,
    )


def _edited(slope: slopes.Slope, edits: SlopeEdits) -> slopes.Slope:
    old = slope.variables
    values = old | {name: with_moments(old[name], *new) for name, new in edits.soils.items()}
    changes: dict[str, Any] = {"ru": values["ru"]} if "ru" in edits.soils else {}
    changes["layers"] = [
        replace(layer, **{name: values[f"{name}_{number}"] for name in _UNITS})
        for number, layer in enumerate(slope.layers, 1)
    ]
    if edits.water_table is not None:
        changes["water_table"] = edits.water_table
    if edits.loads is not None:
        changes["loads"] = [
            (start, stop, _scaled(old.get(f"load_{number}", mean), mean))
            for number, (start, stop, mean) in enumerate(edits.loads, 1)
        ]
    return replace(slope, **changes)


def _scaled(pressure: Any, mean: float) -> Any:
    """A pressure with another mean, and the same coefficient of variation."""
    old_mean, sd = moments(pressure)
    return (
        pressure if mean == old_mean else with_moments(pressure, mean, sd and sd * mean / old_mean)
    )


def _slip(slope: slopes.Slope, circle: list[float] | None) -> slopes.Slip:
    """The circle, by default that of least safety, with its reliability if it has one."""
    slip = slopes.bishop(slope, circle)
    if any(map(is_distribution, slope.variables.values())):
        try:
            return slopes.reliability(slope, slip.circle)
        except NoDesignPointError:
            pass
    return slip


def _with_load(result: Edited) -> dict[str, Any]:
    """A strip just behind the head of the slip's face."""
    lines, ends = result.value.outline, result.slip.ends
    levels = np.interp(ends, lines["x"], lines["tops"][0])
    head, foot = ends[levels.argmax()], ends[1 - levels.argmax()]
    edges = (round(head + share * (foot - head), 1) for share in (-0.15, 0.05))
    start, stop = sorted(float(np.clip(x, min(lines["x"]), max(lines["x"]))) for x in edges)
    loads = [[a, b, moments(pressure)[0]] for a, b, pressure in result.value.loads]
    return {"loads": [*loads, [start, stop, _NEW_PRESSURE]]}


def _with_water(result: Edited) -> dict[str, Any]:
    """A water table from the toe to a third of the height."""
    x, ground = np.array(result.value.ground, dtype=float).T
    return {
        "water_table": np.column_stack([x, ground.min() + (ground - ground.min()) / 3]).round(2)
    }


def _summary(result: Edited) -> str:
    slip = result.slip
    x, y, radius = slip.circle
    which = "your circle" if result.settings.circle else "the circle of least safety"
    words = (
        f"F = {slip.factor_of_safety:.3f} on {which}, at ({x:.2f}, {y:.2f}) of radius {radius:.2f}."
    )
    if isinstance(slip, slopes.SlipReliability):
        words += f" On it β = {slip.beta:.2f}, a probability of failure of {slip.probability:.2g}."
    elif any(map(is_distribution, result.value.variables.values())):
        words += " There is no β: the search found no soil values at which this circle just fails."
    return words + " It reaches the edge of the section: widen it." * slip.at_edge
