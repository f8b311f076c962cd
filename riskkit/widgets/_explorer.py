"""The explorer: controls, a picture and a summary over one notebook's settings."""

import base64
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

import ipywidgets as w
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning, unknown_name
from riskkit.io import FilePath, csv_bytes, escape_html, flat_table, workbook_bytes
from riskkit.notebook import NotebookSettings
from riskkit.widgets._controls import Control
from riskkit.widgets._files import (
    download_link,
    keep_upload,
    load_settings,
    save_for_travel,
    save_settings,
)
from riskkit.widgets._history import History
from riskkit.widgets._layer import Layer, act
from riskkit.widgets._marks import Mark
from riskkit.widgets._steps import Steps
from riskkit.widgets._still import publish_still
from riskkit.widgets._uploads import upload_button
from riskkit.widgets._view import DRAGGING, SCREEN_DPI, Screen, View

S = TypeVar("S", bound=NotebookSettings)
R = TypeVar("R")
_TALLEST = 440  # pixels of picture, so that the whole explorer fits in 650


class Explorer(w.VBox, Generic[S, R]):
    """Answers one question as the user changes a notebook's settings.

    A change that is refused shows its reason and leaves the last good settings in place.
    Explorers that open with one settings object share their changes once a browser shows them.

    Parameters
    ----------
    settings
        Those that it opens with, and that reset returns to.
    compute
        Gives the result for some settings. It runs on every change, so it should be quick.
    question
        The heading.
    controls, more
        Those beside the picture, and those folded away beneath them.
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
        more: Sequence[Control] = (),
    ) -> None:
        self.question, self.compute, self.view = question, compute, view
        paged = [each for steps in controls if isinstance(steps, Steps) for each in steps.controls]
        self.controls = {control.name: control for control in (*controls, *paged, *more)}
        self.error: str | None = None
        self._is_moving = False
        self._opening, self._summarise, self._tabulate = settings, summary, table
        self._is_illustrative = illustrative if callable(illustrative) else lambda *_: illustrative
        self._screen, self._layer = Screen(view), Layer(self._heard)
        self._history = History(settings)
        self._history.explorers.add(self)
        self.picture = w.Image(layout=w.Layout(width="100%"))
        self._summary, self._message, self._links = w.HTML(), w.HTML(), w.HTML()
        self.buttons = {
            "undo": self._button("Undo", "undo", self.undo),
            "reset": self._button("Reset", "refresh", self.reset),
            "download": self._button("Download", "download", self._offer_downloads),
            "save": self._button("Save these settings", "save", self._offer_settings),
            "load": self._loader(),
        }
        super().__init__(self._laid_out(controls, more))
        self.add_class("riskkit-explorer")
        self._adopt(settings)  # a fault at the opening settings must fail the notebook
        self._tell_others()
        for control in self.controls.values():
            control._receiver = self._receive

    @property
    def marks(self) -> dict[str, Mark]:
        """The handles and regions on the picture, by label."""
        return self._layer.marks

    def change(self, **changes: Any) -> None:
        """Change parameters, as a control would."""
        self._history.begin(gesture=False)
        self._receive(lambda: changes, afresh=True)

    def use(
        self, label: str, x: float | None = None, y: float | None = None, choice: str | None = None
    ) -> None:
        """Drag a handle to a place in data units, click a region, or choose from its menu."""
        if label not in self.marks:
            raise unknown_name("mark", label, self.marks)
        self._history.begin(gesture=False)
        self._receive(lambda: act(self.marks[label], x, y, choice))

    def undo(self) -> None:
        """Take back the last change. A whole drag is one change."""
        if self._history.earlier:
            self._history.back()
            self._catch_up()
            self._tell_others()

    def reset(self) -> None:
        """Return to the opening settings."""
        self.change(**self._opening.parameters)

    def save_settings(self, path: FilePath | None = None) -> Path:
        """Write a file that ``riskkit run -f`` replays.

        Uploads are copied beside a YAML file. A path ending in ``.zip`` holds every input itself.
        """
        return save_settings(self.settings, path)

    def load_settings(self, path: FilePath) -> None:
        """Take up saved settings. A parameter that they lack takes its opening value."""
        self.change(**self._opening.parameters | load_settings(path))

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

    def _heard(self, message: Mapping[str, Any]) -> None:
        """Act on a message from the browser."""
        if message["kind"] == "begin" or message.get("begins"):
            self._history.begin(gesture=True)
        match message["kind"]:
            case "seen":
                self._history = self._history.joined()
                self._history.explorers.add(self)
                self._catch_up()
                self._tell_others()
            case "rest":
                self._show_controls()
            case "undo":
                self.undo()
            case "release" if not self.error:  # the axes may now follow
                self._receive(dict)
            case "move" | "click":
                token = DRAGGING.set(message.get("held", False))
                self._is_moving = message["kind"] == "move"
                self._receive(lambda: self._layer.changes(message))
                self._is_moving = False
                DRAGGING.reset(token)

    def _receive(self, changes: Callable[[], Mapping[str, Any]], afresh: bool = False) -> None:
        if self._layer.behind:
            self._catch_up()
        with self._errors_in_place():
            settings = self.settings.replace(**changes())
            if afresh or settings != self.settings:
                self._adopt(settings)
                self._history.add(settings)
                self._tell_others()
            else:
                self._show(self.settings, self.result, self.notes)
        if self.error:
            self._show_controls()

    def _catch_up(self) -> None:
        self._layer.behind = False
        if self._history.latest != self.settings:
            with self._errors_in_place():
                self._adopt(self._history.latest)

    def _tell_others(self) -> None:
        for explorer in self._history.explorers:
            explorer.buttons["undo"].disabled = not self._history.earlier
            if explorer is not self:
                explorer._layer.behind = explorer.settings != self._history.latest

    def _adopt(self, settings: S) -> None:
        with _noting() as notes:
            result = self.compute(settings)
        self._show(settings, result, notes)

    def _show(self, settings: S, result: R, notes: list[str]) -> None:
        with _noting() as further:
            illustrative = self._is_illustrative(settings, result)
            summary = self._summarise(result)
            picture = self._screen.draw(result, illustrative)
            marks = list(self.view.marks(result))
        self.settings, self.result, self._illustrative = settings, result, illustrative
        self.summary = f"Illustrative data. {summary}" if illustrative else summary
        self.notes: list[str] = list(dict.fromkeys([*notes, *further]))
        self.picture.value = picture
        self._layer.show(marks)
        self._summary.value = _paragraph(self.summary)
        count = len(self.notes)
        self._message.value = "".join(
            _notice(f"Note{f' {k} of {count} (scroll)' * (count > 1)}: {note}", "#E69F00")
            for k, note in enumerate(self.notes[:20], 1)
        )
        self._links.value = ""
        self._show_controls()

    def _laid_out(self, controls: Sequence[Control], more: Sequence[Control]) -> list[w.Widget]:
        def box(name: str, children: Sequence[w.Widget], kind: Any = w.VBox) -> w.Box:
            return kind(list(children)).add_class(f"riskkit-{name}")

        def widgets(some: Sequence[Control]) -> list[w.Widget]:
            return [part for control in some for part in control.parts]

        across, down = self.view.size
        covers = [c.cover.add_class("riskkit-cover") for c in self.controls.values() if c.cover]
        picture = box("picture", [self.picture, *covers, self._layer], w.Box)
        picture.layout.max_width = f"{across * min(SCREEN_DPI, _TALLEST / down):.0f}px"
        for name in ("message", "summary", "links"):
            getattr(self, f"_{name}").add_class(f"riskkit-{name}")
        body = [box("answer", [picture, self._message, self._summary])]
        folded = [w.Accordion([w.VBox(widgets(more))], titles=["More options"])] if more else []
        strip, beside = [], widgets(controls)
        if controls and isinstance(steps := controls[0], Steps):
            leading = [control.widget for control in controls[1:]]
            strip = [
                box(
                    "steps",
                    [*leading, steps.widget, *(c.caption for c in controls if c.caption)],
                    w.Box,
                )
            ]
            beside = list(steps.pages.values())
        body += [box("controls", [*beside, *folded])] if self.controls else []
        return [
            w.HTML(escape_html(self.question)).add_class("riskkit-question"),
            *strip,
            box("body", body, w.Box),
            box("buttons", [*self.buttons.values(), self._links], w.Box),
        ]

    def _show_controls(self) -> None:
        for control in self.controls.values():
            control.settings, control.result = self.settings, self.result
            if not self._is_moving:  # a message for each widget would hold up the picture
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

    def _loader(self) -> w.FileUpload:
        def uploaded(_: object) -> None:
            for file in button.value:
                with self._errors_in_place():
                    self.load_settings(keep_upload(file["name"], bytes(file["content"])))
                    self._links.value = "" if self.error else escape_html(f"Loaded {file['name']}")
                button.value = ()

        button = upload_button("Load settings", accept=".yaml,.yml,.json,.zip")
        button.observe(uploaded, "value")
        return button

    def _offer_settings(self) -> None:
        file = save_for_travel(self.settings)
        name = f"{file.parent.name}/{file.name}"
        self._links.value = f"Saved. {self._replay(escape_html(name))} or take a copy: " + (
            download_link(file.name, file.read_bytes())
        )

    def _replay(self, file: str) -> str:
        return f"Replay with <code>riskkit run {self.settings.notebook[:2]} -f {file}</code>"

    def __repr__(self) -> str:
        return f"{self.question}\n{self.summary}"

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        still = base64.b64encode(self.picture.value).decode()
        publish_still(still, repr(self))
        return {**super()._repr_mimebundle_(**kwargs), "text/plain": repr(self), "image/png": still}


@contextmanager
def _noting() -> Iterator[list[str]]:
    """Gather warnings into a list, which is full once the block has ended."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RiskkitWarning)
        yield notes
    notes += [str(warning.message) for warning in caught]


def _paragraph(text: str, look: str = "") -> str:
    lines = escape_html(text).replace("\n", "<br>")
    return f'<div style="margin:2px 0;{look}">{lines}</div>'


def _notice(text: str, colour: str) -> str:
    return _paragraph(text, f"border-left:4px solid {colour};padding-left:8px")
