"""A life-cycle plan in the words of a decision paper."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from riskkit.errors import listing
from riskkit.io import file_of, money_text, with_unit
from riskkit.notebook import Brief, data_path
from riskkit.studies.histories import _plan_inputs as inputs

if TYPE_CHECKING:
    from riskkit.studies.histories.life_cycle import Analysis

_LONG_INTERVAL = 5  # years
_MONEY = (
    "cost of delay",
    "yearly loss",
    "mean yearly loss",
    "mean yearly spend",
    "works",
    "losses",
)
_NAMES = {
    "first work": "likely year of work",
    "assumed": "filled with the median",
    "only": "assets chosen",
    "stays": "mean stays",
    "cost_per_km": "cost of a vehicle-km",
    "owner_loss": "owner's loss",
    "mandatory": "work is mandatory",
}


def brief(result: Analysis) -> Brief:
    """The recommendation, the poor assets left out and the caveats, for the top of a report."""
    share, works = result.outlook["poor (%)"], result.programme
    figures = {
        "This year's spend": _money(result, works["cost"].sum()),
        "Assets funded": f"{len(works):,}",
        "Poor today": f"{share.iloc[0]:.1f}%",
        f"Poor in {result.settings.years} years": f"{share.iloc[-1]:.1f}%",
    }
    if len(steady := result.steady_budgets.dropna()):
        ends = dict.fromkeys(_money(result, each) for each in (steady.min(), steady.max()))
        figures["Yearly budget to hold today's share"] = " to ".join(ends)
    places = result.assets[["longitude", "latitude"]].dropna()
    return Brief(
        recommendation=[*_works(result), *_outlook(result), _gain(result)],
        figures=figures,
        urgent=_gravest(result),
        caveats=list(_caveats(result)),
        coordinates=places if len(places) else None,
        names=_NAMES | {name: with_unit(name, result.settings.currency) for name in _MONEY},
    )


def _gravest(result: Analysis) -> pd.DataFrame:
    return result.unfunded[result.unfunded["state"] == result.poor[-1]]


def _money(result: Analysis, amount: float) -> str:
    return money_text(amount, result.settings.currency)


def _works(result: Analysis) -> Iterator[str]:
    works, budget = result.programme, _money(result, result.budgets[0])
    if works.empty:
        yield f"No work is funded this year from the budget of {budget}."
    else:
        kinds = ", ".join(f"{name} {n:,}" for name, n in works["action"].value_counts().items())
        yield (
            f"Fund work on {len(works):,} of {len(result.assets):,} assets this year ({kinds}), "
            f"for {_money(result, works['cost'].sum())} of the budget of {budget}."
        )
    if result.obliged:
        forced = works.loc[works["mandatory"], "cost"]
        yield f"The work is mandatory on {len(forced):,}, at {_money(result, forced.sum())}."
    if left := len(result.unfunded):
        yield (
            f"Of the {result.assets['state'].isin(result.poor).sum():,} that are poor, {left:,} "
            f"must wait: check that {'it' if left == 1 else 'each'} is safe meanwhile."
        )
    if (costs := _gravest(result)["cost"]).any():
        yield (
            f"Work on the {len(costs):,} left in the worst state ({result.poor[-1]}) would cost "
            f"{_money(result, costs.sum())}."
        )


def _outlook(result: Analysis) -> Iterator[str]:
    share, years, steady = result.outlook["poor (%)"], result.settings.years, result.steady_budgets
    idle = result.poor_share("nothing")["mean"].iloc[-1]
    by_size = result.outlook["poor by size (%)"]
    yield (
        f"In {years} years, the share in poor condition goes from {share.iloc[0]:.1f}% to "
        f"{share.iloc[-1]:.1f}% ({idle:.1f}% with no work), and by size from "
        f"{by_size.iloc[0]:.1f}% to {by_size.iloc[-1]:.1f}%."
    )
    ways = ("under this plan", "spent on poor assets, worst first", "spent on the smallest of them")
    budgets = steady.set_axis(ways).dropna()
    if budgets.empty:
        yield "No budget holds today's share with these actions."
    elif steady["plan"] == 0:
        yield "Today's share holds with no work at all."
    else:
        each = "; ".join(f"{_money(result, budget)} {way}" for way, budget in budgets.items())
        never = " The plan would not hold it on any budget, as it skips work that does not pay."
        yield (
            f"Today's share, by number, can be held with about this much a year: {each}."
            + never * math.isnan(steady["plan"])
        )


def _gain(result: Analysis) -> str:
    rules = result.strategies.drop(["plan", "do nothing"])
    overall = "with later years (%)" if "its standard error" in rules else "above the plan (%)"
    name = rules[overall].idxmin()

    def beside(excess: float, error: float) -> str:
        if abs(excess) <= max(2 * error, 0.05):
            return "the same as the plan, within the simulation's error,"
        return f"{abs(excess):.1f}% {'more' if excess > 0 else 'less'} than the plan"

    rule = rules.loc[name]
    words = (
        f"In works and losses, the best simple rule ({name}) costs "
        f"{beside(rule['above the plan (%)'], rule['standard error'])} over those years"
    )
    if "its standard error" in rules:
        words += (
            f", and {beside(rule[overall], rule['its standard error'])} with later years counted"
        )
    return f"{words}."


def _caveats(result: Analysis) -> Iterator[str]:
    settings, assets = result.settings, result.assets
    usual = type(settings).default()
    if file_of(settings.actions_file).name == file_of(usual.actions_file).name:
        factor = f", times {settings.cost_factor:g}" * (settings.cost_factor != 1)
        yield (
            "Costs are the medians of Massachusetts's bridge projects, in the dollars of 2000 to "
            f"2016{factor}, and not estimates for these assets. Price each job before committing."
        )
    if settings.loss == usual.loss:
        yield (
            "The losses are riskkit's assumptions, and they decide the order of work. They count "
            "closures and weight limits, not collapse or injury."
        )
    yield _test_of_rates(result)
    if (interval := result.fitted.interval) > _LONG_INTERVAL:
        yield (
            f"Inspections are {interval:.0f} years apart. They miss wear that was mended in "
            "between, so the rates may be too slow. Add the years between them."
        )
    cheapest = assets["state"].map(result.actions.groupby("from")["cost"].min()) * assets["size"]
    if len(large := cheapest[cheapest > max(result.budgets)].sort_values(ascending=False)):
        yield (
            f"Work on {listing(large.index, 3)} costs more than any year's budget, so it is never "
            f"planned. It comes to {_money(result, large.sum())}, and needs funds of its own."
        )
    yield (
        "The outlook counts only the listed actions. With every kind of repair going on as in the "
        f"history, at a cost that it does not record, {result.past_practice.iloc[-1]:.1f}% would "
        f"be poor in {settings.years} years."
    )
    if "owner" in assets and (owners := assets["owner"].nunique()) > 1:
        yield f"{owners} owners share this budget. To pick out one, set the parameter 'only'."
    if settings.budget is None:
        yield "No budget is given, so it is 1.5% of the dearest listed action on every asset."
    if "inspected" in assets:
        first, last = (math.floor(each) for each in assets["inspected"].agg(["min", "max"]))
        when = f"in {last}" if first == last else f"from {first} to {last}"
        yield f"States are those of the last inspections, {when}. Work under way is not known."
    if guessed := int((assets.loc[result.programme.index, "assumed"] != "").sum()):
        yield f"For {guessed:,} of the funded assets, a blank was filled with the median."
    yield from (f"In the fit, {note}." for note in result.fitted.model.notes)


def _test_of_rates(result: Analysis) -> str:
    borrowed = [file_of(each).name for each in result.settings.history_files] == [
        data_path(inputs.COUNTS).name
    ]
    lead = "The rates are those of Massachusetts's bridges. In a back-test there"
    lead = lead if borrowed else "In a back-test of this history"
    if (test := result.fitted.backtest(result.poor)) is None:
        lead = "This history is too short to test its forecast. On Massachusetts's bridges"
        shipped = inputs.fitted((str(data_path(inputs.COUNTS)),), (), ())
        test = shipped.backtest(type(result.settings).default().poor)
    assert test is not None
    scores: pd.Series = test.table.loc["markov"]
    expected, observed = scores["expected"], scores["observed"]
    lean = "gloomy" if expected > observed else "hopeful"
    wrong = abs(expected - observed) > observed / 10 and test is result.fitted.backtest(result.poor)
    verdict = f", so the outlook may be too {lean}" * bool(wrong)
    return (
        f"{lead}, the chain expected {expected:,.0f} assets to turn poor in {test.horizon:g} "
        f"years, and {observed:,.0f} did{verdict}."
    )
