"""A figure that is built once, of which only the changing parts are drawn again."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from io import BytesIO
from typing import Any, Generic, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from riskkit.plots.style import prepare, stamp_illustrative, style
from riskkit.widgets._lettering import draw_labels, is_plain_label, lacks_characters
from riskkit.widgets._marks import Mark

R = TypeVar("R")
SCREEN_DPI = 100
DRAGGING = ContextVar("dragging", default=False)


class View(ABC, Generic[R]):
    """How an explorer draws its result.

    Attributes
    ----------
    size
        The figure's width and height in inches, at 100 pixels each.
    """

    size: tuple[float, float] = (8.6, 4.2)

    def frame(self, result: R) -> object:
        """Whatever `build` depends on, such as axis limits. When it changes, `build` runs again."""
        return None

    @abstractmethod
    def build(self, figure: Figure, result: R) -> None:
        """Add the axes, the fixed parts and the artists that will change to an empty figure."""

    @abstractmethod
    def update(self, result: R) -> Iterable[Artist]:
        """Set the data of the artists that change, and return them all."""

    def marks(self, result: R) -> Iterable[Mark]:
        """The handles and regions that lie over the picture. It is called after `update`."""
        return ()


class Panel(View[R]):
    """A view on one Axes, which can stand alone or among `Panels`."""

    size = (6.6, 4.4)

    def build(self, figure: Figure, result: R) -> None:
        self.build_on(figure.add_subplot(), result)

    @abstractmethod
    def build_on(self, ax: Axes, result: R) -> None:
        """Draw the fixed parts on given Axes."""


class Panels(View[R]):
    """Several panels in one picture.

    Parameters
    ----------
    rows
        Rows of panels. One that stands in several neighbouring places spans them.
    widths, heights
        The proportions of the columns and of the rows.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[Panel[R]]],
        *,
        widths: Sequence[float] | None = None,
        heights: Sequence[float] | None = None,
        size: tuple[float, float] = Panel.size,
    ) -> None:
        self.panels = list(dict.fromkeys(panel for row in rows for panel in row))
        self._mosaic: Any = [[self.panels.index(panel) for panel in row] for row in rows]
        self._widths, self._heights, self.size = widths, heights, size

    def frame(self, result: R) -> object:
        return [panel.frame(result) for panel in self.panels]

    def build(self, figure: Figure, result: R) -> None:
        axes = figure.subplot_mosaic(
            self._mosaic, width_ratios=self._widths, height_ratios=self._heights
        )
        for number, panel in enumerate(self.panels):
            panel.build_on(axes[number], result)

    def update(self, result: R) -> list[Artist]:
        return [artist for panel in self.panels for artist in panel.update(result)]

    def marks(self, result: R) -> list[Mark]:
        return [mark for panel in self.panels for mark in panel.marks(result)]


class Span:
    """The limits of an axis. They stay while what they hold fits, and throughout a drag."""

    def __init__(self, margin: float = 0.3) -> None:
        self._margin = margin
        self.limits: tuple[float, float] | None = None

    def fit(
        self, low: float, high: float, floor: float = -np.inf, ceiling: float = np.inf
    ) -> tuple[float, float]:
        """Limits that hold `low` to `high` with room to spare, within `floor` and `ceiling`."""
        width = (high - low) or abs(high) or 1.0

        def around(margin: float) -> tuple[float, float]:
            return max(low - margin * width, floor), min(high + margin * width, ceiling)

        if self.limits is not None:
            (left, right), needed = self.limits, around(self._margin / 10)
            fits = left <= needed[0] and needed[1] <= right and right - left < 6 * width
            if fits or DRAGGING.get():
                return self.limits
        self.limits = around(self._margin)
        return self.limits


class Screen(Generic[R]):
    """Draws a view as PNG, over a kept picture of its fixed parts."""

    def __init__(self, view: View[R]) -> None:
        self._view = view
        self._frame: object = None
        self._background: Any = None

    def draw(self, result: R, illustrative: bool) -> bytes:
        with style():
            frame = (self._view.frame(result), illustrative)
            if self._background is None or frame != self._frame:
                artists = self._build(result, illustrative)
                self._frame = frame
            else:
                artists = list(self._view.update(result))
                if any(isinstance(each, Text) and lacks_characters(each) for each in artists):
                    prepare(self._canvas.figure)
            self._canvas.restore_region(self._background)
            for artist in sorted(artists, key=Artist.get_zorder):
                if not is_plain_label(artist):
                    self._canvas.figure.draw_artist(artist)
            picture = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
            draw_labels(picture, list(filter(is_plain_label, artists)), SCREEN_DPI)
        stream = BytesIO()
        # Run-length coding is several times quicker than the default, and charts are flat.
        picture.save(stream, "png", compress_level=1, compress_type=3)
        return stream.getvalue()

    def _build(self, result: R, illustrative: bool) -> list[Artist]:
        self._background = None
        figure = Figure(self._view.size, dpi=SCREEN_DPI)
        self._canvas = FigureCanvasAgg(figure)
        self._view.build(figure, result)
        artists = list(self._view.update(result))
        prepare(figure)
        if illustrative:
            stamp_illustrative(figure)
        if (layout := figure.get_layout_engine()) is not None:
            layout.execute(figure)
        figure.set_layout_engine("none")
        shown = [artist for artist in artists if artist.get_visible()]
        for artist in shown:
            artist.set_visible(False)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        for artist in shown:
            artist.set_visible(True)
        return artists
