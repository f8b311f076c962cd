"""A fault tree laid out as indented columns, with the standard symbols. Lengths are in inches."""

import textwrap
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch, PathPatch, Polygon, Rectangle
from matplotlib.path import Path

from riskkit.faulttree import FaultTree, Gate
from riskkit.plots._diagrams import FILL, wire
from riskkit.plots.style import INK, shortened

WIDTH = 8.6
MOST_ITEMS = 48  # beyond this, the deepest gates are drawn as transfers
MOST_INPUTS = 40
MOST_LEVELS = 4
_ROW, _BOX, _SYMBOL, _INDENT = 0.36, 0.31, 0.3, 0.1
_LETTER = 0.061
_OUTLINE: dict[str, Any] = {"edgecolor": INK, "facecolor": "white", "linewidth": 0.9, "zorder": 3}


@dataclass
class Item:
    """`symbol` is a gate's kind, or basic, house, transfer or more."""

    text: str
    symbol: str
    inputs: list["Item"] = field(default_factory=list)
    note: str = ""

    @property
    def height(self) -> float:
        return _ROW + (_SYMBOL + sum(item.height for item in self.inputs) if self.inputs else 0)


def outline(tree: FaultTree, gate: str, transfers: Collection[str]) -> Item:
    """What to draw, level by level. A gate is opened once, where it is nearest the top."""
    members = {name for group in tree.common_causes.values() for name in group.members}

    def item_for(source: str | bool | Gate) -> Item:
        if not isinstance(source, str):
            return Item("", "transfer") if isinstance(source, Gate) else Item(str(source), "house")
        text = f"{shortened(source, 24)}  {tree.labels.get(source, '')}".strip()
        if isinstance(state := tree.events.get(source), bool):
            return Item(f"{text} ({str(state).lower()})", "house")
        text += " (common cause)" * (source in members)
        return Item(text, "transfer" if source in tree.gates else "basic")

    top, opened, items = item_for(gate), set(transfers) - {gate}, 1
    pending: list[tuple[Item, str | bool | Gate, int]] = [(top, gate, 0)]
    for item, source, level in pending:
        formula = tree.gates.get(source) if isinstance(source, str) else source
        if not isinstance(formula, Gate) or source in opened:
            continue
        if level and (level >= MOST_LEVELS or items + len(formula.inputs) > MOST_ITEMS):
            item.text = item.text or str(formula)
            continue
        opened |= {source} if isinstance(source, str) else set()
        shown = formula.inputs[:MOST_INPUTS]
        item.symbol, item.inputs = formula.kind, [item_for(each) for each in shown]
        item.note = "" if formula.k is None else f"{formula.k}/{len(formula.inputs)}"
        pending += [(new, each, level + 1) for new, each in zip(item.inputs, shown, strict=True)]
        if hidden := len(formula.inputs) - len(shown):
            item.inputs.append(Item(f"and {hidden:,} more", "more"))
        items += len(shown)
    return top


def columns_of(top: Item) -> list[list[Item]]:
    """The top's inputs in order, in up to four columns of which the tallest is least."""
    heights = [item.height for item in top.inputs]
    for step in count():
        limit, columns, used = max(heights) + step * _ROW, list[list[Item]](), np.inf
        for item, height in zip(top.inputs, heights, strict=True):
            if used + height > limit + 1e-9 or (len(heights) <= 4):
                columns.append([])
                used = 0
            columns[-1].append(item)
            used += height
        if len(columns) <= 4:
            break
    return columns


def total_height(top: Item) -> float:
    return 1.0 + max(sum(item.height for item in column) for column in columns_of(top))


def draw(ax: Axes, top: Item) -> None:
    columns = columns_of(top)
    width = min(WIDTH / len(columns), 3.4)
    lefts = [(WIDTH - width * len(columns)) / 2 + width * i + 0.04 for i in range(len(columns))]
    _box(ax, top.text, WIDTH / 2 - 1.7, -0.2, 3.4, centred=True)
    _gate(ax, top, WIDTH / 2, -0.2 - _BOX / 2)
    wire(ax, [WIDTH / 2, WIDTH / 2], [-0.5, -0.78])
    wire(ax, [lefts[0], max(lefts[-1], WIDTH / 2)], [-0.78, -0.78])
    for left, column in zip(lefts, columns, strict=True):
        _hang(ax, column, left, -0.78, -1.06, left + width - 0.12)
    ax.set(xlim=(0, WIDTH), ylim=(-total_height(top), 0), aspect="equal")
    ax.set_axis_off()


