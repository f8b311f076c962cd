"""A notebook's explorers as pictures computed ahead, one slider at a time.

Run as ``python -m riskkit.workbench._course.frames NOTEBOOK FOLDER``, in the notebook's folder.
"""

import hashlib
import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from PIL import Image

from riskkit.widgets import Explorer, Handle
from riskkit.workbench._course.lessons import Lesson, is_explorer, source

_STEPS = 9
_MOST_HEIGHTS = 6
_SLIDERS_OF_THE_FIRST, _SLIDERS_OF_OTHERS = 4, 2


@dataclass(frozen=True)
class Dial:
    """A slider or a handle. `move` sets it to a value, and gives that value in words."""

    label: str
    opening: float
    values: list[float]
    move: Callable[[float], str]


def explorers_of(lesson: Lesson) -> Iterator[Any]:
    """What each explorer cell shows."""
    shell = InteractiveShell.instance()
    for cell in lesson.explorer_cells:
        if cell["cell_type"] == "code":
            with capture_output():
                done = shell.run_cell(source(cell))
            done.raise_error()
            if is_explorer(cell):
                yield done.result


def frames_of(explorer: Explorer, most: int, folder: Path) -> dict[str, Any]:
    """The question, and for each dial the words, picture and summary at each of its steps."""
    handles = {label: mark for label, mark in explorer.marks.items() if isinstance(mark, Handle)}
    if dials := list(islice(_sliders(explorer), most)):
        heights = [  # such as a budget, which is dragged and has no slider
            label
            for label, handle in handles.items()
            if handle.along == "y"
            and explorer.controls.keys().isdisjoint(handle.move(handle.x, handle.y))
        ]
        dials[:0] = _handles(explorer, heights[:_MOST_HEIGHTS])
    else:
        labels, stride = list(handles), max(len(handles) // most, 1)
        spread = [*labels[stride // 2 :: stride], *labels]  # and not the corners of one shape
        dials = list(islice(_handles(explorer, spread), most))
    shown = []
    for dial in dials:
        steps: dict[float, dict[str, str]] = {}
        for value in [dial.opening, *dial.values]:
            words = dial.move(value)
            if not explorer.error and all(words != step["value"] for step in steps.values()):
                steps[value] = {"value": words, **_frame(explorer, folder)}
            _put_back(explorer, dial)
        if len(steps) > 1:
            order = sorted(steps)
            start = order.index(dial.opening) if dial.opening in steps else 0
            shown.append({"label": dial.label, "start": start, "steps": [steps[v] for v in order]})
    return {"question": explorer.question, "dials": shown, **_frame(explorer, folder)}


def _put_back(explorer: Explorer, dial: Dial) -> None:
    dial.move(dial.opening)  # a slider may choose what is shown, and set no parameter
    if explorer.error or explorer.settings != explorer._opening:
        explorer.reset()


def _frame(explorer: Explorer, folder: Path) -> dict[str, str]:
    png = bytes(explorer.picture.value)
    path = folder / f"{hashlib.sha256(png).hexdigest()[:16]}.png"
    if not path.exists():  # 256 colours take a third of the room
        Image.open(io.BytesIO(png)).convert("RGB").quantize(dither=Image.Dither.NONE).save(path)
    return {"picture": path.name, "summary": explorer.summary}


def _sliders(explorer: Explorer) -> Iterator[Dial]:
    def within(widget: w.Widget) -> Iterator[w.Widget]:
        if isinstance(widget, w.IntSlider | w.FloatSlider):
            yield widget
        elif isinstance(widget, w.Box) and not isinstance(widget, w.Accordion):
            for child in widget.children:
                yield from within(child)

    def move(slider: w.Widget, value: float) -> str:
        slider.value = value
        with suppress(ValueError):  # the browser knows more formats than Python
            return format(value, slider.readout_format)
        return f"{value:,.10g}"

    for slider in within(explorer):
        steps = np.round(np.linspace(0, slider.max - slider.min, _STEPS + 2) / slider.step)
        values = np.minimum(slider.min + steps * slider.step, slider.max).round(9).tolist()
        kind = type(slider.value)
        yield Dial(slider.description, slider.value, list(map(kind, values)), partial(move, slider))


def _handles(explorer: Explorer, labels: list[str]) -> Iterator[Dial]:
    """The handles that move the answer, each along one axis."""

    def move(label: str, axis: str, value: float) -> str:
        if value != getattr(explorer.marks.get(label), axis, None):
            explorer.use(label, **{axis: value})  # type: ignore[arg-type]
        return getattr(explorer.marks.get(label), "text", "") or f"{value:.3g}"

    summary = explorer.summary
    opening: dict[str, Any] = {label: explorer.marks[label] for label in labels}
    for label, handle in opening.items():  # whose axes are those from before any move
        axis = handle.along[0]
        low, high = getattr(handle.ax, f"get_{axis}lim")()
        values = np.linspace(low, high, _STEPS + 2)[1:].tolist()
        dial = Dial(label, getattr(handle, axis), values, partial(move, label, axis))
        for value in values[:: _STEPS - 1]:
            dial.move(value)
            matters = not explorer.error and explorer.summary != summary
            explorer.reset()
            if matters:
                yield dial
                break


def main(notebook: Path, folder: Path) -> None:
    found = [
        frames_of(each, _SLIDERS_OF_OTHERS if number else _SLIDERS_OF_THE_FIRST, folder)
        if isinstance(each, Explorer)
        else None
        for number, each in enumerate(explorers_of(Lesson.read(notebook)))
    ]
    (folder / f"{notebook.stem}.json").write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
