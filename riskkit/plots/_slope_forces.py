"""The forces of the slice's and the wedge's equations, as labelled arrows."""

import cmath
import math

from matplotlib.axes import Axes
from matplotlib.patches import Arc, Polygon

from riskkit.plots.style import BLUE, GREY, INK, RED

_BASE = 25.0  # degrees, of the slice that is sketched


def draw_slice(ax: Axes) -> None:
    """A sketch of one slice, with the symbols of Bishop's equation."""
    along = cmath.rect(1, math.radians(_BASE))
    corner = along / along.real
    outline = [(0, 0), (1, corner.imag), (1, 2.3), (0, 1.9)]
    ax.add_patch(Polygon(outline, facecolor="#F3E3C3", edgecolor=GREY))
    ax.plot([0, 1], [0, corner.imag], color=RED, linewidth=2.2)
    _arrow(ax, 0.5 + 1.55j, 0.5 + 0.7j, "weight\nW", INK)
    water = 0.25 * corner
    _arrow(ax, water - 0.75j * along, water, "pore pressure u", BLUE)
    shear = corner - 0.12j * along
    _arrow(ax, shear - 0.55 * along, shear + 0.3 * along, "", RED)
    ax.text(1.4, 0.5, "shear strength,\nfrom c and φ", color=RED, va="center")
    _angle(ax, 180, _BASE, 0.7, "α")
    ax.plot([0, -0.8 * along.real], [0, -0.8 * along.imag], color=GREY, linewidth=0.8)
    ax.annotate("", (0, 2.5), (1, 2.5), arrowprops={"arrowstyle": "<->", "color": INK})
    ax.text(0.5, 2.55, "width Δx", ha="center", va="bottom")
    ax.set(xlim=(-1.1, 2.9), ylim=(-1, 2.9), aspect="equal")
    ax.set_axis_off()


def label_wedge(ax: Axes, height: float, crest: float, run: float, rise: float, wet: float) -> None:
    """Mark W, U, V, A and the dip, if the joint comes out of the face."""
    top, foot = height * min(run / crest, 1), complex(run, rise)
    if top <= rise:
        return
    reach, normal = 0.2 * height, 1j * foot / abs(foot)
    above = complex(
        0.68 * run, 0.68 * rise + 0.6 * (min(0.68 * run / crest, 1) * height - 0.68 * rise)
    )
    _arrow(ax, above, above - 1j * min(reach, 0.8 * (above.imag - 0.68 * rise)), "weight W", INK)
    if wet:
        push = foot + 1j * wet * (top - rise) / 3
        _arrow(ax, push + reach, push, "water\nthrust V", BLUE)
        _arrow(ax, 2 * foot / 3 - reach * normal, 2 * foot / 3, "uplift U", BLUE)
    place = 0.36 * foot - 0.02 * height * normal
    ax.text(place.real, place.imag, "length A", color=RED, ha="left", va="top")
    _angle(ax, 0, math.degrees(cmath.phase(foot)), 0.22 * abs(foot), "ψ")


def _arrow(ax: Axes, tail: complex, head: complex, label: str, colour: str) -> None:
    """An arrow, with its label behind the tail."""
    look = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.6, "shrinkA": 1, "shrinkB": 0}
    ends = (head.real, head.imag), (tail.real, tail.imag)
    ax.annotate(label, *ends, color=colour, ha="center", va="center", arrowprops=look)


def _angle(ax: Axes, start: float, size: float, radius: float, label: str) -> None:
    """An angle from the horizontal, with its corner at the origin."""
    ax.add_patch(Arc((0, 0), 2 * radius, 2 * radius, theta1=start, theta2=start + size, color=INK))
    level, middle = (cmath.rect(1.22 * radius, math.radians(start + t)) for t in (0, size / 2))
    ax.plot([0, level.real], [0, 0], color=GREY, linewidth=0.8)
    ax.text(middle.real, middle.imag, label, ha="center", va="center")
