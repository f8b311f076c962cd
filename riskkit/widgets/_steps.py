"""Controls in steps, of which one is on show at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as w

from riskkit.widgets._controls import Control


class Steps(Control):
    """A strip of steps above the picture, each with its own controls. It sets no parameter.

    Pass it first among an explorer's controls. Any others stand before it in the strip.

    Parameters
    ----------
    pages
        By step, a line that says what to do there, and its controls.
    first
        The step to open at.

    Attributes
    ----------
    current
        The step on show. A control that sets it takes the user there.
    """

    def __init__(self, pages: Mapping[str, tuple[str, Sequence[Control]]], first: str) -> None:
        super().__init__("step", w.ToggleButtons(options=list(pages), value=first))
        self.current = first
        self._controls = {step: controls for step, (_, controls) in pages.items()}
        self.controls = [control for own in self._controls.values() for control in own]
        self.pages = {
            step: w.VBox([w.HTML(hint), *(part for control in own for part in control.parts)])
            for step, (hint, own) in pages.items()
        }
        self.listen(self.widget, self._go)

    def _go(self, step: str) -> dict[str, Any]:
        self.current = step
        return {}

    def show(self, settings: Any, result: Any) -> None:
        self.widget.value = self.current
        for step, page in self.pages.items():
            covers = (control.cover for control in self._controls[step] if control.cover)
            for each in (page, *covers):
                each.layout.display = None if step == self.current else "none"
