"""The look of every figure, and the one way to turn a figure into bytes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from io import BytesIO
from string import ascii_lowercase
from typing import Any, ParamSpec, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterMathtext, LogFormatterSciNotation

from riskkit.plots._fonts import add_fallback_fonts

__all__ = ["COLOURS", "figure_bytes", "new_axes", "new_figure", "styled"]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK, GREY, PALE = "#222222", "#767676", "#D9D9D9"
LINES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
HATCHES = ("", "///", "...", "\\\\\\", "xxx", "---", "+++")
DPI = 130
_STYLE: dict[str, Any] = {
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "riskkit",
    "text.parse_math": False,  # a user's $ and _ stay text
}
_NOT_STYLE = ("backend", "backend_fallback", "interactive", "toolbar", "figure.max_open_warning")
_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

P = ParamSpec("P")
T = TypeVar("T")


@cache
def _settings() -> dict[Any, Any]:
    # A notebook's backend changes settings as it loads, which leaving `style` would undo.
    plt.draw_if_interactive()
    with plt.style.context(["default", _STYLE]):
        return {key: plt.rcParams._get(key) for key in plt.rcParams if key not in _NOT_STYLE}


@contextmanager
def style() -> Iterator[None]:
    """Our style in place of the user's `matplotlibrc`, for the length of a block."""
    # Matplotlib supports _get and _set, which skip the checks that would slow every redraw.
    ours = _settings()
    theirs = {key: plt.rcParams._get(key) for key in ours}
    try:
        for key, value in ours.items():
            plt.rcParams._set(key, value)
        yield
    finally:
        for key, value in theirs.items():
            plt.rcParams._set(key, value)


def styled(plot: Callable[P, T]) -> Callable[P, T]:
    """Make a plotting function draw in riskkit's style. Text is never read as mathematics."""

    @wraps(plot)
    def draw(*args: P.args, **kwargs: P.kwargs) -> T:
        with style():
            drawn = plot(*args, **kwargs)
            if (figure := figure_of(drawn)) is not None:
                prepare(figure)
            return drawn

    return draw


def new_figure(size: tuple[float, float] = (8, 4.2)) -> Figure:
    """An empty figure, `size` in inches."""
    return plt.figure(figsize=size)


def new_axes(ax: Axes | None = None, size: tuple[float, float] = (8, 4.2)) -> Axes:
    """`ax` if there is one; else the Axes of a new figure, `size` in inches."""
    return new_figure(size).add_subplot() if ax is None else ax


def letter_panels(axes: Iterable[Axes], pad: float | None = None) -> None:
    """Put (a), (b) and so on before the panels' titles, `pad` points above each."""
    for letter, ax in zip(ascii_lowercase, axes, strict=False):
        ax.set_title(f"({letter}) {ax.get_title('left')}".strip(), pad=pad)


def figure_of(drawn: Any) -> Figure | None:
    """The figure behind what a plotting function returned."""
    if isinstance(drawn, dict):
        drawn = list(drawn.values())
    if isinstance(drawn, list | tuple | np.ndarray):
        return figure_of(drawn[0]) if len(drawn) else None
    return drawn.get_figure(root=True) if hasattr(drawn, "get_figure") else None


def prepare(figure: Figure) -> None:
    """Label logarithmic axes without mathematics, and find fonts for other scripts."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(_PowersOfTen())
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(_PowersOfTen())
    add_fallback_fonts(figure)


class _PowersOfTen(LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        if x == 0 or 1e-3 <= abs(x) < 1e5:
            return f"{x:,g}"
        factor, power = f"{x:.0e}".split("e")
        return (
            ("" if factor == "1" else f"{factor}×")
            + "10"
            + str(int(power)).translate(_SUPERSCRIPTS)
        )


def stamp_illustrative(figure: Figure) -> None:
    """Say on the picture itself that its data is invented, in a strip of its own at the foot."""
    strip = 0.2 / figure.get_figheight()
    engine: Any = figure.get_layout_engine()
    if engine is not None and "rect" in engine.get():
        engine.set(rect=(0, strip, 1, 1 - strip))
    words = "Illustrative data: invented, not from a paper or a real network"
    figure.text(
        0.995, strip / 2, words, ha="right", va="center", size=8.5, color=RED, style="italic"
    )


def figure_bytes(figure: Figure, file_format: str = "png") -> bytes:
    """A figure as ``"png"``, ``"svg"`` or ``"pdf"``. An unchanged figure gives the same bytes."""
    stream = BytesIO()
    with style():
        prepare(figure)
        figure.savefig(stream, format=file_format, dpi=DPI, metadata=_NO_DATES[file_format])
    return stream.getvalue()


def in_words(name: object) -> str:
    """A variable's name as the label of an axis: ``closure_days`` becomes "Closure days"."""
    text = str(name)
    is_plain = len(text) > 2 and text.isascii() and text.isidentifier() and text.islower()
    return shortened(text.replace("_", " ").capitalize() if is_plain else text)


def rounded(value: float, figures: int = 4) -> str:
    """So many significant figures, but a year or a sum in full and never as a power of ten."""
    if 10 ** (figures - 1) <= abs(value) < 1e12:
        return f"{value:{',' * bool(abs(value) >= 10_000)}.0f}"
    return f"{value:.{figures}g}"


def shortened(label: object, most: int = 28) -> str:
    """A user's label on one line, cut so that it cannot crowd out the figure."""
    text = " ".join(str(label).split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
