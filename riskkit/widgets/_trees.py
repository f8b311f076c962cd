"""A fault tree that folds, with the probability at each gate."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from riskkit.faulttree import FaultTree, Gate
from riskkit.plots.faulttree import draw_symbol
from riskkit.plots.style import GREY, INK, RED, shortened
from riskkit.widgets._controls import Pick
from riskkit.widgets._marks import Changes, Region
from riskkit.widgets._view import Panel

_ROW, _INDENT, _MOST_INDENTS = 0.235, 0.19, 7  # lengths are in inches


class _Row(NamedTuple):
    path: tuple[int, ...]
    name: str  # empty for a gate within a formula
    gate: Gate | None
    is_open: bool


class TreeOutline(Panel[Any]):
    """A fault tree as an indented list. A click folds or opens a gate, or picks an event.

    The gates above a picked event open, so that it is on show.
    A probability that has changed since the explorer opened is red, and its tooltip says from what.

    Parameters
    ----------
    tree
        Picks the `faulttree.FaultTree` out of a result.
    event
        The `Pick` of events that a click sets.
    probability
        Gives that of a gate or an event from the result and its name; by default the exact one.
    top
        Gives the gate to start from; by default the tree's top.
    rows
        The most lines on show. More are reached by a click on the first or the last.
    """

    def __init__(
        self,
        tree: Callable[[Any], FaultTree],
        event: Pick,
        probability: Callable[[Any, str], float] | None = None,
        top: Callable[[Any], str] | None = None,
        rows: int = 18,
    ) -> None:
        self._tree, self._event, self._most = tree, event, rows
        self._probability = probability or (lambda result, name: tree(result).probability(name))
        self._top = top or (lambda result: tree(result).top)
        self._logic: object = None
        self._open: set[tuple[int, ...]] = set()
        self._rows: list[_Row] = []
        self._first = 0

    def _walk(self, tree: FaultTree, top: str) -> Iterator[_Row]:
        pending: list[tuple[tuple[int, ...], Any]] = [((), top)]
        while pending:
            path, source = pending.pop()
            gate = source if isinstance(source, Gate) else tree.gates.get(source)
            name = "" if isinstance(source, Gate) else str(source)
            yield _Row(path, name, gate, path in self._open)
            if gate and path in self._open:
                pending += [((*path, k), each) for k, each in enumerate(gate.inputs)][::-1]

    def frame(self, result: Any) -> object:
        tree, top, picked = self._tree(result), self._top(result), self._event.chosen(result)
        if (logic := (dict(tree.gates), top)) != self._logic:
            self._logic, self._open, self._first = logic, {()}, 0
            self._opening: dict[str, float] = {}
            self._opened_with = result
            self._open_way_to(picked, tree, top)
            self._open_what_fits(tree, top)
            self._picked = picked
        elif picked != self._picked:
            self._picked = picked
            if all(row.name != picked for row in self._rows):
                self._first = max(self._open_way_to(picked, tree, top) - self._most // 2, 0)
        rows = list(self._walk(tree, top))
        self._page = self._most if len(rows) <= self._most else self._most - 2
        self._first = 0 if len(rows) <= self._most else min(self._first, len(rows) - self._page)
        self._rows = rows[self._first : self._first + self._page]
        self._below = len(rows) - self._first - len(self._rows)
        return self._rows, self._first, self._below, dict(tree.labels)

    def _open_way_to(self, event: str, tree: FaultTree, top: str) -> int:
        """Open the gates above an event's nearest appearance, and give its line."""
        pending: list[tuple[tuple[int, ...], Any]] = [((), top)]
        seen = set[str]()
        for path, source in pending:
            if source == event:
                self._open |= {path[:k] for k in range(len(path))}
                return [row.path for row in self._walk(tree, top)].index(path)
            if isinstance(source, Gate) or (source in tree.gates and source not in seen):
                seen |= {source} if isinstance(source, str) else set()
                gate = source if isinstance(source, Gate) else tree.gates[source]
                pending += [((*path, k), each) for k, each in enumerate(gate.inputs)]
        return 0

    def _open_what_fits(self, tree: FaultTree, top: str) -> None:
        while True:
            rows = list(self._walk(tree, top))
            room = self._most - len(rows)
            fitting = [r for r in rows if r.gate and not r.is_open and len(r.gate.inputs) <= room]
            if not fitting:
                return
            self._open.add(min(fitting, key=lambda row: len(row.path)).path)

    def build_on(self, ax: Axes, result: Any) -> None:
        tree, self._ax = self._tree(result), ax
        cell = ax.get_subplotspec()
        share = cell.get_position(ax.figure).width / 0.775 if cell else 1  # type: ignore[arg-type]
        self._width = min(share * 1.18, 1) * ax.figure.bbox.width / ax.figure.dpi - 0.1
        ax.set(xlim=(0, self._width), ylim=(-(self._most - 0.5) * _ROW, 0.5 * _ROW))
        ax.set_axis_off()
        self._lines = [-(k + bool(self._first)) * _ROW for k in range(len(self._rows))]
        words: dict[str, Any] = {"size": 8.5, "va": "center", "in_layout": False, "color": INK}
        places, self._names, self._numbers = {}, [], []
        for row, y in zip(self._rows, self._lines, strict=True):
            x = 0.12 + min(len(row.path), _MOST_INDENTS) * _INDENT
            places[row.path] = y
            if row.path:
                trunk, start = x - _INDENT, places.get(row.path[:-1], self._lines[0] + _ROW / 2)
                ax.plot([trunk, trunk, x], [start, y, y], color=GREY, linewidth=0.8, zorder=1)
            is_house = not row.gate and isinstance(tree.events.get(row.name, True), bool)
            draw_symbol(ax, row.gate.kind if row.gate else "house" if is_house else "basic", x, y)
            text = _described(tree, row)
            if row.gate:
                text = f"{'▾' if row.is_open else '▸'} {_kind(row.gate)}  {text}"
            room = int((self._width - x - 0.72) / 0.072)
            self._names.append(ax.text(x + 0.14, y, shortened(text, room), **words))
            self._numbers.append(ax.text(self._width - 0.03, y, "", ha="right", **words))
        for text, y, _ in self._pagers():
            ax.text(0.12, y, text, **words).set_color(GREY)
        self._band = Rectangle((0, 0), self._width, _ROW, color="#E69F00", alpha=0.25, lw=0)
        ax.add_artist(self._band)

    def _pagers(self) -> Iterator[tuple[str, float, int]]:
        if self._first:
            yield f"▲ {self._first:,} more above", 0, 1 - self._page
        if self._below:
            yield f"▼ {self._below:,} more below", self._lines[-1] - _ROW, self._page - 1

    def update(self, result: Any) -> list[Artist]:
        tree, picked = self._tree(result), self._event.chosen(result)
        self._band.set_visible(False)
        self._values: dict[str, str] = {}
        for row, y, number in zip(self._rows, self._lines, self._numbers, strict=True):
            if isinstance(state := tree.events.get(row.name), bool):
                number.set_text(str(state).lower())
            elif row.name in tree.gates or row.name in tree.events:
                value = self._probability(result, row.name)
                if row.name not in self._opening:
                    self._opening[row.name] = self._probability(self._opened_with, row.name)
                now, before = f"{value:.3g}", f"{self._opening[row.name]:.3g}"
                number.set(text=now, color=INK if now == before else RED)
                self._values[row.name] = f"Probability {now}" + f", from {before}" * (now != before)
            if row.name == picked and not self._band.get_visible():
                self._band.set(visible=True, y=y - _ROW / 2)
        return [self._band, *self._numbers]

    def marks(self, result: Any) -> Iterator[Region]:
        def line(y: float) -> tuple[float, float, float, float]:
            return 0, self._width, y - _ROW / 2, y + _ROW / 2

        for row, y in zip(self._rows, self._lines, strict=True):
            label = _described(self._tree(result), row) or shortened(row.gate, 60)
            click = partial(self._clicked, row)
            yield Region(label, self._ax, line(y), self._values.get(row.name, ""), click)
        for text, y, step in self._pagers():
            label = "Lines below" if step > 0 else "Lines above"
            yield Region(label, self._ax, line(y), text[2:], partial(self._scrolled, step))

    def _clicked(self, row: _Row, *_: float) -> Changes:
        if not row.gate:
            return self._event.choose(row.name)
        self._open ^= {row.path}
        return {}

    def _scrolled(self, step: int, *_: float) -> Changes:
        self._first = max(self._first + step, 0)
        return {}


def _described(tree: FaultTree, row: _Row) -> str:
    return f"{row.name} {tree.labels.get(row.name, '')}".strip()


def _kind(gate: Gate) -> str:
    return gate.kind.upper() if gate.k is None else f"{gate.k} of {len(gate.inputs)}"
