"""Controls, each of which shows and changes a notebook's parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import ipywidgets as w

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


def in_words(name: object) -> str:
    """A column's or a parameter's name as a label."""
    return str(name).replace("_", " ")


def caption(words: str = "") -> w.HTML:
    return w.HTML(words).add_class("riskkit-caption")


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
    if value is None:  # which a dropdown would show as a blank
        dropdown.index = [each for _, each in pairs].index(None)


class Control(ABC):
    """The base of all controls. Settings are the only state: a control keeps none of its own.

    Attributes
    ----------
    name
        Its key in `Explorer.controls`; usually the parameter that it sets.
    widget
        What is displayed.
    caption
        Words beneath it, if any.
    cover
        A table that lies over the picture while the control's step is on show, if any.
    settings, result
        Those last shown.
    """

    settings: Any = None
    result: Any = None
    caption: w.HTML | None = None
    cover: w.HTML | None = None

    def __init__(self, name: str, widget: w.Widget) -> None:
        self.name, self.widget = name, widget
        self._receiver: Callable[[Callable[[], Mapping[str, Any]]], None] | None = None
        self._showing = False

    @property
    def parts(self) -> list[w.Widget]:
        """The widget, and any caption."""
        return [each for each in (self.widget, self.caption) if each]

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
                scales = {slider: _scale(slider) for slider in _sliders_in(self.widget)}
                for slider in scales:
                    held.enter_context(slider.hold_sync())
                self.show(self.settings, self.result)
                for slider in _sliders_in(self.widget):
                    _snap(slider)
                    if scales.get(slider) != _scale(slider):
                        # Held changes go in any order. A browser that heard the value first would
                        # clip it to the old range, and report that as a user's move.
                        slider.send_state(["min", "max", "step", "value"])
        finally:
            self._showing = False


def _sliders_in(widget: w.Widget) -> Iterator[w.Widget]:
    if isinstance(widget, _SLIDERS):
        yield widget
    for child in getattr(widget, "children", ()):
        yield from _sliders_in(child)


def _scale(slider: w.Widget) -> tuple[float, float, float]:
    return slider.min, slider.max, slider.step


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


class Action(Control):
    """A button that sets the parameters that ``changes(result)`` gives."""

    def __init__(self, name: str, label: str, changes: Callable[[Any], Mapping[str, Any]]) -> None:
        super().__init__(name, w.Button(description=label))
        self.widget.on_click(lambda _: self.send(lambda: changes(self.result)))

    def show(self, settings: Any, result: Any) -> None:
        """A button has nothing to show."""


class Pick(Control):
    """Which of several things the picture shows. It sets no parameter.

    Parameters
    ----------
    options
        Gives the values, or (label, value) pairs, from a result.
    first
        The value to open with, if it is among them.
    """

    def __init__(
        self, name: str, label: str, options: Callable[[Any], Sequence[Any]], first: Any = None
    ) -> None:
        super().__init__(name, w.Dropdown(**labelled(label)))
        self._options, self._wanted = options, first
        self.listen(self.widget, self.choose)

    def chosen(self, result: Any) -> Any:
        """The value picked; the first if this result lacks it, and None if it has none."""
        values = [each[1] if isinstance(each, tuple) else each for each in self._options(result)]
        return self._wanted if self._wanted in values else next(iter(values), None)

    def choose(self, value: Any) -> dict[str, Any]:
        """Pick a value. It gives no changes, so that a region's `click` can end with it."""
        self._wanted = value
        return {}

    def show(self, settings: Any, result: Any) -> None:
        offer(self.widget, self._options(result), self.chosen(result))
