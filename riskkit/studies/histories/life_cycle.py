"""From a history of inspections to this year's works and the outlook, for notebook 09."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from riskkit import deterioration, planning
from riskkit.errors import InputError, RiskkitWarning, located, unknown_name
from riskkit.io import money_text
from riskkit.notebook import is_illustrative
from riskkit.studies.histories import _plan_inputs as inputs
from riskkit.studies.histories._plan_brief import brief
from riskkit.studies.histories._plan_settings import Settings
from riskkit.studies.histories._rivals import rival_scores

__all__ = ["Analysis", "Settings", "analyse", "brief"]

_DEFAULT_SHARE = 0.015
_BUDGET_STEPS = (0.5, 1.5)
_WEAR_STEPS = {"a third slower": 2 / 3, "as planned": 1, "50% faster": 1.5}
_DOMINANT = 1e9  # times the dearest work: a loss that no asset is left to bear


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """A network and its plan. What takes longer is worked out when asked for.

    Attributes
    ----------
    assets
        By asset: any `labels`, ``state``, ``size``, and ``exposure``, the cost of a year out of
        service.
    actions, loss
        The actions' costs for each unit of size; by state, the share of the exposure lost a year.
    """

    settings: Settings
    fitted: inputs.Fitted
    assets: pd.DataFrame
    labels: list[str]
    actions: pd.DataFrame
    loss: pd.Series
    poor: list[Any]

    @property
    def illustrative(self) -> bool:
        settings = self.settings
        own = inputs.assets_source(settings, self.fitted)
        return is_illustrative(own, settings.actions_file, *settings.history_files)

    @cached_property
    def chain(self) -> deterioration.StateModel:
        """The wear of a network left alone: the fitted chain without its repairs."""
        alone = self.fitted.model.scaled(repairs=0)
        given = inputs.by_state(self.settings.stays, alone.states, "stays")
        for state in given.index[given.notna() & alone.stays["years"].isna()]:
            raise InputError(f"parameter stays: the chain never leaves state {state}")
        rates = alone.rates.mul((alone.stays["years"] / given).fillna(1), axis=0)
        return replace(alone, rates=rates).scaled(wear=self.settings.wear_factor)

    @cached_property
    def budgets(self) -> list[float]:
        """One for each year."""
        given = self.settings.budget
        if given is None:
            dearest = self.actions["cost"].max() / self.settings.cost_factor
            everything = dearest * self.assets["size"].sum()
            given = float(f"{_DEFAULT_SHARE * everything:.2g}")
        listed = given if isinstance(given, list) else [given]
        return listed + listed[-1:] * (self.settings.years - len(listed))

    @cached_property
    def obliged(self) -> list[str]:
        """The assets that must have work this year, by name or for their state."""
        with located("parameter mandatory"):
            states = inputs.named(self.settings.mandatory, self.chain.states)
        return [*self.settings.must_do, *self.assets.index[self.assets["state"].isin(states)]]

    @cached_property
    def plan(self) -> planning.LifeCyclePlan:
        try:
            return self._planned(self.assets, self.actions, self.loss, self.budgets, self.obliged)
        except InputError as error:
            if self.settings.mandatory:
                error.args = (str(error).replace("must_do", "parameters mandatory and must_do"),)
            raise

    @cached_property
    def states_table(self) -> pd.DataFrame:
        """For each state: its assets today, the mean stay without work, and its loss."""
        counts = self.assets["state"].value_counts().reindex(self.loss.index, fill_value=0)
        stays = self.chain.stays["years"]
        columns = {"assets": counts, "mean stay (years)": stays, "loss (%)": 100 * self.loss}
        return pd.DataFrame(columns).rename_axis("state")

    def working(self) -> pd.Series:
        """The yearly loss of the asset that loses most, step by step."""
        asset = self._yearly_loss.idxmax()
        own = self.assets.loc[asset]
        steps = own.filter(["state", "size", "traffic", "detour", "exposure"]).to_dict()
        steps |= {
            "loss (%)": 100 * self.loss[own["state"]],
            "yearly loss": self._yearly_loss[asset],
        }
        return pd.Series(steps, name=asset, dtype=object)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every asset with this year's job for it, the best value for money first."""
        jobs = self.plan.candidates().rename(columns=lambda name: name.replace("_", " "))
        jobs["first work"] = jobs["first work"].astype("Int64")
        own = self.assets[[*self.labels, "state"]].assign(**{"yearly loss": self._yearly_loss})
        table = own.join(jobs)
        table = table.sort_values(["value for money", "yearly loss"], ascending=False)
        ranks = pd.Series(range(1, len(table) + 1), table.index, "Int64")
        table.insert(0, "rank", ranks.where(table["value for money"].notna()))
        return table

    @cached_property
    def programme(self) -> pd.DataFrame:
        """This year's works, each with what it costs to put that one job off."""
        works = self.plan.cost_of_delay(self.delay).set_index("asset")
        table = self.table[self.table["funded"]]
        table = table[[*self.labels, "state", "action", "cost", "value for money"]]
        table = table.assign(**{"cost of delay": works["cost_of_delay"]})
        if (assumed := self.assets.loc[table.index, "assumed"]).any():
            table["assumed"] = assumed
        return table.assign(mandatory=table.index.isin(self.obliged)) if self.obliged else table

    @property
    def delay(self) -> int:
        """The years by which a job is put off, which are no more than those of the plan."""
        return min(self.settings.delay, self.settings.years)

    @cached_property
    def unfunded(self) -> pd.DataFrame:
        """The poor assets with no work this year, the worst state and the greatest loss first."""
        left = self.table[self.table["state"].isin(self.poor) & ~self.table["funded"]]
        badness = deterioration.positions(left["state"], self.chain.states)
        left = left.iloc[np.lexsort((-left["yearly loss"], -np.array(badness)))]
        reasons = {
            "no action applies to its state": left["action"] == "",
            "it costs more than the year's budget": left["value for money"].isna(),
            "waiting costs less than the work": left["value for money"] <= 1,
        }
        other = "other work saves more for the money"
        reason = np.select(list(reasons.values()), list(reasons), other)
        shown = left[[*self.labels, "state", "yearly loss", "cost", "first work"]]
        return shown.assign(reason=reason)

    def poor_share(self, strategy: Any = "plan") -> pd.DataFrame:
        """Per cent of the assets that are poor, by year: the mean, and the range of 90% of runs."""
        return 100 * self.plan.outlook(self.poor, self.rivals.get(strategy, strategy)).loc["poor"]

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """By year from now: the share that is poor at its start, and its money, not discounted."""
        every, share = self.plan.outlook(self.poor)["mean"], self.poor_share()
        columns = {
            "poor (%)": share["mean"],
            "low (%)": share["low"],
            "high (%)": share["high"],
            "poor by size (%)": 100 * every["poor by size"],
            "budget": pd.Series(self.budgets),
            "spend": every["spend"],
            "losses": every["loss"],
        }
        return pd.DataFrame(columns).rename_axis("year")

    @cached_property
    def rivals(self) -> dict[str, pd.DataFrame]:
        """Notebook 07's ranking and its programme's rule, as scores by asset and state."""
        return rival_scores(self.assets, self.actions, self.chain.states)

    @cached_property
    def strategies(self) -> pd.DataFrame:
        """Each strategy's discounted cost, and how far it is above the plan's, in per cent."""
        found = self.plan.compare(poor=self.poor, rivals=self.rivals)
        within, overall = found["works"] + found["losses"], found["expected_cost"]
        columns = {
            "works": found["works"],
            "losses": found["losses"],
            "above the plan (%)": 100 * found["excess_within"] / (within["plan"] or math.inf),
            "standard error": 100 * found["error_within"] / (within["plan"] or math.inf),
            "with later years (%)": 100 * found["excess"] / (overall["plan"] or math.inf),
            "its standard error": 100 * found["standard_error"] / (overall["plan"] or math.inf),
            "poor at the end (%)": 100 * found["poor"],
        }
        later = (
            []
            if self.settings.count_later_years
            else ["with later years (%)", "its standard error"]
        )
        return pd.DataFrame(columns).drop(columns=later).rename({"nothing": "do nothing"})

    @cached_property
    def steady_budgets(self) -> pd.Series:
        """The level budget that leaves no greater share poor at the end than today, or NaN.

        It is given for the plan, and for mending only poor assets, whatever it saves: the worst
        first, or the smallest. Each is rounded up to two figures.
        """
        cures = self.actions[
            self.actions["from"].isin(self.poor) & ~self.actions["to"].isin(self.poor)
        ]
        cures = cures.sort_values("cost", kind="stable").drop_duplicates("from")
        assets = self.assets.assign(exposure=self.assets["exposure"].rank())
        worse = np.arange(1.0, len(self.loss) + 1) * self.loss.index.isin(self.poor)
        loss = _DOMINANT * self.actions["cost"].max() * assets["size"].max() * worse
        mending = self._planned(assets, cures, loss, [math.inf] * self.settings.years, [])
        smallest = pd.DataFrame(
            np.outer(1 / assets["size"], worse > 0), assets.index, self.loss.index
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RiskkitWarning)  # the brief says when none is enough
            found = {
                "plan": self.plan.steady_budget(self.poor),
                "mend every poor asset": mending.steady_budget(self.poor, "worst first"),
                "mend the smallest first": mending.steady_budget(self.poor, smallest),
            }
        upwards = Context(prec=2, rounding=ROUND_CEILING)
        rounded = {name: float(upwards.create_decimal(budget)) for name, budget in found.items()}
        return pd.Series(rounded, name="yearly budget").rename_axis("strategy")

    @cached_property
    def other_budgets(self) -> pd.DataFrame:
        """The plan made again with half the money, and with half as much again."""
        rows = {1.0: self._outcome()}
        for step in _BUDGET_STEPS:
            with suppress(InputError):  # too little for the mandatory work
                rows[step] = self._with(budget=[step * each for each in self.budgets])._outcome()
        table = pd.DataFrame(rows).T.sort_index()
        return table.set_axis(pd.Index(table.index * self.budgets[0], name="first budget"))

    @cached_property
    def other_rates(self) -> pd.DataFrame:
        """The plan with slower and with faster wear, and how much of this year's work stays."""
        rows, ours = {}, self.plan.first_year.set_index(["asset", "action"])["cost"]
        for name, step in _WEAR_STEPS.items():
            case = self if step == 1 else self._with(wear_factor=self.settings.wear_factor * step)
            kept = ours.index.isin(case.plan.first_year.set_index(["asset", "action"]).index)
            share = 100 * ours[kept].sum() / ours.sum() if len(ours) else math.nan
            rows[name] = case._outcome() | {"this year's spend kept (%)": share}
        return pd.DataFrame(rows).T.rename_axis("wear")

    @cached_property
    def past_practice(self) -> pd.Series:
        """Per cent poor, by year, if repairs went on at the history's rates, whatever they cost."""
        start = self.assets["state"].value_counts(normalize=True)
        return 100 * self.fitted.model.outlook(start, self.settings.years)[self.poor].sum(axis=1)

    @property
    def _yearly_loss(self) -> pd.Series:
        return self.assets["exposure"] * self.assets["state"].map(self.loss)

    def _with(self, **changes: Any) -> Analysis:
        return replace(self, settings=self.settings.replace(**changes))

    def _outcome(self) -> dict[str, float]:
        end, means = self.outlook.iloc[-1], self.outlook.mean()
        return {
            "poor at the end (%)": end["poor (%)"],
            "poor by size (%)": end["poor by size (%)"],
            "mean yearly spend": means["spend"],
            "mean yearly loss": means["losses"],
        }

    def _planned(
        self, assets: Any, actions: Any, loss: Any, budgets: Any, must_do: list[str]
    ) -> planning.LifeCyclePlan:
        settings, yearly = self.settings, self.chain.probabilities(1)
        terms = (settings.discount_rate, settings.count_later_years, settings.seed)
        own = assets[["state", "size", "exposure"]]
        own.attrs = {"source": "the assets"}
        return planning.life_cycle(
            own, yearly, actions, loss, budgets, *terms, must_do=must_do, runs=settings.runs
        )

    def __repr__(self) -> str:
        works, share = self.plan.first_year, self.poor_share()
        first, last = share.iloc[0], share.iloc[-1]
        return (
            f"This year: work on {len(works):,} of {len(self.assets):,} assets, for "
            f"{money_text(works['cost'].sum(), self.settings.currency)}. "
            f"Poor: {first['mean']:.1f}% today, and {last['mean']:.1f}% in "
            f"{self.settings.years} years ({last['low']:.1f}% to {last['high']:.1f}%)."
        )


def analyse(settings: Settings) -> Analysis:
    """Fit the chain, and read the assets and the actions. The plan is made when it is asked for.

    Examples
    --------
    >>> analyse(Settings.default()).states_table["assets"].sum().item()
    400
    """
    fitted = inputs.read_chain(settings)
    states = list(fitted.model.states)
    poor, loss = inputs.read_poor(settings, states), inputs.read_loss(settings, states)
    actions = inputs.read_actions(settings, states)
    result = Analysis(settings, fitted, *inputs.read_assets(settings, fitted), actions, loss, poor)
    for name in (each for each in result.obliged if each not in result.assets.index):
        raise unknown_name("asset in must_do", name, result.assets.index)
    return result
