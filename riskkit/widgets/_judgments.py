"""Pairwise judgments: a control for one pair, and the matrix itself to edit."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import permutations
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from riskkit import ahp
from riskkit.plots.style import RED
from riskkit.widgets._cells import Cells
from riskkit.widgets._controls import Control, labelled, offer, wrapping_row
from riskkit.widgets._marks import Region
from riskkit.widgets._view import Panel

_SCALE = [(ahp.format_judgment(value), value) for value in ahp.SCALE]
_MOST_ITEMS = 15


class Judgments(Control):
    """Pick a pair and say how many times as much the first matters, on Saaty's scale.

    Parameters
    ----------
    name
        A parameter that lists edits as ``[matrix, first, second, judgment]``, or as
        ``[first, second, judgment]`` if there is only ever one matrix.
    current
        Picks the matrices in use, by name, out of a result; or the only matrix.
    also
        Other parameters to set whenever a judgment changes.
    """

    def __init__(
        self,
        name: str,
        current: Callable[[Any], Mapping[str, pd.DataFrame] | pd.DataFrame],
        also: Mapping[str, Any] | None = None,
    ) -> None:
        self.matrix = w.Dropdown(**labelled("With respect to"))
        self.first = w.Dropdown(**labelled("This item"))
        self.second = w.Dropdown(**labelled("Compared with"))
        self.judgment = w.SelectionSlider(options=_SCALE, **labelled("Times as important"))
        self._pickers = (self.matrix, self.first, self.second)
        super().__init__(name, wrapping_row([self.matrix, self.first, self.second, self.judgment]))
        self._current, self._also = current, also or {}
        for picker in self._pickers:
            picker.observe(self.refresh, "value")
        self.listen(self.matrix, lambda _: {})  # a grid follows it
        self.listen(self.judgment, self._edited)

    def show(self, settings: Any, result: Any) -> None:
        matrices = self._current(result)
        self._only_one = isinstance(matrices, pd.DataFrame)
        self.matrix.layout.display = "none" if self._only_one else None
        if isinstance(matrices, pd.DataFrame):
            matrices = {"": matrices}
        matrix = matrices[_keep_choice(self.matrix, list(matrices))]
        first = _keep_choice(self.first, list(matrix.index))
        second = _keep_choice(self.second, [item for item in matrix if item != first] or [first])
        value = float(matrix.loc[first, second])
        options = _SCALE
        if math.isnan(value):
            value, options = 0, [("not judged", 0), *_SCALE]
        elif not any(math.isclose(value, each) for each in ahp.SCALE):
            options = sorted([*_SCALE, (ahp.format_judgment(value), value)], key=lambda o: o[1])
        if list(self.judgment.options) != options:
            self.judgment.options = options
        self.judgment.value = min((each for _, each in options), key=lambda x: abs(x - value))
        self.judgment.disabled = first == second

    def _edited(self, value: float) -> dict[str, Any]:
        return self._edit(self.first.value, self.second.value, value) if value else {}

    def _chosen(self, result: Any) -> pd.DataFrame:
        matrices = self._current(result)
        if isinstance(matrices, pd.DataFrame):
            return matrices
        return matrices.get(self.matrix.value, next(iter(matrices.values())))

    def _edit(self, first: Any, second: Any, value: float) -> dict[str, Any]:
        matrix = [] if self._only_one else [self.matrix.value]
        pairs = ([*matrix, first, second], [*matrix, second, first])
        kept = [edit for edit in getattr(self.settings, self.name) or [] if edit[:-1] not in pairs]
        judgment = round(value) if value % 1 == 0 else ahp.format_judgment(value)
        return {self.name: [*kept, [*matrix, first, second, judgment]], **self._also}


class JudgmentGrid(Panel[Any]):
    """The matrix that a `Judgments` control has picked, with a menu in each cell.

    The judgment that strays furthest from the priorities is outlined, from four items up. Of more
    than 15 items, the first 15 are drawn.
    """

    def __init__(self, judgments: Judgments) -> None:
        self._control = judgments
        self._opening: dict[object, np.ndarray] = {}

    def frame(self, result: Any) -> object:
        return list(self._control._chosen(result).index)

    def build_on(self, ax: Axes, result: Any) -> None:
        items = self._control._chosen(result).index[:_MOST_ITEMS]
        self._cells = Cells(ax, items, items)
        self._worst = Rectangle((0, 0), 1, 1, fill=False, ec=RED, lw=2.5, zorder=3, clip_on=False)
        ax.add_artist(self._worst)

    def update(self, result: Any) -> list[Artist]:
        matrix = self._control._chosen(result)
        self._values = matrix.to_numpy(dtype=float)
        name = self._control.matrix.value
        if name is None and not isinstance(
            matrices := self._control._current(result), pd.DataFrame
        ):
            name = next(iter(matrices))
        self._before = self._opening.setdefault((name or "", *matrix.index), self._values)
        self._stray = _furthest_astray(matrix)
        shown = self._values[:_MOST_ITEMS, :_MOST_ITEMS]
        is_marked = self._stray is not None and max(self._stray[:2]) < _MOST_ITEMS
        self._worst.set(visible=is_marked, xy=self._stray[1::-1] if self._stray else (0, 0))
        words = [[_written(value) for value in row] for row in shown]
        edited = ~np.isclose(self._before, self._values, equal_nan=True)
        title = "Row against column" + "; worst outlined" * is_marked
        shades = np.log(shown) / math.log(9)
        return [*self._cells.update(words, shades, edited, title), self._worst]

    def marks(self, result: Any) -> Iterator[Region]:
        items, scale = self._control._chosen(result).index[:_MOST_ITEMS], dict(_SCALE[::-1])

        def chosen(first: Any, second: Any, entry: str) -> dict[str, Any]:
            return self._control._edit(first, second, scale[entry])

        for i, j in permutations(range(len(items)), 2):
            now, before = _written(self._values[i, j]), _written(self._before[i, j])
            text = f"{now} times as important" if now else "Not judged"
            text += f", from {before or 'not judged'}" * (now != before)
            if self._stray and {i, j} == set(self._stray[:2]):
                implied = self._stray[2] if i < j else 1 / self._stray[2]
                text += f"\nThe priorities imply {implied:.2g}"
            yield Region(
                f"{items[i]} against {items[j]}",
                self._cells.ax,
                (j, j + 1, i, i + 1),
                text,
                choices=list(scale),
                chosen=now,
                choose=partial(chosen, items[i], items[j]),
            )


def _written(value: float) -> str:
    return "" if math.isnan(value) else ahp.format_judgment(value)


def _furthest_astray(matrix: pd.DataFrame) -> tuple[int, int, float] | None:
    """The row and column of the worst judgment, and the ratio of their priorities.

    With three items, all stray equally, so none is the worst.
    """
    weights = ahp.priorities(matrix).weights.to_numpy()
    implied = weights[:, None] / weights
    stray = np.triu(np.nan_to_num(abs(np.log(matrix.to_numpy(dtype=float) / implied)))).round(9)
    i, j = divmod(int(stray.argmax()), len(weights))
    return (i, j, float(implied[i, j])) if stray[i, j] > 1e-6 and len(weights) > 3 else None


def _keep_choice(dropdown: w.Dropdown, options: list[Any]) -> Any:
    offer(dropdown, options, dropdown.value if dropdown.value in options else options[0])
    return dropdown.value
