"""Explorers of a slope's reliability: its shape, its water and its soils."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from riskkit.slopes import SlipReliability
from riskkit.studies.earthworks._views import (
    Factors,
    RockView,
    Shares,
    SlopeView,
    SurveyedSection,
    loads_of,
)
from riskkit.studies.earthworks.stability import Settings, Stability, analyse
from riskkit.widgets import (
    Action,
    Choice,
    Control,
    Explorer,
    MeanAndSpread,
    Panels,
    Slider,
    Upload,
    labelled,
    offer,
    wrapping_row,
)

__all__ = ["rock_explorer", "section_explorer", "slope_explorer", "soil_explorer"]

SlopeExplorer = Explorer[Settings, Stability]
_PROPERTIES = {  # each with its label and the end of its slider
    "cohesion": ("cohesion (kPa)", 80),
    "friction_angle": ("friction angle (°)", 50),
    "unit_weight": ("unit weight (kN/m³)", 30),
    "total_cohesion": ("total cohesion when wet (kPa)", 30),
}
_FAMILIES = ["lognormal", "normal", "weibull", "gumbel", "uniform"]
_TRAIN = 50.0  # kPa, illustrative


def slope_explorer(settings: Settings) -> SlopeExplorer:
    """Change the soil slope's shape, water and soils, and see which mechanism governs."""
    controls = [
        Slider("height", "Height (m)", 1.0, 20.0, 0.1),
        Slider("angle", "Angle (°)", 10.0, 60.0, 0.5),
        Slider("wetting_depth", "Wetting depth (m)", 0.0, 3.0, 0.05),
        Slider("ru", "Pore pressure ratio", 0.0, 0.5, 0.01),
        Slider("crest_load", "Load on the crest (kPa)", 0.0, 100.0, 1.0),
        Slider("soil_crack_depth", "Tension crack (m)", 0.0, 3.0, 0.1),
    ]
    more = [
        Slider("soil_crack_filling", "Water in the crack", 0.0, 1.0, 0.01, readout=".0%"),
        Slider("foundation_depth", "Foundation depth (m)", 0.0, 15.0, 0.1),
        Choice("slope_type", "Type", ["Embankment", "Soil cutting"]),
        Choice("soil", "Soil", _soil_names),
        Choice(
            "foundation", "Foundation", lambda *now: [("the same soil", None), *_soil_names(*now)]
        ),
        _soils_upload(),
    ]
    return Explorer(
        settings,
        analyse,
        question="How high, steep or wet can the slope be, and which way would it fail?",
        controls=controls,
        more=more,
        view=SlopeView(),
        summary=_slope_summary,
        table=lambda result: result.slope.table,
        illustrative=_invented("slope"),
    )


def soil_explorer(settings: Settings) -> SlopeExplorer:
    """Change the mean, spread and distribution of each property of the slope's soils."""
    editor = _SoilEditor()
    curve = MeanAndSpread(editor.distribution, editor.dragged, editor.label)
    shares = Shares()
    return Explorer(
        settings,
        analyse,
        question="Which soil value is worth measuring better?",
        controls=[editor, _soils_upload()],
        view=Panels([[curve, Factors()], [shares, shares]]),
        summary=lambda result: f"{_slope_summary(result)}\n{_circle_summary(result.slip)}",
        table=lambda result: result.slip.table,
        illustrative=_invented("slope"),
    )


def rock_explorer(settings: Settings) -> SlopeExplorer:
    """Change the rock cutting's shape, joint and water."""
    controls = [
        Slider("crack_filling", "Water in the crack", 0.0, 1.0, 0.01, readout=".0%"),
        Slider("crack_share", "Crack depth / height", 0.0, 0.9, 0.01, readout=".0%"),
        Slider("rock_height", "Height (m)", 2.0, 40.0, 0.5),
        Slider("rock_angle", "Face angle (°)", 30.0, 90.0, 1.0),
        Slider("joint_dip", "Joint dip (°)", 10.0, 80.0, 1.0),
        Choice("rock", "Rock", _soil_names),
    ]
    return Explorer(
        settings,
        analyse,
        question="How much does draining the crack help a rock cutting?",
        controls=controls,
        view=RockView(),
        summary=_rock_summary,
        table=lambda result: result.rock.table,
        illustrative=_invented("rock"),
    )


def section_explorer(settings: Settings) -> SlopeExplorer:
    """Drag the circle, the water table and the loads of a surveyed section, or of your own."""
    as_surveyed = {"water_rise": 0.0, "section_loads": None, "section_circle": None}
    controls = [
        Slider("water_rise", "Water table rise (m)", -3.0, 6.0, 0.1),
        Action("add_load", "Put a train on the crest", _with_train),
        Action("search", "Find the least reliable circle", lambda _: {"section_circle": None}),
        _soils_upload(),
        Upload("section_file", "Upload your section", clears=as_surveyed),
    ]
    return Explorer(
        settings,
        analyse,
        question="How much water and load can a surveyed section take?",
        controls=controls,
        view=SurveyedSection(),
        summary=lambda result: _circle_summary(result.section, result.settings.section_circle),
        table=lambda result: result.section.table,
        illustrative=_invented("section"),
    )


