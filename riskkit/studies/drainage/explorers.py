"""Explorers of a fault tree at track sections."""

from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit.faulttree import Estimate
from riskkit.io import per_cent
from riskkit.plots.style import shortened
from riskkit.studies import drainage
from riskkit.studies.drainage._views import GainsView, SiteView
from riskkit.widgets import (
    TABLE_FILES,
    Choice,
    Control,
    Explorer,
    Upload,
    labelled,
    offer,
    wrapping_row,
)

__all__ = ["maintenance_explorer", "site_explorer"]

DrainageExplorer = Explorer[drainage.Settings, drainage.Analysis]
_SHAPES = [("PERT", "pert"), "triangular", "uniform", "lognormal"]
_POINTS = ("Minimum", "Most likely", "Maximum")


def site_explorer(settings: drainage.Settings) -> DrainageExplorer:
    """Choose a site, and any event's distribution and three points there."""
    return _explorer(
        settings,
        question="How likely is failure at this site, and which estimate makes that uncertain?",
        controls=[_SiteChoice(), _Reading(), _Estimates()],
        view=SiteView(),
        summary=_site_summary,
        table=_percentiles,
    )


def maintenance_explorer(settings: drainage.Settings, event: str | None = None) -> DrainageExplorer:
    """Cut the rates of some events at every site. `event` is offered first, if the tree has it."""
    return _explorer(
        settings,
        question="What if we clear the vegetation, or remove any other cause?",
        controls=[_Reductions(event), _Reading()],
        view=GainsView(),
        summary=_gains_summary,
        table=lambda result: result.gains,
    )


def _explorer(
    settings: drainage.Settings, controls: list[Control], **parts: Any
) -> DrainageExplorer:
    edits: dict[str, Any] = {"site": None, "gate": None, "estimates": [], "reductions": {}}
    accept = f"{TABLE_FILES},.xml"
    uploads = [
        Upload("tree_files", "Upload your tree", accept=accept, clears=edits | {"site_files": []}),
        Upload("site_files", "Upload your rates and sites", clears=edits),
    ]
    return Explorer(
        settings,
        drainage.analyse,
        controls=[*controls, *uploads],
        illustrative=lambda _, result: result.illustrative,
        **parts,
    )


class _SiteChoice(Choice):
    def __init__(self) -> None:
        super().__init__("site", "Site", [])

    def show(self, settings: drainage.Settings, result: drainage.Analysis) -> None:
        offer(self.widget, result.sites, result.site)


class _Reading(Control):
    """The published reading, or the exact one with any model of occurrence."""

    def __init__(self) -> None:
        super().__init__("reading", w.Dropdown(**labelled("Calculation")))
        self.listen(self.widget, lambda pair: {"reading": pair[0], "model": pair[1]})

    def show(self, settings: drainage.Settings, result: drainage.Analysis) -> None:
        options = [
            ("exact, Poisson", ("exact", "poisson")),
            ("as published", ("published", "poisson")),
        ]
        for name in ("Bernoulli", "binomial", "geometric"):
            options.append((f"exact, {name}", ("exact", name.lower())))
        offer(self.widget, options, (settings.reading, settings.model))


class _ByEvent(Control):
    """A control whose dropdown picks the event that its other widgets edit."""

    def __init__(self, name: str, others: list[w.Widget], first: str | None = None) -> None:
        self.event, self._first = w.Dropdown(**labelled("Event")), first
        super().__init__(name, wrapping_row([self.event, *others]))
        self.event.observe(self.refresh, "value")

    def chosen(self, result: drainage.Analysis) -> str | None:
        events = result.events
        event = next((e for e in (self.event.value, self._first, *events) if e in events), None)
        options = [(shortened(result.label(each), 44), each) for each in events]
        offer(self.event, options or [("none", None)], event)
        return event


class _Estimates(_ByEvent):
    """Moving one point past another pushes that one along."""

    def __init__(self) -> None:
        self.shape = w.Dropdown(**labelled("Distribution"))
        self.points = [w.FloatSlider(readout_format=".3g", **labelled(name)) for name in _POINTS]
        super().__init__("estimates", [self.shape, *self.points])
        self._showing_for: tuple[str, str | None] | None = None
        self.listen(self.shape, lambda shape: self._edit(self._points(), shape))
        for position, slider in enumerate(self.points):
            self.listen(slider, partial(self._moved, position))

    def show(self, settings: drainage.Settings, result: drainage.Analysis) -> None:
        event = self.chosen(result)
        self._estimate, is_rate = result.estimate(event) if event else (Estimate(0, 0, 0), False)
        offer(self.shape, _SHAPES, self._estimate.distribution)
        high, other = self._estimate.high, self._showing_for != (result.site, event)
        for slider, name, value in zip(self.points, _POINTS, self._points(), strict=True):
            if other or high > slider.max:
                top = 2.5 * high or 0.1
                slider.max = top if is_rate else min(top, 1)
                slider.step = slider.max / 250
            slider.value = value
            slider.description = f"{name} {'a year' if is_rate else 'chance'}"
        self.points[1].disabled = self._estimate.distribution in ("uniform", "lognormal")
        self._showing_for = (result.site, event)

    def _points(self) -> list[float]:
        return [self._estimate.low, self._estimate.mode, self._estimate.high]

    def _moved(self, position: int, value: float) -> dict[str, Any]:
        points = self._points()
        below, above = points[:position], points[position + 1 :]
        pushed = [*(min(p, value) for p in below), value, *(max(p, value) for p in above)]
        return self._edit(pushed, self.shape.value)

    def _edit(self, points: list[float], shape: str) -> dict[str, Any]:
        if shape == "lognormal" and points[0] == 0:  # it has no zero
            points[0] = points[2] / 20
            points[1] = max(points[:2])
        key = [self.result.site, self.event.value]
        kept = [edit for edit in self.settings.estimates if edit[:2] != key]
        return {"estimates": [*kept, [*key, shape, *(float(f"{p:.6g}") for p in points)]]}


class _Reductions(_ByEvent):
    def __init__(self, first: str | None) -> None:
        self.share = w.FloatSlider(
            max=1, step=0.05, readout_format=".0%", **labelled("Cut its rate by")
        )
        super().__init__("reductions", [self.share], first)
        self.listen(self.share, self._cut)

    def show(self, settings: drainage.Settings, result: drainage.Analysis) -> None:
        self.share.value = settings.reductions.get(self.chosen(result) or "", 0)

    def _cut(self, share: float) -> dict[str, Any]:
        shares = self.settings.reductions | {self.event.value: round(share, 6)}
        return {"reductions": {event: each for event, each in shares.items() if each}}


def _percentiles(result: drainage.Analysis) -> pd.DataFrame:
    tables = {gate: each.percentiles() for gate, each in result.distributions().items()}
    return pd.concat(tables, names=["gate"]).assign(site=result.site)


def _site_summary(result: drainage.Analysis) -> str:
    top = result.distributions()[result.gate]
    point, low, high = map(per_cent, (top.point, top.percentile(5), top.percentile(95)))
    edited = ", ".join(f"{edit[1]} at {edit[0]}" for edit in result.settings.estimates)
    return (
        f"{result.site}: {result.gate} is {point} at the mean rates, and from {low} to {high} in "
        f"nine trials out of ten.{f' Edited: {edited}.' if edited else ''}"
    )


def _gains_summary(result: drainage.Analysis) -> str:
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
