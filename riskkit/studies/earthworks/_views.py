"""How the explorers of slopes draw their results."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskkit.plots.slopes import (
    SectionDrawing,
    Viewport,
    WedgeDrawing,
    section_box,
    wedge_box,
    wetting_front,
)
from riskkit.plots.style import BLUE, GREY, RED, shortened
from riskkit.slopes import SlipReliability
from riskkit.studies.earthworks.stability import Stability
from riskkit.widgets import View

_LOWEST, _HIGHEST = -2.0, 8.0  # indices on show; one beyond fills its bar, and its label tells


class _Bars:
    """A few labelled bars on a fixed scale."""

    def __init__(self, ax: Axes, names: Sequence[str], low: float, high: float, label: str) -> None:
        self._range = low, high
        self._bars = list(ax.barh(range(len(names)), 0, 0.55, color=BLUE))
        self._texts = [ax.text(0, row, "", va="center", zorder=4) for row in range(len(names))]
        ax.set_yticks(range(len(names)), names)
        ax.set(xlim=(low, high + 0.25 * (high - low)), ylim=(len(names) - 0.4, -0.6), xlabel=label)
        ax.tick_params(axis="y", length=0)

    def update(self, values: Iterable[float], form: str, alarming: float = -np.inf) -> list[Artist]:
        for bar, text, value in zip(self._bars, self._texts, values, strict=True):
            width, low = float(np.clip(value, *self._range)), value < alarming
            bar.set(width=width, facecolor=RED if low else BLUE)
            text.set(x=max(width, 0, alarming), text=f" {value:{form}}{' low' * low}")
        return [*self._bars, *self._texts]


class _Scene(View[Stability]):
    """A drawing to scale, beside its reliability indices."""

    size = (8.6, 3.6)

    def _lay_out(self, figure: Figure, mechanisms: Sequence[str], target: float) -> Axes:
        # The drawing's scale follows from the size of its Axes, so that must be known at once.
        figure.set_layout_engine("none")
        side = figure.add_axes((0.77, 0.36, 0.22, 0.5))
        self._bars = _Bars(side, mechanisms, _LOWEST, _HIGHEST, "Reliability index β")
        self._target = side.axvline(target, color=GREY, linestyle="--", zorder=3)
        side.set(xticks=range(-2, 9, 2), title=f"Target {target:g} (dashed)")
        scene = figure.add_axes((0.01, 0.22, 0.65, 0.77))
        self._viewport = Viewport(scene)
        return scene

    def _legend(self, figure: Figure, keys: Mapping[str, Artist]) -> None:
        labels, artists = list(keys)[-8:], list(keys.values())[-8:]  # two rows are all that fit
        figure.legend(artists, labels, ncols=4, loc="upper left", bbox_to_anchor=(0.005, 0.21))

    def _indices(self, betas: Iterable[float], result: Stability) -> list[Artist]:
        return [*self._bars.update(betas, ".2f", result.settings.target_beta), self._target]


class SlopeView(_Scene):
    """The soil slope with its critical circle and its wetting front."""

    def frame(self, result: Stability) -> object:
        return _layer_names(result.slip), result.settings.target_beta

    def build(self, figure: Figure, result: Stability) -> None:
        ax = self._lay_out(figure, list(result.slope.betas), result.settings.target_beta)
        self._drawing = SectionDrawing(ax, result.slip.slope)
        (self._front,) = ax.plot([], [], "--", color=BLUE, linewidth=2, zorder=3)
        slips = {"least reliable circle": self._drawing.circle, "wetting front": self._front}
        self._legend(figure, self._drawing.keys | slips)

    def update(self, result: Stability) -> Iterable[Artist]:
        self._front.set_data(*wetting_front(result.earthwork))
        drawn = self._drawing.update(result.slip) + self._viewport.update(section_box(result.slip))
        return [*drawn, self._front, *self._indices(result.slope.betas.values(), result)]


class SectionView(_Scene):
    """The surveyed section with its critical circle."""

    def frame(self, result: Stability) -> object:
        wet = result.section.slope.water_table is not None
        return _layer_names(result.section), wet, result.settings.target_beta

    def build(self, figure: Figure, result: Stability) -> None:
        ax = self._lay_out(figure, ["rotational"], result.settings.target_beta)
        self._drawing = SectionDrawing(ax, result.section.slope)
        self._legend(figure, self._drawing.keys | {"least reliable circle": self._drawing.circle})

    def update(self, result: Stability) -> Iterable[Artist]:
        slip = result.section
        drawn = self._drawing.update(slip) + self._viewport.update(section_box(slip))
        return drawn + self._indices([slip.beta], result)


class RockView(_Scene):
    """The rock cutting with its wedge."""

    def frame(self, result: Stability) -> object:
        return result.settings.target_beta

    def build(self, figure: Figure, result: Stability) -> None:
        self._drawing = WedgeDrawing(self._lay_out(figure, ["wedge"], result.settings.target_beta))
        self._legend(figure, self._drawing.keys)

    def update(self, result: Stability) -> Iterable[Artist]:
        cutting = result.rock_cutting
        drawn = self._drawing.update(cutting) + self._viewport.update(wedge_box(cutting))
        return drawn + self._indices([result.rock.beta], result)


class SoilView(View[Stability]):
    """The spread of the factor of safety on the critical circle, and each variable's share."""

    size = (8.6, 3.6)
    _FACTORS = np.linspace(0, 4, 65)
    _TRIALS = 4000

    def frame(self, result: Stability) -> object:
        return _layer_names(result.slip), tuple(result.slip.shares.index)

    def build(self, figure: Figure, result: Stability) -> None:
        spread, shares = figure.subplots(1, 2, width_ratios=(3, 2))
        none = np.zeros(len(self._FACTORS) - 1)
        self._stands = spread.stairs(none, self._FACTORS, fill=True, color=BLUE)
        self._fails = spread.stairs(none, self._FACTORS, fill=True, color=RED)
        spread.axvline(1, color=GREY, linestyle="--")
        spread.text(0.95, 1.08, "fails", ha="right", color=RED)
        spread.text(1.05, 1.08, "stands", color=BLUE)
        spread.set(xlim=(0, 4), ylim=(0, 1.17), yticks=[], ylabel="Relative frequency")
        spread.set_xlabel("Factor of safety on the least reliable circle")
        names = result.slip.slope.labels
        labels = [shortened(names[variable], 36) for variable in result.slip.shares.index]
        self._shares = _Bars(shares, labels, 0, 1, "Share of the uncertainty")
        shares.set_xticks([0, 0.5, 1], ["0%", "50%", "100%"])

    def update(self, result: Stability) -> Iterable[Artist]:
        samples = result.slip.sample(self._TRIALS, result.settings.seed)
        counts = np.histogram(samples["capacity"] / samples["demand"], self._FACTORS)[0]
        heights, failing = counts / max(counts.max(), 1), self._FACTORS[:-1] < 1
        self._stands.set_data(heights * ~failing)
        self._fails.set_data(heights * failing)
        return [self._stands, self._fails, *self._shares.update(result.slip.shares, ".0%")]


def _layer_names(slip: SlipReliability) -> tuple[str, ...]:
    return tuple(layer.name for layer in slip.slope.layers)
