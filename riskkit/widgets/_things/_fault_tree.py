"""The explorer of a fault tree."""

import math
from dataclasses import astuple, dataclass, replace
from functools import cache
from typing import Any

import ipywidgets as w
import numpy as np

from riskkit.errors import InputError
from riskkit.faulttree import Estimate, Expression, FaultTree, occurrence
from riskkit.plots.style import shortened
from riskkit.widgets._controls import Control, Pick, Slider, labelled, offer
from riskkit.widgets._distributions import Histogram, ThreePoints
from riskkit.widgets._things._base import Edited, Edits, ThingExplorer
from riskkit.widgets._trees import TreeOutline
from riskkit.widgets._view import Panels

_SHAPES = [("PERT", "pert"), "triangular", "uniform", "lognormal"]
_Z95 = 1.6448536269514722


@dataclass(frozen=True)
class TreeEdits(Edits):
    estimates: dict[str, list[Any]]  # by event: minimum, mode, maximum and distribution
    trials: int
    seed: int


def explore_tree(given: FaultTree) -> ThingExplorer:
    below = set(given.basic_events())
    events = [name for name, value in given.events.items() if name in below and value is not None]
    options = [(shortened(f"{name} {given.labels.get(name, '')}", 40), name) for name in events]
    event = Pick("event", "Event", lambda _: options)

    def compute(edits: TreeEdits) -> Edited:
        values = {
            name: _event_from(given.events.get(name), Estimate(*numbers))
            for name, numbers in edits.estimates.items()
        }
        tree = given.with_events(values) if values else given
        return Edited(settings=edits, value=tree, trials=tree.simulate(edits.trials, edits.seed))

    @cache
    def opening(name: str) -> tuple[Estimate, bool]:
        return _estimate_of(_parts(given.events[name])[0], given.mission_time)

    def estimate(result: Edited) -> Estimate:
        edited = result.settings.estimates.get(name := event.chosen(result))
        return Estimate(*edited) if edited else opening(name)[0]

    def edit(result: Edited, new: Estimate) -> dict[str, Any]:
        name = event.chosen(result)
        if _parts(given.events[name])[1] is None:
            new = replace(new, low=min(new.low, 1), mode=min(new.mode, 1), high=min(new.high, 1))
        return {"estimates": result.settings.estimates | {name: list(astuple(new))}}

    def label(result: Edited) -> str:
        name = event.chosen(result)
        return f"{'Probability' if _parts(given.events[name])[1] is None else 'Rate'} of {name}"

    def summary(result: Edited) -> str:
        found, name = result.trials, event.chosen(result)
        words = (
            f"{found.gate} has a probability of {found.point:.3g} with each event at its mean, and "
            f"{found.percentile(5):.3g} to {found.percentile(95):.3g} in nine trials out of ten."
        )
        if edited := result.settings.estimates:
            words += f" Edited: {', '.join(edited)}."
        if name and name not in edited and not opening(name)[1]:
            words += (
                f"\nThe curve only approximates {name}. Dragging it replaces the event's model."
            )
        return words

    outline = TreeOutline(lambda result: result.value, event)
    top = Histogram(lambda result: result.trials, f"Probability of {given.top}")
    curve = ThreePoints(estimate, edit, label) if events else top
    return ThingExplorer(
        TreeEdits({}, 5000, 0),
        compute,
        question="Which event drives the top event? Click one, then drag its distribution.",
        controls=[event, _Shape(estimate, edit)] if events else [],
        more=[Slider("trials", "Trials", 1000, 100_000, 1000), Slider("seed", "Seed", 0, 100, 1)],
        view=Panels([[outline, curve], [outline, top]], widths=(7, 5)),
        summary=summary,
        table=lambda result: result.trials.percentiles(),
    )


class _Shape(Control):
    """The family of the picked event's distribution."""

    def __init__(self, estimate: Any, edit: Any) -> None:
        super().__init__("distribution", w.Dropdown(**labelled("Its distribution")))
        self._estimate = estimate

        def reshaped(shape: str) -> Any:
            old = estimate(self.result)
            low = old.low or old.high / 20 * (shape == "lognormal")  # which has no zero
            return edit(self.result, Estimate(low, max(low, old.mode), old.high, shape))

        self.listen(self.widget, reshaped)

    def show(self, settings: TreeEdits, result: Edited) -> None:
        offer(self.widget, _SHAPES, self._estimate(result).distribution)


def _parts(event: Any) -> tuple[Any, Any]:
    """The rate and time of an event that has a constant rate; else its probability and None."""
    is_rate = isinstance(event, Expression) and event.operator == "exponential"
    return event.arguments if is_rate else (event, None)


def _event_from(old: Any, estimate: Estimate) -> Any:
    time = _parts(old)[1]
    return estimate.value() if time is None else occurrence(estimate.value(), time)


def _estimate_of(value: Any, mission_time: float) -> tuple[Estimate, bool]:
    """A quantity's three points, and whether they describe it exactly."""
    try:
        if (exact := _exactly(value)) is not None:
            return exact, True
    except InputError:  # it reaches below 0
        pass
    # A tree's trials are cut back to 1, so a rate is scaled down for them.
    scale = 1000 * (abs(value.point(mission_time)) or 1)
    alone = FaultTree({"top": "event"}, {"event": value / scale}, mission_time=mission_time)
    low, mean, high = _tidy(*np.percentile(alone.simulate(20_000).samples, [0.2, 50, 99.8]) * scale)
    return Estimate(low, min(max((6 * mean - low - high) / 4, low), high), high), False


def _exactly(value: Any) -> Estimate | None:
    match _as_tuple(value):
        case float() as number:
            return Estimate(number, number, number)
        case ("uniform-deviate", float() as low, float() as high):
            return Estimate(low, (low + high) / 2, high, "uniform")
        case ("triangular-deviate", float() as low, float() as mode, float() as high):
            return Estimate(low, mode, high, "triangular")
        case ("lognormal-deviate", float() as mu, float() as sigma) | (
            "add",
            0.0,
            ("lognormal-deviate", float() as mu, float() as sigma),
        ):
            low, mode, high = (math.exp(mu + z * sigma) for z in (-_Z95, 0, _Z95))
            return Estimate(low, mode, high, "lognormal")
        case (
            "add",
            float() as low,
            ("mul", float() as width, ("beta-deviate", float() as a, float() as b)),
        ) if math.isclose(a + b, 6):
            low, mode, high = _tidy(low, low + width * (a - 1) / 4, low + width)
            return Estimate(low, mode, high)
    return None


def _as_tuple(value: Any) -> Any:
    if not isinstance(value, Expression):
        return value
    return value.operator, *map(_as_tuple, value.arguments)


def _tidy(*values: float) -> list[float]:
    return [float(f"{value:.12g}") for value in values]
