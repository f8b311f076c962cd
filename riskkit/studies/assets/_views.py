"""The leading assets as bars, beside a map if the register places them."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskkit.io import held_back
from riskkit.plots.style import BLUE, GREEN, INK, PALE
from riskkit.studies.assets._analysis import Analysis
from riskkit.studies.assets._methods import additive_parts
from riskkit.studies.assets._places import find_places
from riskkit.studies.assets._register import Register
from riskkit.widgets import Panel, Panels, RankingBars, Region, View

Funded = Callable[[Analysis], pd.Index]
_BARS = 12


class Chart(View[Analysis]):
    """A click on a bar or on the map asks for that asset's reasons."""

    size = (7.0, 3.9)

    def __init__(self, funded: Funded) -> None:
        def name(result: Analysis, asset: str) -> str:
            return "✓ " * (asset in funded(result)) + result.called(asset, "{} {}")

        bars: RankingBars[Analysis] = RankingBars(
            lambda result: result.scores,
            "Score (higher is more urgent)",
            most=_BARS,
            parts=_parts,
            click=lambda _, asset: {"explain": asset},
            name=name,
        )
        self._views = [bars, Panels([[bars, _Map(funded)]], widths=[1, 1])]

    def _view(self, result: Analysis) -> Any:
        return self._views[_places(result.register) is not None]

    def frame(self, result: Analysis) -> object:
        return self._view(result).frame(result)

    def build(self, figure: Figure, result: Analysis) -> None:
        self._view(result).build(figure, result)

    def update(self, result: Analysis) -> Any:
        return self._view(result).update(result)

    def marks(self, result: Analysis) -> Any:
        return self._view(result).marks(result)


def _parts(result: Analysis) -> pd.DataFrame:
    """What each criterion adds to the leading scores, under a method that adds."""
    values = result.values.loc[result.order[:_BARS]]
    if (degrees := additive_parts(result.settings, values, result.criteria)) is None:
        return values[[]]
    in_use = (degrees.notna() * result.weights).sum(axis=1)
    return (degrees * result.weights).div(in_use, axis=0).fillna(0)


@lru_cache(maxsize=2)
def _places(register: Register) -> Any:
    """By row, east and north on one scale; None if the register has no coordinates."""
    with held_back():
        places = find_places(register)
    if places is not None and "latitude" in places:
        places = places * [np.cos(np.radians(places["latitude"].median())), 1]
    return None if places is None else places.to_numpy()


class _Map(Panel[Analysis]):
    def __init__(self, funded: Funded) -> None:
        self._funded = funded

    def frame(self, result: Analysis) -> object:
        return _places(result.register).tobytes(), len(self._funded(result)) > 0

    def build_on(self, ax: Axes, result: Analysis) -> None:
        self._ax = ax
        ax.plot(*_places(result.register).T, "o", color=PALE, markersize=4)
        ring: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 12}
        self._layers = [
            *ax.plot([], [], "s", color=GREEN, markersize=7, label="funded"),
            *ax.plot([], [], "o", color=BLUE, markersize=5, label="in the top"),
            *ax.plot([], [], "o", label="explained", **ring),
        ]
        ax.set(xticks=[], yticks=[], xlabel="North is up")
        ax.set_aspect("equal", "datalim")
        ax.spines[:].set(visible=True, color=PALE)
        look: dict[str, Any] = {
            "ncols": 3,
            "fontsize": 8,
            "columnspacing": 0.5,
            "handletextpad": 0.2,
        }
        named = self._layers[0 if len(self._funded(result)) else 1 :]
        key = ax.legend(handles=named, loc="lower right", bbox_to_anchor=(1.03, 1), **look)
        key.set_in_layout(False)
        ax.set_title(" ")  # holds the room for the key

    def update(self, result: Analysis) -> list[Artist]:
        assets, places = result.values.index, _places(result.register)
        leading = result.ranks.astype(float).to_numpy() <= result.settings.top
        groups = (assets.isin(self._funded(result)), leading, assets == result.explained)
        for layer, members in zip(self._layers, groups, strict=True):
            layer.set_data(*places[members].T)
        return [*self._layers]

    def marks(self, result: Analysis) -> Iterator[Region]:
        def nearest(x: float, y: float) -> dict[str, Any]:
            distances = np.hypot(*(_places(result.register) - (x, y)).T)
            return {"explain": result.values.index[int(np.nanargmin(distances))]}

        box = (*self._ax.get_xlim(), *self._ax.get_ylim())
        yield Region("The map", self._ax, box, "Click an asset for its reasons", nearest)
