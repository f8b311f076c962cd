"""Explorers of a fault tree at track sections."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit.faulttree import Estimate
from riskkit.io import per_cent
from riskkit.plots.style import shortened
from riskkit.studies.drainage import Analysis, Settings, analyse
from riskkit.widgets import (
    TABLE_FILES,
    Choice,
    Control,
    Explorer,
    Histogram,
    Panels,
    Pick,
    RankingBars,
    Slider,
    ThreePoints,
    TreeOutline,
    Upload,
    labelled,
    offer,
)

__all__ = ["maintenance_explorer", "site_explorer"]

DrainageExplorer = Explorer[Settings, Analysis]
_SHAPES = [("PERT", "pert"), "triangular", "uniform", "lognormal"]
_POINTS = ("Minimum", "Most likely", "Maximum")


def site_explorer(settings: Settings) -> DrainageExplorer:
    """The tree at one site. Click an event and drag its distribution; the top event follows."""
    event = _event_pick()
    estimates = _Estimates(event)
    tree = TreeOutline(
        lambda result: result.tree_at(),
        event,
        probability=lambda result, name: result.probability(gate=name),
        top=lambda result: result.gate,
    )
    curve = ThreePoints(estimates.of, estimates.edit, estimates.label)
    top = Histogram(
        lambda result: result.simulation(), lambda result: f"Chance of failure at {result.site}"
    )
    return _explorer(
        settings,
        question="Which cause drives the failure? Click an event, then drag its distribution.",
        controls=[_SiteChoice(), event, estimates, _Reading()],
        view=Panels([[tree, curve], [tree, top]], widths=(7, 5)),
        summary=_site_summary,
        table=_percentiles,
    )


def maintenance_explorer(settings: Settings, event: str | None = None) -> DrainageExplorer:
    """Cut some events' rates at every site, or change a site's length. `event` is offered first."""
    bars: RankingBars[Analysis] = RankingBars(
        lambda result: 100 * result.gains["after"],
        "Chance of failure at the mean rates (%)",
        digits=2,
        parts=lambda result: 100 * result.gains[["before", "after"]],
        click=lambda _, site: {"site": site},
    )
    bars.size = (6.6, 3.2)
    pick = _event_pick(event)
    return _explorer(
        settings,
        question="Which site comes first if a cause is removed, or a drain's length is different?",
        controls=[pick, _Reductions(pick), _SiteChoice(), _Length(), _Reading()],
        view=bars,
        summary=_gains_summary,
        table=lambda result: result.gains,
    )


def _explorer(settings: Settings, **parts: Any) -> DrainageExplorer:
    edits: dict[str, Any] = {"site": None, "gate": None, "estimates": [], "reductions": {}}
    edits |= {"exposed_lengths": {}, "impact_weights": {}}
    edits |= {"checklist_file": None, "impacts_file": None}
    accept = f"{TABLE_FILES},.xml"
    more = [
        Upload("tree_files", "Upload your tree", accept=accept, clears=edits | {"site_files": []}),
        Upload("site_files", "Upload your rates and sites", clears=edits),
        Upload("checklist_file", "Upload your checklist"),
        Slider("trials", "Trials", 1000, 100_000, 1000),
    ]
    return Explorer(
        settings, analyse, more=more, illustrative=lambda _, result: result.illustrative, **parts
    )


def _event_pick(first: str | None = None) -> Pick:
    def options(result: Analysis) -> list[tuple[str, str]]:
        return [(shortened(result.label(event), 44), event) for event in result.events]

    return Pick("event", "Event", options, first)


class _SiteChoice(Choice):
    def __init__(self) -> None:
        super().__init__("site", "Site", [])

    def show(self, settings: Settings, result: Analysis) -> None:
        offer(self.widget, result.sites, result.site)


class _Reading(Control):
    """The published reading, or the exact one with any model of occurrence."""

    def __init__(self) -> None:
        super().__init__("reading", w.Dropdown(**labelled("Calculation")))
        self.listen(self.widget, lambda pair: {"reading": pair[0], "model": pair[1]})

    def show(self, settings: Settings, result: Analysis) -> None:
        options = [
            ("exact, Poisson", ("exact", "poisson")),
            ("as published", ("published", "poisson")),
        ]
        for name in ("Bernoulli", "binomial", "geometric"):
            options.append((f"exact, {name}", ("exact", name.lower())))
        offer(self.widget, options, (settings.reading, settings.model))


class _Estimates(Control):
    """The picked event's distribution, and its three points to type. One pushes the others."""

    def __init__(self, pick: Pick) -> None:
        self._pick, self.event = pick, pick.widget
        self.shape = w.Dropdown(**labelled("Its distribution"))
        self.points = [w.FloatText(step=0.01, **labelled(name)) for name in _POINTS]
        super().__init__("estimates", w.VBox([self.shape, *self.points]))
        self.listen(self.shape, self._reshaped)
        for position, box in enumerate(self.points):
            self.listen(box, partial(self._typed, position))

    def of(self, result: Analysis) -> Estimate:
        event = self._pick.chosen(result)
        return result.estimate(event)[0] if event else Estimate(0, 0, 0)

    def label(self, result: Analysis) -> str:
        event = self._pick.chosen(result)
        what = "Times a year" if event and result.estimate(event)[1] else "Probability"
        return f"{what}: {event or 'no event'} at {result.site}"

    def edit(self, result: Analysis, new: Estimate) -> dict[str, Any]:
        key = [result.site, self._pick.chosen(result)]
        points = (float(f"{point:.6g}") for point in (new.low, new.mode, new.high))
        kept = [edit for edit in result.settings.estimates if edit[:2] != key]
        return {"estimates": [*kept, [*key, new.distribution, *points]]}

    def show(self, settings: Settings, result: Analysis) -> None:
        shown = self.of(result)
        offer(self.shape, _SHAPES, shown.distribution)
        for box, value in zip(self.points, (shown.low, shown.mode, shown.high), strict=True):
            box.value = float(f"{value:.6g}")
        self.points[1].disabled = shown.distribution in ("uniform", "lognormal")

    def _typed(self, position: int, value: float) -> dict[str, Any]:
        old = self.of(self.result)
        low, mode, high = (
            value if k == position else (min if k < position else max)(point, value)
            for k, point in enumerate((old.low, old.mode, old.high))
        )
        return self.edit(self.result, replace(old, low=low, mode=mode, high=high))

    def _reshaped(self, shape: str) -> dict[str, Any]:
        old = self.of(self.result)
        low = old.low or old.high / 20 * (shape == "lognormal")  # which has no zero
        return self.edit(self.result, Estimate(low, max(low, old.mode), old.high, shape))


