"""Controls, each of which shows and changes a notebook's parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit.ranking import reweight

_SLIDERS = (w.IntSlider, w.FloatSlider, w.FloatLogSlider)
Options = Sequence[Any] | Callable[[Any, Any], Sequence[Any]]


def labelled(label: object, width: str = "400px") -> dict[str, Any]:
    """The arguments that give a widget its label and the kit's measurements."""
    return {
        "description": plain_label(label),
        "tooltip": str(label),
        "style": {"description_width": "150px" if label else "0"},
        "layout": w.Layout(width=width),
    }


def plain_label(text: object) -> str:
    """Descriptions are typeset, so a $ becomes the full-width sign that MathJax leaves alone."""
    return str(text).replace("$", "＄")


def wrapping_row(children: Sequence[w.Widget]) -> w.Box:
    return w.Box(list(children), layout=w.Layout(flex_flow="row wrap", align_items="center"))


def offer(dropdown: w.Dropdown, options: Sequence[Any], value: Any) -> None:
    """Give a dropdown its options, plain or as (label, value), and choose one."""
    pairs = tuple(each if isinstance(each, tuple) else (str(each), each) for each in options)
    if all(value != each for _, each in pairs):
        pairs = (*pairs, (str(value), value))
    if tuple(dropdown.options) != pairs:
        dropdown.options = pairs
    dropdown.value = value


class Control(ABC):
    """The base of all controls. Settings are the only state: a control keeps none of its own.

    Attributes
    ----------
    name
        Its key in `Explorer.controls`; usually the parameter that it sets.
    widget
        What is displayed.
    settings, result
        Those last shown.
    """

    settings: Any = None
    result: Any = None

    def __init__(self, name: str, widget: w.Widget) -> None:
        self.name, self.widget = name, widget
        self._receiver: Callable[[Callable[[], Mapping[str, Any]]], None] | None = None
        self._showing = False

    @abstractmethod
    def show(self, settings: Any, result: Any) -> None:
        """Make the widgets show these settings. Nothing is sent meanwhile."""

    def listen(self, widget: w.Widget, changes: Callable[[Any], Mapping[str, Any]]) -> None:
        """When the user changes a widget, set the parameters that ``changes(value)`` gives."""

        def changed(change: Mapping[str, Any]) -> None:
            old, new = change["old"], change["new"]
            # A browser sends a slider's value back with its own rounding error.
            if not (isinstance(widget, _SLIDERS) and math.isclose(old, new, rel_tol=1e-7)):
                self.send(lambda: changes(new))

        widget.observe(changed, "value")

    def send(self, changes: Callable[[], Mapping[str, Any]]) -> None:
        """Set the parameters that ``changes()`` gives. An error in it is shown in place."""
        if self._receiver and not self._showing:
            self._receiver(changes)

    def refresh(self, *_: object) -> None:
        """Show the same settings again, as when a dropdown picks which of them to edit."""
        if self._showing:
            return
        self._showing = True
        try:
            with ExitStack() as held:
                for slider in _sliders_in(self.widget):
                    held.enter_context(slider.hold_sync())
                self.show(self.settings, self.result)
                for slider in _sliders_in(self.widget):
                    _snap(slider)
        finally:
            self._showing = False


def _sliders_in(widget: w.Widget) -> Iterator[w.Widget]:
    if isinstance(widget, _SLIDERS):
        yield widget
    for child in getattr(widget, "children", ()):
        yield from _sliders_in(child)


def _snap(slider: w.Widget) -> None:
    """Put a slider on a step. The browser would otherwise do so, and report it as a user's move."""
    logarithmic = isinstance(slider, w.FloatLogSlider)
    if slider.step:
        place = math.log(slider.value, slider.base) if logarithmic else slider.value
        steps = math.floor((place - slider.min) / slider.step + 0.5)
        place = round(min(slider.min + steps * slider.step, slider.max), 7)
        slider.value = slider.base**place if logarithmic else place


class _Single(Control):
    """One widget for one parameter."""

    def __init__(self, name: str, widget: w.Widget) -> None:
        super().__init__(name, widget)
        self.listen(widget, lambda value: {name: value})


class Slider(_Single):
    """A number, whole if `low`, `high` and `step` all are. The range widens to hold the value.

    Parameters
    ----------
    current
        Gives the value from the settings and the result, where the parameter may be None.
    """

    def __init__(
        self,
        name: str,
        label: str,
        low: float,
        high: float,
        step: float,
        *,
        readout: str | None = None,
        current: Callable[[Any, Any], float] | None = None,
    ) -> None:
        whole = all(isinstance(each, int) for each in (low, high, step))
        decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
        slider = (w.IntSlider if whole else w.FloatSlider)(
            min=low,
            max=high,
            step=step,
            readout_format=readout or f".{decimals}f",
            **labelled(label),
        )
        super().__init__(name, slider)
        self._current = current or (lambda settings, _: getattr(settings, name))

    def show(self, settings: Any, result: Any) -> None:
        value, slider = self._current(settings, result), self.widget
        slider.min, slider.max = min(slider.min, value), max(slider.max, value)
        slider.value = value


class Choice(_Single):
    """One of some `options`: values, (label, value) pairs, or a function of settings and result."""

    def __init__(self, name: str, label: str, options: Options) -> None:
        super().__init__(name, w.Dropdown(**labelled(label)))
        self._options = options

    def show(self, settings: Any, result: Any) -> None:
        options = self._options(settings, result) if callable(self._options) else self._options
        offer(self.widget, options, getattr(settings, self.name))


class Toggle(_Single):
    """True or false."""

    def __init__(self, name: str, label: str) -> None:
        super().__init__(name, w.Checkbox(**labelled(label)))

    def show(self, settings: Any, result: Any) -> None:
        self.widget.value = bool(getattr(settings, self.name))


class Weights(Control):
    """A slider for each weight. Moving one scales the others, so that they sum to 1.

    Parameters
    ----------
    current
        Picks the weights in use, by criterion, out of a result.
    also
        Other parameters to set whenever a slider moves.
    """

    def __init__(
        self, name: str, current: Callable[[Any], pd.Series], also: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(name, wrapping_row([]))
        self._current, self._also = current, also or {}
        self.sliders: dict[Any, w.FloatSlider] = {}

    def show(self, settings: Any, result: Any) -> None:
        weights = self._current(result)
        if list(self.sliders) != list(weights.index):
            self.sliders = {criterion: self._slider(criterion) for criterion in weights.index}
            self.widget.children = list(self.sliders.values())
        for criterion, weight in (weights / weights.sum()).items():
            self.sliders[criterion].value = weight

    def _slider(self, criterion: Any) -> w.FloatSlider:
        def moved(weight: float) -> dict[str, Any]:
            weights = reweight(self._current(self.result), criterion, weight)
            return {self.name: weights.round(10).to_dict(), **self._also}

        slider = w.FloatSlider(
            min=0, max=1, step=0.001, readout_format=".3f", **labelled(criterion)
        )
        self.listen(slider, moved)
        return slider
