"""The layer over an explorer's picture. In the browser, places are shares of its sides."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import traitlets
from anywidget import AnyWidget
from matplotlib.axes import Axes

from riskkit.widgets._marks import Changes, Handle, Mark

_HERE = Path(__file__).parent
_APART = 11  # pixels between handles that would hide each other


class Layer(AnyWidget):
    """Shows marks, and passes each of the browser's messages to `receive` before answering it."""

    _esm = (_HERE / "layer.js").read_text(encoding="utf-8")
    _css = (_HERE / "explorer.css").read_text(encoding="utf-8")
    placed: Any = traitlets.List().tag(sync=True)
    behind = traitlets.Bool(False).tag(sync=True)  # another explorer has newer settings
    answered = traitlets.Float().tag(sync=True)  # the id of the last message acted on

    def __init__(self, receive: Callable[[Mapping[str, Any]], None]) -> None:
        super().__init__()
        self.marks: dict[str, Mark] = {}
        self.add_class("riskkit-layer")

        def received(_: Any, message: Mapping[str, Any], buffers: Any) -> None:
            with self.hold_sync():  # the marks and the answer go as one message
                self.answered = message["id"]
                receive(message)

        self.on_msg(received)

    def show(self, marks: Iterable[Mark]) -> None:
        self.marks = {}
        for mark in marks:
            label = mark.label
            while label in self.marks:  # a user's names may repeat
                label += " "
            self.marks[label] = mark
        taken: list[np.ndarray] = []
        placed = ({"label": label, **_placed(mark, taken)} for label, mark in self.marks.items())
        self.placed = [each for each in placed if np.isfinite(each.get("at", each["box"])).all()]

    def changes(self, message: Mapping[str, Any]) -> Changes:
        """The parameters that a move, a click or a choice sets."""
        if (mark := self.marks.get(message["label"])) is None:  # it has gone in the meantime
            return {}
        if "choice" in message:
            return act(mark, choice=message["choice"])
        return act(mark, *_data_at(mark.ax, message["at"]))


def act(mark: Mark, x: float | None = None, y: float | None = None, choice: Any = None) -> Changes:
    """The parameters that a mark sets. A place that is left out is the mark's own."""
    if isinstance(mark, Handle):
        return mark.move(
            mark.x if x is None or "x" not in mark.along else x,
            mark.y if y is None or "y" not in mark.along else y,
        )
    if mark.choose and choice is not None:
        return mark.choose(choice)
    left, right, bottom, top = mark.box
    x, y = (left + right) / 2 if x is None else x, (bottom + top) / 2 if y is None else y
    return mark.click(x, y) if mark.click else {}


def _placed(mark: Mark, taken: list[np.ndarray]) -> dict[str, Any]:
    ax, size = mark.ax, _picture_size(mark.ax)
    corners = ax.bbox.get_points()

    def shares(pixels: np.ndarray) -> list[float]:
        return [round(float(pixels[0] / size[0]), 5), round(float(1 - pixels[1] / size[1]), 5)]

    def box(points: np.ndarray) -> list[float]:
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        return [*shares(np.array([left, top])), *shares(np.array([right, bottom]))]

    if isinstance(mark, Handle):
        pixels = ax.transData.transform((mark.x, mark.y)).clip(*corners)
        while mark.along != "xy" and any(math.dist(pixels, each) < _APART - 1 for each in taken):
            pixels[int(mark.along == "x")] += _APART
        taken.append(pixels)
        place = {"at": shares(pixels), "box": box(corners), "along": mark.along}
        return {"kind": "handle", "text": mark.text, **place}
    points = ax.transData.transform(np.reshape(mark.box, (2, 2)).T)
    kind = "menu" if mark.choose else "button" if mark.click else "tip"
    menu = {"choices": list(mark.choices), "chosen": mark.chosen} if mark.choose else {}
    return {"kind": kind, "text": mark.text, "box": box(points), **menu}


def _picture_size(ax: Axes) -> np.ndarray:
    return np.array(ax.figure.figure.bbox.size)  # `ax.figure` may be a subfigure


def _data_at(ax: Axes, at: list[float]) -> list[float]:
    """A place in data units, with no more digits than a pixel can tell."""
    pixels = np.array([at[0], 1 - at[1]]) * _picture_size(ax)
    here, beside = ax.transData.inverted().transform([pixels, pixels + 1])
    digits = -np.floor(np.log10(abs(beside - here)))
    return [round(float(value), int(n)) + 0.0 for value, n in zip(here, digits, strict=True)]