class _Reductions(Control):
    def __init__(self, pick: Pick) -> None:
        self._pick, self.event = pick, pick.widget
        self.share = w.FloatSlider(
            max=1, step=0.05, readout_format=".0%", **labelled("Cut its rate by")
        )
        super().__init__("reductions", self.share)
        self.listen(self.share, self._cut)

    def show(self, settings: Settings, result: Analysis) -> None:
        self.share.value = settings.reductions.get(self._pick.chosen(result), 0)

    def _cut(self, share: float) -> dict[str, Any]:
        shares = self.settings.reductions | {self._pick.chosen(self.result): round(share, 6)}
        return {"reductions": {event: each for event, each in shares.items() if each}}


class _Length(Control):
    """The chosen site's exposed length, from a quarter to twice what it first was."""

    def __init__(self) -> None:
        slider = w.IntSlider(readout_format=",d", **labelled("Its exposed length (m)"))
        super().__init__("exposed_lengths", slider)
        self._site: str | None = None
        self.listen(slider, lambda m: {self.name: self.settings.exposed_lengths | {self._site: m}})

    def show(self, settings: Settings, result: Analysis) -> None:
        length, slider = result.lengths().at[result.site, "exposed"], self.widget
        slider.disabled = math.isnan(length)
        metres = 0 if slider.disabled else round(length)
        if result.site != self._site or not slider.min <= metres <= slider.max:
            slider.min, slider.max, slider.min = 0, 2 * metres, metres // 4
        self._site, slider.value = result.site, metres


def _percentiles(result: Analysis) -> pd.DataFrame:
    tables = {gate: each.percentiles() for gate, each in result.distributions().items()}
    return pd.concat(tables, names=["gate"]).assign(site=result.site)


def _site_summary(result: Analysis) -> str:
    top = result.simulation()
    point, low, high = map(per_cent, (top.point, top.percentile(5), top.percentile(95)))
    edited = ", ".join(f"{edit[1]} at {edit[0]}" for edit in result.settings.estimates)
    return (
        f"{result.site}: {result.gate} is {point} at the mean rates, and from {low} to {high} in "
        f"nine trials out of ten.{f' Edited: {edited}.' if edited else ''}"
    )


def _gains_summary(result: Analysis) -> str:
    cuts, gains = result.settings.reductions, result.gains
    worst = f"{gains['after'].idxmax()} is likeliest to fail, at {per_cent(gains['after'].max())}."
    if not cuts:
        return f"Nothing is cut yet. {worst}"
    listed = ", ".join(f"{result.label(event)} by {share:.0%}" for event, share in cuts.items())
    best = gains["share_removed"].idxmax()
    return (
        f"Cutting {listed} helps {best} most, removing {gains['share_removed'][best]:.1%} of its "
        f"probability. {worst}"
    )