class _SoilEditor(Control):
    """Pick a property of one of the slope's soils, and set its distribution."""

    def __init__(self) -> None:
        self.choice = w.Dropdown(**labelled("Soil value"))
        self.family = w.Dropdown(options=_FAMILIES, **labelled("Distribution"))
        self.mean = w.FloatSlider(step=0.1, readout_format=".1f", **labelled("Mean"))
        self.cov = w.FloatSlider(max=0.6, step=0.01, **labelled("Coefficient of variation"))
        parts = {"": self.mean, "_cov": self.cov, "_distribution": self.family}
        super().__init__("soil_changes", wrapping_row([self.choice, *parts.values()]))
        self.listen(self.choice, lambda _: {})  # which draws the value that was picked
        for suffix, widget in parts.items():
            self.listen(widget, partial(self._changed, suffix))

    def distribution(self, result: Stability) -> Any:
        name, column = self._chosen(result)
        work = result.earthwork
        return getattr(work.soil if work.soil.name == name else work.foundation, column)

    def label(self, result: Stability) -> str:
        return self._options(result)[self._chosen(result)]

    def dragged(self, result: Stability, mean: float, sd: float) -> dict[str, Any]:
        mean = max(mean, 0.01)
        return self._edited(result, {"": mean, "_cov": min(sd / mean, 2)})

    def _options(self, result: Stability) -> dict[tuple[str, str], str]:
        soils, work = result.soils, result.earthwork
        return {
            (soil.name, column): f"{soil.name}: {label}"
            for soil in filter(None, (work.soil, work.foundation))
            for column, (label, _) in _PROPERTIES.items()
            if not math.isnan(soils.loc[soil.name, column])
        }

    def _chosen(self, result: Stability) -> tuple[str, str]:
        """The value that was picked; at first, the one with most of the uncertainty."""
        if self.choice.value in (options := self._options(result)):
            return self.choice.value
        leading = result.slip.slope.labels[result.slip.shares.idxmax()]
        return max(options, key=lambda pair: leading == f"{pair[0]} {pair[1].replace('_', ' ')}")

    def show(self, settings: Settings, result: Stability) -> None:
        soils, (name, column) = result.soils, self._chosen(result)
        options = [(label, pair) for pair, label in self._options(result).items()]
        offer(self.choice, options, (name, column))
        mean, cov = soils.loc[name, column], soils.loc[name, f"{column}_cov"]
        self.mean.max, self.cov.max = max(_PROPERTIES[column][1], mean), max(0.6, cov)
        self.mean.value, self.cov.value = mean, cov
        self.family.value = soils.loc[name, f"{column}_distribution"]

    def _changed(self, suffix: str, value: Any) -> dict[str, Any]:
        return self._edited(self.result, {suffix: value})

    def _edited(self, result: Stability, values: dict[str, Any]) -> dict[str, Any]:
        (name, column), changes = self._chosen(result), result.settings.soil_changes
        edit = {column + k: v if isinstance(v, str) else round(v, 6) for k, v in values.items()}
        return {"soil_changes": changes | {name: changes.get(name, {}) | edit}}


def _with_train(result: Stability) -> dict[str, Any]:
    """A strip on the middle of the highest ground."""
    lines, given = result.section.slope.outline, result.settings
    crest = lines["x"][np.isclose(lines["tops"][0], lines["tops"][0].max())]
    start = round((crest[0] + crest[-1] - given.load_width) / 2, 1)
    train = [start, start + given.load_width, _TRAIN, given.crest_load_cov]
    return {"section_loads": [*loads_of(result.section.slope), train]}


def _soils_upload() -> Upload:
    return Upload("soils_file", "Upload your soils", clears={"soil_changes": {}})


def _soil_names(_: Settings, result: Stability) -> list[str]:
    return list(result.soils.index)


def _invented(part: str) -> Callable[[Settings, Stability], bool]:
    return lambda _, result: result.illustrative[part]


def _slope_summary(result: Stability) -> str:
    found = result.slope
    each = "; ".join(
        f"{name} β = {beta:.2f} (F = {found.factors_of_safety[name]:.2f})"
        for name, beta in found.betas.items()
    )
    chance = f"a probability of {found.probability:.2g}"
    return f"The {found.mechanism} slide governs, with {chance}: {each}."


def _rock_summary(result: Stability) -> str:
    found = result.rock
    if result.settings.joint_dip >= result.settings.rock_angle:
        return "The joint does not come out of the face, so no wedge can slide."
    factor = found.factors_of_safety[found.mechanism]
    return f"β = {found.beta:.2f}, a probability of {found.probability:.2g}; F = {factor:.2f}."


def _circle_summary(slip: SlipReliability, given: object = None) -> str:
    which = "your circle" if given else "the least reliable circle"
    most = slip.shares.idxmax()
    mean, value, share = slip.table.loc[most]
    return (
        f"On {which} (β = {slip.beta:.2f}, F = {slip.factor_of_safety:.2f}), "
        f"{slip.slope.labels[most]} has {share:.0%} of the uncertainty. Failure is likeliest with "
        f"it at {value:.1f}, against a mean of {mean:.1f}."
    ) + " The circle reaches the edge of the section: widen it." * slip.at_edge