def _hang(ax: Axes, items: list[Item], trunk: float, start: float, y: float, right: float) -> None:
    """Items one below another, from a line that drops from `start`."""
    left = trunk + _INDENT
    for item in items:
        wire(ax, [trunk, trunk, left + 0.1], [start, y, y])
        if item.inputs:
            if item.text:
                _box(ax, item.text, left, y, right - left)
            else:
                wire(ax, [left, left + 0.12, left + 0.12], [y, y, y - _BOX / 2])
            _gate(ax, item, left + 0.12, y - _BOX / 2)
            _hang(ax, item.inputs, left + 0.12, y - _ROW, y - _ROW - _SYMBOL, right)
        else:
            _event(ax, item.symbol, left + 0.1, y)
            _write(ax, item.text, left + 0.26, y, right - left - 0.2)
        start, y = y, y - item.height


def _write(ax: Axes, text: str, x: float, y: float, width: float, align: str = "left") -> None:
    lines = textwrap.wrap(text, max(int(width / _LETTER), 8), max_lines=2, placeholder="…")
    ax.text(x, y, "\n".join(lines), size=7.8, ha=align, va="center", linespacing=1.05, zorder=4)


def _box(ax: Axes, text: str, left: float, y: float, width: float, centred: bool = False) -> None:
    _add(ax, Rectangle((left, y - _BOX / 2), width, _BOX)).set_facecolor(FILL)
    x, align = (left + width / 2, "center") if centred else (left + 0.05, "left")
    _write(ax, text, x, y, width - 0.08, align)


def _event(ax: Axes, symbol: str, x: float, y: float, scale: float = 1) -> None:
    corners: dict[str, list[tuple[float, float]]] = {
        "transfer": [(-1, -0.9), (1, -0.9), (0, 1)],
        "house": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.3), (0, 1), (-0.9, 0.3)],
    }
    if symbol in corners:
        _add(ax, Polygon(np.multiply(corners[symbol], 0.11 * scale) + np.array([x, y])))
    elif symbol == "basic":
        _add(ax, Circle((x, y), 0.1 * scale))


def _add(ax: Axes, patch: Patch) -> Patch:
    patch.set(**_OUTLINE)
    ax.add_artist(patch)  # the limits are known, so they need no updating
    return patch


def _gate(ax: Axes, item: Item, x: float, top: float) -> None:
    wire(ax, [x, x], [top, top - 0.185])
    _gate_symbol(ax, item.symbol, x, top - 0.185)
    ax.text(x + 0.16, top - 0.185, item.note or item.symbol.upper(), size=7, va="center")


def draw_symbol(ax: Axes, symbol: str, x: float, y: float) -> None:
    """The symbol of a kind of gate, or of a basic or house event, the size of a line of text."""
    (_event if symbol in ("basic", "house") else _gate_symbol)(ax, symbol, x, y, 0.7)


def _gate_symbol(ax: Axes, symbol: str, x: float, y: float, scale: float = 1) -> None:
    """A flat base for AND and a curved one for OR; a small circle negates; XOR has a second arc."""
    points: list[tuple[float, float]]
    curve, line = [Path.CURVE3] * 2, [Path.LINETO]
    if symbol in ("and", "nand"):
        points = [(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1)]
        codes = line + curve * 2 + line
    elif symbol == "not":
        points, codes = [(-1, -1), (0, 1), (1, -1)], line * 2
    else:
        points = [(-1, -1), (-1.05, 0.5), (0, 1), (1.05, 0.5), (1, -1), (0, -0.2), (-1, -1)]
        codes = curve * 3
    centre, half = np.array([x, y]), 0.115 * scale
    corners = np.multiply([*points, points[0]], half) + centre
    _add(ax, PathPatch(Path(corners, [Path.MOVETO, *codes, Path.CLOSEPOLY])))
    if symbol in ("not", "nand", "nor"):
        _add(ax, Circle((x, y + 0.14 * scale), 0.025 * scale))
    if symbol == "xor":
        arc = np.multiply([(-1, -1.35), (0, -0.55), (1, -1.35)], half) + centre
        ax.add_patch(PathPatch(Path(arc, [Path.MOVETO, *curve]), fill=False, color=INK, lw=0.9))
