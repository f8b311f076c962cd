"""This year's works and the outlook, for assets that wear while they wait for money."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.io import FilePath
from riskkit.planning._network import Floats, Network, positions, read_network
from riskkit.planning._strategies import STRATEGIES, Study, commit

if TYPE_CHECKING:
    from riskkit.planning._futures import Futures

_BUDGET_TOLERANCE = 0.01
_ENOUGH_DRAWS = 100_000  # assets times runs, for a mean share within about 0.001


@dataclass(frozen=True, repr=False, eq=False)
class LifeCyclePlan:
    """What to do this year, and what follows from choosing in the same way every year.

    Attributes
    ----------
    expected_cost, standard_error : float
        Discounted works plus losses, from simulation with every budget kept, and its error.
    bound : float
        An expected cost that no way of keeping to the budgets can get below.
    first_year : pandas.DataFrame
        This year's works: ``asset``, ``action``, ``cost``, and the states ``from`` and ``to``.
    prices : pandas.Series
        For each year, what one more unit of its budget would save beyond its own cost.
    """

    expected_cost: float
    standard_error: float
    bound: float
    first_year: pd.DataFrame
    prices: pd.Series
    _study: Study = field(repr=False)

    @property
    def gap(self) -> float:
        """The most by which a better plan could exist, as a share of the bound."""
        excess = self.expected_cost - self.bound
        return excess and (excess / self.bound if self.bound > 0 else math.inf)

    @property
    def table(self) -> pd.DataFrame:
        """This year's works."""
        return self.first_year

    def __repr__(self) -> str:
        return (
            f"{len(self.first_year):,} funded this year at a cost of "
            f"{self.first_year['cost'].sum():,.10g}; expected works and losses of "
            f"{self.expected_cost:,.6g} (within {self.gap:.2%} of the best)"
        )

    def outlook(
        self, poor: Iterable[Any] = (), strategy: Any = "plan", interval: float = 0.9
    ) -> pd.DataFrame:
        """The ``mean``, ``low`` and ``high`` over the runs, for each quantity and year.

        The quantities are ``spend`` and ``loss``, not discounted, then the share of the assets in
        each state (``state 5``) and in the `poor` states together (``poor``, and ``poor by size``).
        Shares are those at the start of a year, so they run for one year more. `strategy` is
        ``"plan"``, ``"nothing"``, ``"worst first"`` or a ranking, as for `compare`.
        """
        if not 0 < interval < 1:
            raise InputError(f"interval must be between 0 and 1, such as 0.9, not {interval!r}")
        net, futures = self._study.net, self._study.futures(strategy)
        series = {"spend": futures.spend, "loss": futures.loss}
        series |= {f"state {state}": _share(net, futures, [state]) for state in net.states}
        if poor := _listed(poor):
            series["poor"] = _share(net, futures, poor)
            series["poor by size"] = _share(net, futures, poor, by_size=True)
        tables = {}
        for name, values in series.items():
            low, high = np.quantile(values, [(1 - interval) / 2, (1 + interval) / 2], axis=1)
            tables[name] = pd.DataFrame({"mean": values.mean(axis=1), "low": low, "high": high})
        return pd.concat(tables, names=["quantity", "year"])

    def compare(
        self, ranking: Any = None, poor: Iterable[Any] = (), rivals: Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """The plan beside doing nothing, worst first and a ranking, on the same random draws.

        `ranking` lists the assets, the most urgent first, or is a Series of ranks by asset. As a
        table of scores, assets by states, it ranks them afresh each year, the highest first.
        `rivals` are further rankings, by name.

        The columns are ``expected_cost``, its ``excess`` over the plan's, the ``standard_error``
        of that, the discounted ``works`` and ``losses`` within the plan's years, the share that
        is ``poor`` at their end, and the rest of the cost, which comes ``later``, if that counts.
        ``excess_within`` and ``error_within`` compare the works and losses of those years alone.
        """
        net, ours, poor = self._study.net, self._study.futures("plan"), _listed(poor)
        strategies: dict[str, Any] = {name: name for name in STRATEGIES}
        strategies |= {} if ranking is None else {"ranking": ranking}
        if taken := strategies.keys() & (rivals or {}):
            raise InputError(f"a rival cannot be named {listing(taken)}")
        rows, within = {}, {}
        for name, strategy in {**strategies, **(rivals or {})}.items():
            futures = self._study.futures(strategy)
            more = net.discounts[:-1] @ ((futures.spend - ours.spend) + (futures.loss - ours.loss))
            within[name] = {"excess_within": more.mean(), "error_within": _standard_error(more)}
            rows[name] = {
                "expected_cost": futures.cost.mean(),
                "excess": (futures.cost - ours.cost).mean(),
                "standard_error": _standard_error(futures.cost - ours.cost),
                "works": net.discounts[:-1] @ futures.spend.mean(axis=1),
                "losses": net.discounts[:-1] @ futures.loss.mean(axis=1),
            } | ({"poor": _share(net, futures, poor)[-1].mean()} if poor else {})
        table = pd.DataFrame(rows).T.rename_axis("strategy")
        later = table["expected_cost"] - table["works"] - table["losses"]
        return (table.assign(later=later) if net.terminal else table).join(pd.DataFrame(within).T)

    def steady_budget(self, poor: Iterable[Any], strategy: Any = "plan") -> float:
        """The level yearly budget, to 1%, that leaves no greater share `poor` at the end than now.

        It plans again for each of about seven budgets. If no budget is enough, because some poor
        assets are not worth mending, it warns and gives NaN.
        """
        from scipy.optimize import brentq

        study, poor = self._study, _listed(poor)
        if not poor:
            raise InputError("name the states that count as poor")
        planned = isinstance(strategy, str) and strategy == "plan"
        runs = min(study.runs, max(study.runs // 4, _ENOUGH_DRAWS // len(study.net.assets), 2))
        trial = replace(study, runs=runs, costed=planned, committed=commit(study.net, []))

        @cache
        def tried(budget: float) -> tuple[float, float, float]:
            net = replace(study.net, budgets=np.full(study.net.years, budget))
            futures = replace(trial, net=net).futures(strategy)
            shares = _share(net, futures, poor).mean(axis=1)
            return shares[0], shares[-1], futures.spend.max()

        def rise(budget: float) -> float:
            first, last, _ = tried(budget)
            return last - first - 1e-12

        if rise(0.0) <= 0:
            return 0.0
        first, last, most = tried(math.inf)
        if rise(math.inf) > 0:
            warn(
                f"no budget holds the share in poor condition at {first:.1%}: with all the "
                f"work that is worth its cost, it ends at {last:.1%}"
            )
            return math.nan
        # Today's budget is usually near the answer, and the backlog's cost far above it.
        low, high = 0.0, min(float(study.net.budgets.mean()) or most, most)
        while rise(high) > 0:
            if high == most:
                return float(most)
            low, high = high, min(1.5 * high, most)
        return float(brentq(rise, low, high, rtol=_BUDGET_TOLERANCE))

    def candidates(self) -> pd.DataFrame:
        """By asset, this year's job: the one that is funded, or else the best for its cost.

        ``value_for_money`` is what the job saves in losses and later works, against waiting a
        year, for each unit of its cost; it is NaN where no job applies or fits this year's budget.
        ``first_work`` is the year, from 0, by which half of the runs have worked on the asset.
        """
        net, futures = self._study.net, self._study.futures("plan")
        every, idle = np.arange(len(net.assets)), net.idle[net.state]
        costs, works = self._study.priced.options(0, price=0), net.unit_cost[:, None] * net.size
        applies = (net.source[:, None] == net.state) & (np.arange(len(works))[:, None] != idle)
        with np.errstate(divide="ignore", invalid="ignore"):
            value = 1 + (costs[idle, every] - costs) / works
        value[~applies | np.isinf(costs)] = np.nan
        best = np.where(applies, np.nan_to_num(value, nan=-1e300), -np.inf).argmax(axis=0)
        funded = futures.first_options != idle
        job = np.where(funded, futures.first_options, np.where(applies.any(axis=0), best, idle))
        waits = np.quantile(futures.waits, 0.5, axis=0, method="lower")
        columns = {
            "action": pd.Index(net.actions)[job],
            "cost": np.where(job == idle, np.nan, works[job, every]),
            "value_for_money": value[job, every],
            "funded": funded,
            "first_work": np.where(waits < net.years, waits, np.nan),
        }
        return pd.DataFrame(columns, net.assets)

    def cost_of_delay(self, years: int = 5) -> pd.DataFrame:
        """This year's works, each with what it costs to leave that one asset alone for `years`.

        ``cost_of_delay`` is the rise in expected discounted works and losses, after crediting
        the money that is freed at the plan's prices. ``loss_while_waiting`` is the asset's whole
        discounted loss in those years.
        """
        net, priced = self._study.net, self._study.priced
        if not _is_whole(years) or not 1 <= years <= net.years:
            raise InputError(f"years must be a whole number from 1 to {net.years}, not {years!r}")
        chosen = self._study.futures("plan").first_options
        assets = np.flatnonzero(chosen != net.idle[net.state])
        chances = np.eye(len(net.states))[net.state[assets]]
        waiting = np.zeros(len(assets))
        for discount in net.discounts[:years]:
            waiting += discount * (chances @ net.loss) * net.exposure[assets]
            chances = chances @ net.yearly
        later = net.discounts[years] * (chances * priced.values[years].T[assets]).sum(axis=1)
        rise = waiting + later - priced.options(0)[chosen[assets], assets]
        return _works(net, chosen).assign(cost_of_delay=rise, loss_while_waiting=waiting)


def life_cycle(
    assets: FilePath | pd.DataFrame,
    yearly: Any,
    actions: FilePath | pd.DataFrame,
    loss: Any,
    budgets: Any,
    discount_rate: float = 0.035,
    terminal: bool = True,
    seed: int = 0,
    *,
    must_do: Iterable[Any] = (),
    runs: int | None = None,
    progress: bool | None = None,
) -> LifeCyclePlan:
    """Plan works within yearly budgets, for the least expected cost of works plus losses.

    Each year, works are done and paid for, the resulting state's loss is borne, and then the
    assets deteriorate. An asset gets at most one action a year, and may always be left alone.

    Parameters
    ----------
    assets : pandas.DataFrame or path
        The columns ``state``, ``size`` and ``exposure``. A column ``asset`` names them, or else
        the index does.
    yearly : pandas.DataFrame or array
        A year's transition matrix, from-state by to-state. An array's states are those that
        `loss` names, in its order, or else 0, 1, 2, ...
    actions : pandas.DataFrame or path
        The columns ``action``, ``from``, ``to`` and ``cost``, which is for each unit of size.
    loss : pandas.Series, mapping or list
        By state, for each year and unit of exposure, in the money of ``cost``.
    budgets : list
        One for each year. What is not spent is not carried over.
    discount_rate : float
        Year t, from 0, is discounted by ``(1 + discount_rate) ** -t``.
    terminal : bool
        Count the works and losses of all later years, as if the last budget went on for ever.
        If false, nothing counts after the last year, and late work looks worthless.
    must_do : list, optional
        Assets that get at least their cheapest action in the first year. The bound and
        `steady_budget` take no account of them.
    runs : int, optional
        Simulated futures: by default 200, and up to 1,000 for fewer than 5,000 assets.
    progress : bool, optional
        Show a progress bar. By default, one appears for long work in a terminal.

    Examples
    --------
    >>> states = ["good", "poor"]
    >>> yearly = pd.DataFrame([[0.9, 0.1], [0, 1]], states, states)
    >>> assets = pd.DataFrame(
    ...     {"asset": ["Mill", "Quay"], "state": "poor", "size": 1, "exposure": [2, 5]}
    ... )
    >>> actions = pd.DataFrame([{"action": "renew", "from": "poor", "to": "good", "cost": 10}])
    >>> life_cycle(assets, yearly, actions, {"good": 0, "poor": 3}, [10] * 20).first_year
      asset action  cost  from    to
    0  Quay  renew  10.0  poor  good
    """
    net = read_network(assets, yearly, actions, loss, budgets, discount_rate, terminal)
    runs = min(max(1_000_000 // len(net.assets), 200), 1000) if runs is None else runs
    for name, value, least in (("runs", runs, 2), ("seed", seed, 0)):
        if not _is_whole(value) or value < least:
            raise InputError(f"{name} must be a whole number from {least} up, not {value!r}")
    study = Study(net, runs, seed, progress, commit(net, _listed(must_do)))
    futures, bound = study.futures("plan"), study.priced.bound
    return LifeCyclePlan(
        expected_cost=bound + float((futures.cost - bound).mean()),
        standard_error=_standard_error(futures.cost - bound),
        bound=bound,
        first_year=_works(net, futures.first_options),
        prices=pd.Series(study.priced.prices[:-1], name="price").rename_axis("year"),
        _study=study,
    )


def _works(net: Network, chosen: Any) -> pd.DataFrame:
    assets = np.flatnonzero(chosen != net.idle[net.state])
    options = chosen[assets]
    return pd.DataFrame(
        {
            "asset": net.assets[assets],
            "action": pd.Index(net.actions)[options],
            "cost": net.unit_cost[options] * net.size[assets],
            "from": net.states[net.source[options]],
            "to": net.states[net.target[options]],
        }
    )


def _share(net: Network, futures: Futures, states: list[Any], by_size: bool = False) -> Floats:
    among = np.unique(positions(states, net.states))
    if by_size:
        return futures.sizes[:, :, among].sum(axis=2) / net.size.sum()
    return futures.counts[:, :, among].sum(axis=2) / len(net.assets)


def _listed(states: Any) -> list[Any]:
    return (
        list(states) if isinstance(states, Iterable) and not isinstance(states, str) else [states]
    )


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / math.sqrt(len(values)))


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
