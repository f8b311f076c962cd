"""Cross-sections with their slip surfaces, and fragility."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation
from scipy import special

from riskkit.plots._slope_drawings import (
    Box,
    WedgeDrawing,
    wedge_box,
    wedge_corners,
)
from riskkit.plots._slope_drawings import SectionDrawing as SectionDrawing
from riskkit.plots._slope_drawings import Viewport as Viewport
from riskkit.plots._slope_drawings import arc_points as arc_points
from riskkit.plots._slope_drawings import section_box as section_box
from riskkit.plots._slope_drawings import wetting_front as wetting_front
from riskkit.plots._slope_forces import draw_slice, label_wedge
from riskkit.plots.style import BLUE, GREY, INK, LINES, letter_panels, new_axes, new_figure, styled
from riskkit.slopes import Earthwork, Slip, SlipReliability

__all__ = ["plot_fragility", "plot_section", "plot_slices", "plot_wedge"]


@styled
def plot_section(slips: Slip | Mapping[str, Slip], ax: Axes | None = None) -> Axes:
    """A slope with a slip circle and its slices. Of several labelled slips, the first is sliced."""
    labelled = {"slip circle": slips} if isinstance(slips, Slip) else slips
    (label, first), *others = labelled.items()
    box = section_box(first, [slip for _, slip in others])
    ax = _to_scale(ax, box)
    drawing = SectionDrawing(ax, first.slope)
    drawing.update(first)
    keys = drawing.keys | {_described(label, first): drawing.circle}
    for number, (label, slip) in enumerate(others):
        line = LINES[1 + number % 3]
        (keys[_described(label, slip)],) = ax.plot(*arc_points(slip), line, color=INK, zorder=4)
    _legend_below(ax, keys, 2 if others else 3)
    return ax


@styled
def plot_slices(slip: Slip) -> tuple[Axes, Axes]:
    """A slip's slices, and beside them the forces of Bishop's method on one."""
    # Placed by hand: with two drawings to scale, the automatic layout cuts off a label.
    figure = new_figure((8.6, 3.2))
    figure.set_layout_engine("none")
    whole, one = figure.add_axes((0.08, 0.34, 0.56, 0.56)), figure.add_axes((0.67, 0.1, 0.32, 0.8))
    plot_section(slip, whole)
    draw_slice(one)
    for ax, title in ((whole, "The slices"), (one, "The forces on one slice")):
        ax.set(title=title, anchor="N")
    letter_panels((whole, one))
    return whole, one


@styled
def plot_wedge(cutting: Earthwork, ax: Axes | None = None) -> Axes:
    """A rock cutting with its joint, its tension crack, the water in it and the forces."""
    ax = _to_scale(ax, wedge_box(cutting))
    drawing = WedgeDrawing(ax)
    drawing.update(cutting)
    label_wedge(ax, cutting.height, *wedge_corners(cutting), cutting.crack_filling)
    _legend_below(ax, drawing.keys, 4)
    return ax


@styled
def plot_fragility(
    curve: pd.DataFrame, ax: Axes | None = None, *, target: float | None = None
) -> Axes:
    """The result of `slopes.fragility`, with the probability of a `target` index."""
    ax = new_axes(ax, (7, 3.6))
    ax.plot(curve.index, curve["probability"], "o-", color=BLUE, markersize=3, label="planar slide")
    if target is not None:
        chance = special.ndtr(-target)
        ax.axhline(chance, color=GREY, linestyle="--", label=f"β = {target:g}, or {chance:.2%}")
    ax.set(xlabel="Depth of the wetting front (m)", ylabel="Probability of failure")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    ax.grid()
    return ax


def _described(label: str, slip: Slip) -> str:
    index = f", β = {slip.beta:.2f}" if isinstance(slip, SlipReliability) else ""
    return f"{label}: F = {slip.factor_of_safety:.2f}{index}"


def _to_scale(ax: Axes | None, box: Box) -> Axes:
    left, right, bottom, top = box
    ax = new_axes(ax, (8, 1.6 + min(7.3 * (top - bottom) / (right - left), 3.2)))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set(xlabel="Distance (m)", ylabel="Level (m)")
    return ax


def _legend_below(ax: Axes, keys: Mapping[str, Artist], columns: int) -> None:
    below = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)
    ax.legend(
        keys.values(),
        keys,
        ncols=columns,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
    )
