"""The budget explorer, for any notebook that ends in a programme."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import ipywidgets as w
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from riskkit.errors import listing
from riskkit.io import with_unit
from riskkit.notebook import NotebookSettings
from riskkit.planning import Comparison
from riskkit.plots.planning import BudgetCurves
from riskkit.plots.style import BLUE, ORANGE
from riskkit.widgets._controls import Control, caption, labelled, plain_label
from riskkit.widgets._explorer import Explorer
from riskkit.widgets._view import View

__all__ = ["budget_explorer"]

S = TypeVar("S", bound=NotebookSettings)
Label = str | Callable[[Any], str]
_BANDS = 40  # the most bars in the strip of ranks
_LIVE_OPTIONS = 5000  # beyond this, or with several limits, a slider acts when it is let go


def budget_explorer(
    settings: S,
    plan: Callable[[S], Comparison],
    *,
    benefit: Label = "Benefit",
    currency: Label = "",
    controls: Sequence[Control] = (),
    illustrative: bool | Callable[[S, Comparison], bool] = False,
) -> Explorer[S, Comparison]:
    """A slider for the budget, with what it buys and which ranks are funded.

    Parameters
    ----------
    settings
        With a parameter ``budget``: a number, or a list or mapping by year, whose proportions the
        slider keeps. Parameters ``closure_days`` and ``must_do`` get controls too.
    plan
        Gives `riskkit.planning.compare` for some settings. It runs on every change, so it should
        keep its table of options from one call to the next.
    benefit, currency
        The name of the benefit and the unit of money, or functions of a result that give them.
    controls
        Further controls, such as an `Upload`.
    """
    limits = {"closure_days": _ClosureCap, "must_do": _MustDo}
    own = [control() for name, control in limits.items() if hasattr(settings, name)]
    view = _ProgrammeView(plan, benefit, currency)

    def compute(changed: S) -> Comparison:
        view.settings = changed
        return plan(changed)

    return Explorer(
        settings,
        compute,
        question="What does the budget buy, and what is gained over funding from the top?",
        controls=[Budget(currency), *own, *controls],
        view=view,
        summary=_summary,
        table=lambda result: result.best.table,
        illustrative=illustrative,
    )


def _most_per_asset(options: pd.DataFrame, column: str) -> float:
    return float(options[column].groupby(options["asset"].to_numpy()).max().sum())


def _is_quick(settings: Any, result: Comparison) -> bool:
    one_limit = len(result.best.by_year) == 1 and getattr(settings, "closure_days", None) is None
    return one_limit and len(result.options) <= _LIVE_OPTIONS


def _written(label: Label, result: Any) -> str:
    return label(result) if callable(label) else label


class Budget(Control):
    """The total over the years. `current` picks the comparison, if any, out of a result."""

    def __init__(
        self, currency: Label, current: Callable[[Any], Comparison | None] = lambda result: result
    ) -> None:
        super().__init__("budget", w.FloatSlider(**labelled("Total budget")))
        self._currency, self._current = currency, current
        self.listen(self.widget, lambda total: {"budget": _shared(self.settings.budget, total)})

    def show(self, settings: Any, result: Any) -> None:
        label = plain_label(with_unit("Total budget", _written(self._currency, result)))
        if (result := self._current(result)) is None:
            return
        self.widget.description = label
        everything = _most_per_asset(result.options, "cost") or 1.0
        total = result.budget if math.isfinite(result.budget) else everything
        step = 10.0 ** math.floor(math.log10(everything) - 2.5)
        slider = self.widget
        slider.step, slider.max = step, max(math.ceil(everything / step) * step, total)
        slider.readout_format = ",.0f" if step >= 1 else ".4g"
        slider.continuous_update = _is_quick(settings, result)
        if not math.isclose(slider.value, total, rel_tol=1e-9):
            slider.value = total


def _shared(budget: Any, total: float) -> Any:
    """A total, shared between the years as `budget` is, or evenly if that is 0 or unlimited."""
    if not isinstance(budget, list | dict):
        return total
    amounts = list(budget.values()) if isinstance(budget, dict) else budget
    shares = amounts if 0 < sum(amounts) < math.inf else [1] * len(amounts)
    scaled = [float(f"{total * share / sum(shares):.12g}") for share in shares]
    return dict(zip(budget, scaled, strict=True)) if isinstance(budget, dict) else scaled


class _ClosureCap(Control):
    """The most closure days in a year. The far end of the slider lifts the cap."""

    def __init__(self) -> None:
        look = labelled("Closure days a year")
        super().__init__("closure_days", w.IntSlider(continuous_update=False, **look))
        self.listen(self.widget, lambda days: {self.name: None if days >= self._all else days})

    def show(self, settings: Any, result: Comparison) -> None:
        known = "closure_days" in result.options
        self.widget.layout.display = None if known else "none"
        self._all = math.ceil(_most_per_asset(result.options, "closure_days")) if known else 0
        cap = settings.closure_days
        caps = [self._all] if cap is None else pd.Series(cap).tolist()
        self.widget.max, self.widget.value = self._all, min(max(caps), self._all)


class _MustDo(Control):
    """The assets that must be funded, as tags."""

    def __init__(self) -> None:
        self.tags = w.TagsInput(allow_duplicates=False, placeholder="type an asset, press Enter")
        label = caption("Must do")
        super().__init__("must_do", w.VBox([label, self.tags]))
        self.listen(self.tags, lambda assets: {"must_do": list(assets)})

    def show(self, settings: Any, result: Comparison) -> None:
        self.tags.value = [str(asset) for asset in settings.must_do]


class _ProgrammeView(View[Comparison]):
    """The curves, over a strip that shows how far down the ranking each programme reaches."""

    size = (6.6, 4.4)

    settings: Any = None  # those of the result that is about to be drawn

    def __init__(self, plan: Callable[[Any], Comparison], benefit: Label, currency: Label) -> None:
        self._plan, self._labels = plan, (benefit, currency)

    @property
    def _lifted(self) -> dict[str, Any]:
        """The changes that lift the limits. Tracing the curves anew for each would be slow."""
        free: dict[str, Any] = {"must_do": [], "closure_days": None}
        return {name: v for name, v in free.items() if getattr(self.settings, name, v) != v}

    def frame(self, result: Comparison) -> object:
        options, years = result.options, result.best.by_year["budget"]
        numbers = options.select_dtypes(["number", "bool"]).to_numpy(float, na_value=np.nan)
        shares = (years / years.sum()).round(9).fillna(1 / len(years))
        timing = [getattr(self.settings, name, None) for name in ("discount_rate", "carry_over")]
        labels = [_written(label, result) for label in self._labels]
        return numbers.tobytes(), options["asset"].tolist(), shares.to_dict(), timing, labels

    def build(self, figure: Figure, result: Comparison) -> None:
        curves, strip = figure.subplots(2, height_ratios=[3, 1])
        labels = [_written(label, result) for label in self._labels]
        free = self._plan(self.settings.replace(**self._lifted)) if self._lifted else result
        self._curves = BudgetCurves(curves, free.curve, *labels)
        words = "The marks keep to the closure cap and must-do list;\nthe curves do not."
        self._caveat = curves.text(0.02, 0.98, words, va="top", transform=curves.transAxes)
        self._caveat.set(backgroundcolor="white", zorder=5)
        curves.margins(y=0.1)
        self._assets = _ranked_assets(result.options)
        count = len(self._assets)
        self._edges = np.unique([*range(0, count, max(1, -(-count // _BANDS))), count])
        self._bars = [
            strip.add_collection(PolyCollection([], facecolors=colour), autolim=False)
            for colour in (BLUE, ORANGE)
        ]
        strip.set_yticks([1.5, 0.4], ["best", "from the top"])
        strip.tick_params(axis="y", length=0)
        strip.xaxis.set_major_locator(MaxNLocator(10, integer=True))
        label = "Assets with an option, by rank (a full bar: all there are funded)"
        strip.set(xlim=(0.5, max(count, 1) + 0.5), ylim=(0, 2.1), xlabel=label)

    def update(self, result: Comparison) -> list[Artist]:
        curves = self._curves.update(result, on_curves=not self._lifted)
        inset = 0.1 * np.diff(self._edges)
        lefts, rights = self._edges[:-1] + 0.5 + inset, self._edges[1:] + 0.5 - inset
        programmes = (result.best, result.from_top)
        for bars, programme, floor in zip(self._bars, programmes, (1.1, 0), strict=True):
            funded = np.append(0, self._assets.isin(programme.chosen["asset"]).cumsum())
            tops = floor + 0.9 * np.diff(funded[self._edges]) / np.diff(self._edges)
            corners = zip(lefts, rights, tops, strict=True)
            bars.set_verts([[(a, floor), (b, floor), (b, top), (a, top)] for a, b, top in corners])
        self._caveat.set_visible(bool(self._lifted))
        return [*curves, *self._bars, self._caveat]


def _ranked_assets(options: pd.DataFrame) -> pd.Index:
    ordered = options.sort_values("benefit", ascending=False, kind="stable")
    if "rank" in options:
        ordered = ordered.sort_values("rank", kind="stable")
    return pd.Index(ordered["asset"].unique())


def _summary(result: Comparison) -> str:
    funded, lines = result.from_top.chosen, [repr(result)]
    passed_over = funded[~funded["asset"].isin(result.best.chosen["asset"])]
    if len(passed_over):
        lines.append(f"The best programme passes over {listing(_ranked_assets(passed_over), 6)}.")
    if "closure_days" in result.best.by_year:
        days = result.best.by_year["closure_days"].max()
        lines += [f"It needs {days:,g} closure days in its busiest year."] if days >= 0 else []
    return "\n".join(lines)
