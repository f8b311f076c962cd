"""From a ranked register to the work that a budget buys."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from riskkit import planning
from riskkit.errors import listing, warn
from riskkit.io import money_text
from riskkit.studies.assets._analysis import Analysis, analyse, insert, with_labels, with_titles
from riskkit.studies.assets._costs import stated_currency
from riskkit.studies.assets._options import find_mandatory, find_options
from riskkit.studies.assets._places import find_places
from riskkit.studies.assets._repairs import Repair, find_repairs, risk_removed, worst_parts
from riskkit.studies.assets._settings import Settings

_DEFAULT_SHARE = 0.2
_MOST_URGENT = 25  # by rank, and again by condition: each may need a search of its own


@dataclass(frozen=True, repr=False, eq=False)
class Plan:
    """The best programme for a register, and the assets that could not be considered.

    Attributes
    ----------
    comparison
        The best programme beside funding the ranking from the top.
    unplanned
        The assets with no option, most urgent first, each with its rank and the reason.
    repairs
        The criteria that work changes; none unless the benefit is the risk removed.
    mandatory
        The assets past a threshold, each with the reason.
    """

    analysis: Analysis
    comparison: planning.Comparison
    unplanned: pd.DataFrame
    repairs: list[Repair] = field(default_factory=list)
    mandatory: pd.Series = field(default_factory=lambda: pd.Series(dtype="str"))

    @property
    def scores_are_benefits(self) -> bool:
        settings = self.analysis.settings
        return not (self.repairs or settings.benefit_column or settings.options_file)

    @property
    def benefit_label(self) -> str:
        """What the benefit is, for an axis."""
        if self.repairs:
            return "Risk removed (%)"
        if self.scores_are_benefits:
            return "Benefit (sum of scores)"
        settings = self.analysis.settings
        return "Benefit" if settings.options_file else f"Benefit ({settings.benefit_column})"

    @cached_property
    def currency(self) -> str:
        """That of the settings, or else the one that the cost column states."""
        return self.analysis.settings.currency or stated_currency(self.analysis)

    @property
    def budget_text(self) -> str:
        """The total budget, with its currency."""
        return money_text(self.comparison.budget, self.currency)

    @property
    def possible(self) -> bool:
        """Whether any asset has an option to choose."""
        return not self.comparison.options.empty

    @property
    def limits(self) -> dict[str, Any]:
        """The limits of the settings, with the mandatory work among the must-do."""
        return _limits(self.analysis.settings, self.mandatory, self.comparison.options)

    @cached_property
    def risks(self) -> pd.DataFrame:
        """By asset, most first: the ``likelihood`` removed, the ``importance`` and the ``benefit``.

        The benefit is their product, in per cent of the sum over all assets. The table is empty
        unless the benefit is the risk removed.
        """
        if not self.repairs:
            return pd.DataFrame(columns=["likelihood", "importance", "benefit"], dtype=float)
        risks = risk_removed(self.analysis, self.repairs).loc[self.analysis.order]
        return risks.sort_values("benefit", ascending=False, kind="stable")

    @property
    def without_benefit(self) -> list[str]:
        """The assets that no budget would fund, because their work is worth nothing."""
        options = self.comparison.options
        useful = options.loc[options["benefit"] > 0, "asset"]
        left = ~options["asset"].isin(pd.concat([useful, self.comparison.best.chosen["asset"]]))
        return options.loc[left, "asset"].unique().tolist()

    @property
    def table(self) -> pd.DataFrame:
        """The funded work, by year and then by rank, with the state that it repairs."""
        chosen = self.comparison.best.chosen
        chosen = chosen.sort_values([name for name in ("year", "rank") if name in chosen])
        chosen = chosen[sorted(chosen.columns, key="cost_estimated".__eq__)]
        table = with_labels(chosen.astype({"rank": "Int64"}).set_index("asset"), self.analysis)
        for each in self.repairs:
            insert(table, table.shape[1], self.analysis.as_given(each.criterion).loc[table.index])
        if len(self.mandatory):
            table["mandatory because"] = self.mandatory.reindex(table.index).fillna("")
        return with_titles(table, self.analysis)

    @cached_property
    def urgent(self) -> pd.Series:
        """Why each urgent asset is so: it is mandatory, in the top, or in the worst condition.

        An asset that ranks high but needs no repair is not urgent.
        """
        analysis, top = self.analysis, min(self.analysis.settings.top, _MOST_URGENT)
        leading, worst = planning.most_urgent(analysis.ranks, top=top), self._worst
        listed = planning.most_urgent(analysis.ranks, worst["likelihood"], "high", top).index
        words = {
            asset: "; ".join(filter(None, [leading.get(asset), worst["words"].get(asset)]))
            for asset in listed
            if not self.repairs or self.risks["benefit"][asset] != 0
        }
        obliged = ("mandatory: " + self.mandatory).to_dict()
        return pd.Series(
            obliged | {a: w for a, w in words.items() if a not in obliged}, dtype="str"
        )

    @cached_property
    def unfunded(self) -> pd.DataFrame:
        """The urgent assets that are left out, with the reason and what would bring each in."""
        reasons = self.unplanned["reason"]
        table = planning.unfunded(self.comparison, self.urgent, reasons, currency=self.currency)
        uncosted = table["reason"].astype("str").str.startswith("its cost is")
        table.loc[uncosted, "to include it"] = "estimate its cost"
        return with_titles(with_labels(table, self.analysis), self.analysis, first=True)

    @property
    def unlisted(self) -> pd.Index:
        """The worst unfunded assets that are too far down to be `urgent`, the worst first."""
        likelihood, top = self._worst["likelihood"], min(self.analysis.settings.top, _MOST_URGENT)
        left = likelihood.drop(self.comparison.best.chosen["asset"], errors="ignore")
        as_bad = left[left >= min(likelihood.nlargest(top).min(), left.max())]
        as_bad = as_bad.sort_index().sort_values(ascending=False, kind="stable")
        return as_bad.index.drop(self.urgent.index, errors="ignore")

    def state_of(self, asset: str) -> str:
        """The worst known criterion of an asset that needs work, in words."""
        return str(self._worst["words"][asset])

    @cached_property
    def _worst(self) -> pd.DataFrame:
        return worst_parts(self.analysis, self.repairs or find_repairs(self.analysis))

    @property
    def caveats(self) -> list[str]:
        """What the reader of this programme should know, the most important first."""
        settings = self.analysis.settings
        found: list[str] = []
        if not self.possible:
            return found
        if self.scores_are_benefits:
            remedy = (
                "set benefit_rule to 'risk removed' to count only what work changes"
                if settings.benefit_rule == "score"
                else "no criterion could be taken as one that work changes, so name it in repairs"
            )
            found.append(
                "each repair is taken to be worth its asset's score, which favours cheap work even "
                f"on sound assets; {remedy}"
            )
        if self.repairs:
            found += [*self._sound_but_funded(), self._repair_rule()]
            if (unseen := self.risks["benefit"].reindex(self.unplanned.index).sum()) >= 0.5:
                found.append(f"assets that could not be planned hold {unseen:.0f}% of the risk")
        if settings.budget is None:
            found.append("no budget is given, so it is the must-do work and a fifth of the rest")
        if len(self.comparison.best.by_year) > 1 and not settings.discount_rate:
            found.append("waiting costs nothing here; a discount_rate brings urgent work forward")
        return found

    def _sound_but_funded(self) -> list[str]:
        """A consequence that is taken for a defect shows as work on well-rated assets."""
        ratings = [each for each in self.repairs if each.power != 1]
        defects = [each.criterion.name for each in self.repairs if each.power == 1]
        if not (ratings and defects) or self.analysis.settings.repairs is not None:
            return []
        funded = self.table.index.difference(self.mandatory.index)
        if (sound := funded.difference(worst_parts(self.analysis, ratings).index)).empty:
            return []
        return [
            f"work is funded on {listing(sound, 3)}, though well rated, because a repair is taken "
            f"to reduce {listing(defects)}; if it does not, name what it changes in repairs"
        ]

    def _repair_rule(self) -> str:
        weights, repaired = self.analysis.weights, [each.criterion.name for each in self.repairs]
        targets = [each.criterion.reading.in_words(each.restored) for each in self.repairs]
        restored = ", ".join(f"{a} to {b}" for a, b in zip(repaired, targets, strict=True))
        restored = f"{listing(repaired)} to {targets[0]}" if len(set(targets)) == 1 else restored
        others = weights.index[(weights > 0) & ~weights.index.isin(repaired)]
        matters = f"is weighed by {listing(others)}" if len(others) else "counts alike everywhere"
        guessed = self.analysis.settings.repairs is None
        return (
            f"a repair is taken to restore {restored}, so an asset as good as that "
            f"has no benefit, and a failure {matters}"
            + " (inferred from the columns; set repairs to say otherwise)"
            * guessed
        )

    def __repr__(self) -> str:
        if not self.possible:
            return "No asset has both a cost and a rank, so there is nothing to plan."
        left = f"\nAssets that could not be planned: {len(self.unplanned):,}."
        return repr(self.comparison) + (left if len(self.unplanned) else "")


def plan(analysis: Analysis, *, quiet: bool = False) -> Plan:
    """Choose the work that gives most benefit for the budget in the analysis's settings.

    Unless the settings name other benefits, work on an asset is worth the risk that it removes.
    The plan's caveats and its unfunded urgent assets are warnings, unless `quiet`, which is for
    a caller that shows its `brief`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from riskkit.studies.assets import Settings, analyse
    >>> _ = Path("locks.csv").write_text("lock,wear,cost\\nA,9,60\\nB,7,50\\nC,6,50\\nD,0,5\\n")
    >>> settings = Settings.default(register_file="locks.csv", criteria={"wear": "high"})
    >>> plan(analyse(settings.replace(budget=100)), quiet=True).table.index.tolist()
    ['B', 'C']
    """
    settings, repairs, mandatory = analysis.settings, _repairs(analysis), find_mandatory(analysis)
    options, reasons = find_options(analysis, repairs)
    limits = _limits(settings, mandatory, options)
    budget = settings.budget
    budget = _default_budget(options, limits["must_do"]) if budget is None else budget
    try:
        comparison = planning.compare(options, budget, **limits)
    except planning.ShortfallError as error:
        if len(mandatory):
            error.args = (f"{error}; parameter mandatory obliges {listing(mandatory.index, 5)}",)
        raise
    unplanned = pd.DataFrame({"rank": analysis.ranks, "reason": reasons}).loc[analysis.order]
    unplanned = unplanned[unplanned["reason"] != ""]
    unplanned = with_titles(with_labels(unplanned, analysis), analysis)
    found = Plan(analysis, comparison, unplanned, repairs, mandatory)
    if len(stranded := mandatory.index.intersection(unplanned.index)):
        warn(f"mandatory, but with no cost or option, so not funded: {listing(stranded, 5)}")
    if found.possible and not quiet:
        if len(leading := unplanned.index[unplanned["rank"].astype(float) <= settings.top]):
            warn(f"in the top {settings.top}, but with no cost or option: {listing(leading, 5)}")
        for caveat in found.caveats:
            warn(caveat)
        if len(left := found.urgent.drop(comparison.best.chosen["asset"], errors="ignore")):
            warn(f"urgent, but not funded: {listing((f'{a} ({w})' for a, w in left.items()), 5)}")
    return found


def read_inputs(settings: Settings) -> None:
    """Read and check all that `plan` would."""
    analysis = analyse(settings)
    find_mandatory(analysis)
    find_options(analysis, _repairs(analysis))
    find_places(analysis.register)


def _repairs(analysis: Analysis) -> list[Repair]:
    settings = analysis.settings
    own = settings.benefit_column or settings.options_file or settings.benefit_rule == "score"
    return [] if own else find_repairs(analysis)


def _limits(settings: Settings, mandatory: pd.Series, options: pd.DataFrame) -> dict[str, Any]:
    planned = mandatory.index[mandatory.index.isin(options["asset"])]
    return settings.limits | {"must_do": [*settings.must_do, *planned]}


def _default_budget(options: pd.DataFrame, must_do: list[str]) -> float:
    """The must-do work, and a fifth of the rest, at each asset's cheapest option."""
    costs = options.groupby("asset")["cost"].min()
    marked = options.loc[options["must_do"], "asset"] if "must_do" in options else []
    required = costs.index.isin([*marked, *must_do])
    return float(costs[required].sum() + _DEFAULT_SHARE * costs[~required].sum())
