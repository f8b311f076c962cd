"""The explorer: controls, a picture and a summary over one notebook's settings."""

import base64
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

import ipywidgets as w
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning
from riskkit.io import FilePath, csv_bytes, escape_html, flat_table, workbook_bytes
from riskkit.notebook import NotebookSettings
from riskkit.widgets._controls import Control, wrapping_row
from riskkit.widgets._files import download_link, save_settings
from riskkit.widgets._view import SCREEN_DPI, Screen, View

S = TypeVar("S", bound=NotebookSettings)
R = TypeVar("R")
_WRAPPED_LABELS = """<style>.riskkit-explorer .widget-label {
white-space: normal; line-height: 1.3; height: auto; align-self: center; }</style>"""


class Explorer(w.VBox, Generic[S, R]):
    """Answers one question as the user changes a notebook's settings.

    A change that is refused shows its reason and leaves the last good settings in place.

    Parameters
    ----------
    settings
        Those that it opens with, and that reset returns to.
    compute
        Gives the result for some settings. It runs on every change, so it should be quick.
    question
        The heading.
    summary, table
        Give a result's key numbers as text, and the table that is downloaded.
    illustrative
        Whether the data is invented, or a function of the settings and result that says so.

    Attributes
    ----------
    settings, result
        What is on show.
    controls
        The controls by name.
    error, notes
        Why the last change was refused (or None), and the warnings that came with the result.
    """

    def __init__(
        self,
        settings: S,
        compute: Callable[[S], R],
        *,
        question: str,
        controls: Sequence[Control],
        view: View[R],
        summary: Callable[[R], str],
        table: Callable[[R], pd.DataFrame | pd.Series],
        illustrative: bool | Callable[[S, R], bool] = False,
    ) -> None:
        self.question, self.compute, self.view = question, compute, view
        self.controls = {control.name: control for control in controls}
        self.error: str | None = None
        self._opening, self._summarise, self._tabulate = settings, summary, table
        self._is_illustrative = illustrative if callable(illustrative) else lambda *_: illustrative
        self._screen = Screen(view)
        width = f"{view.size[0] * SCREEN_DPI:.0f}px"
        self.picture = w.Image(layout=w.Layout(width=width, max_width="100%"))
        self._summary, self._message, self._links = w.HTML(), w.HTML(), w.HTML()
        self.buttons = {
            "reset": self._button("Reset", "undo", self.reset),
            "download": self._button("Download", "download", self._offer_downloads),
            "save": self._button("Save these settings", "save", self._offer_settings),
        }
        super().__init__(
            [
                w.HTML(_WRAPPED_LABELS + _paragraph(question, "font-weight:bold")),
                wrapping_row([control.widget for control in controls]),
                self._message.add_class("riskkit-message"),
                self.picture,
                self._summary.add_class("riskkit-summary"),
                wrapping_row(list(self.buttons.values())),
                self._links.add_class("riskkit-links"),
            ],
            layout=w.Layout(max_width="880px"),
        )
        self.add_class("riskkit-explorer")
        self._adopt(settings)  # a fault at the opening settings must fail the notebook
        for control in controls:
            control._receiver = self._receive

    def change(self, **changes: Any) -> None:
        """Change parameters, as a control would."""
        self._receive(lambda: changes)

    def reset(self) -> None:
        """Return to the opening settings."""
        self.change(**self._opening.parameters)

    def save_settings(self, path: FilePath | None = None) -> Path:
        """Write a file that ``riskkit run -f`` replays. Uploads are copied beside it."""
        return save_settings(self.settings, path)

    def downloads(self) -> dict[str, bytes]:
        """The result as CSV and Excel, and the picture, by file name."""
        table, name = flat_table(self._tabulate(self.result)), self.settings.notebook
        if self._illustrative:
            table, name = table.assign(data="illustrative"), f"illustrative-{name}"
        return {
            f"{name}.csv": csv_bytes(table),
            f"{name}.xlsx": workbook_bytes({"result": table}),
            f"{name}.png": bytes(self.picture.value),
        }

    def _receive(self, changes: Callable[[], Mapping[str, Any]]) -> None:
        with self._errors_in_place():
            self._adopt(self.settings.replace(**changes()))
        if self.error:
            self._show_controls()

    def _adopt(self, settings: S) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RiskkitWarning)
            result = self.compute(settings)
            illustrative = self._is_illustrative(settings, result)
            summary = self._summarise(result)
            picture = self._screen.draw(result, illustrative)
        self.settings, self.result, self._illustrative = settings, result, illustrative
        self.summary = f"Illustrative data. {summary}" if illustrative else summary
        self.notes = list(dict.fromkeys(str(warning.message) for warning in caught))
        self.picture.value = picture
        self._summary.value = _paragraph(self.summary)
        self._message.value = "".join(
            _notice(f"Note: {note}", "#E69F00") for note in self.notes[:5]
        )
        self._links.value = ""
        self._show_controls()

    def _show_controls(self) -> None:
        for control in self.controls.values():
            control.settings, control.result = self.settings, self.result
            control.refresh()

    @contextmanager
    def _errors_in_place(self) -> Iterator[None]:
        # An exception that leaves a widget's callback is shown nowhere.
        self.error = None
        try:
            yield
        except Exception as error:
            refusal = isinstance(error, InputError)
            self.error = str(error) if refusal else f"{type(error).__name__}: {error}"
            self._message.value = _notice(f"Not applied: {self.error}", "#D55E00")

    def _button(self, label: str, icon: str, action: Callable[[], None]) -> w.Button:
        def clicked(_: w.Button) -> None:
            with self._errors_in_place():
                action()

        button = w.Button(description=label, icon=icon, layout=w.Layout(width="auto"))
        button.on_click(clicked)
        return button

    def _offer_downloads(self) -> None:
        self._links.value = "".join(download_link(*file) for file in self.downloads().items())

    def _offer_settings(self) -> None:
        file = self.save_settings()
        command = f"riskkit run {self.settings.notebook[:2]} -f {file.parent.name}/{file.name}"
        self._links.value = (
            f"Saved. Replay with <code>{escape_html(command)}</code> or take a copy: "
            + download_link(file.name, file.read_bytes())
        )

    def __repr__(self) -> str:
        return f"{self.question}\n{self.summary}"

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        still = base64.b64encode(self.picture.value).decode()
        return {**super()._repr_mimebundle_(**kwargs), "text/plain": repr(self), "image/png": still}


def _paragraph(text: str, look: str = "") -> str:
    lines = escape_html(text).replace("\n", "<br>")
    return f'<div style="line-height:1.45;margin:4px 0;{look}">{lines}</div>'


def _notice(text: str, colour: str) -> str:
    return _paragraph(text, f"border-left:4px solid {colour};padding-left:8px")
