"""This year's works and the outlook, for assets that wear while they wait for money."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from riskkit.errors import InputError, listing, located, unknown_name, warn
from riskkit.io import FilePath
from riskkit.planning._network import Floats, Network, positions, read_network
from riskkit.planning._prices import Valuation, find_prices, valuation

if TYPE_CHECKING:
    from riskkit.planning._futures import Futures

_STRATEGIES = ("plan", "nothing", "worst first")
_BUDGET_TOLERANCE = 0.01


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
    _study: _Study = field(repr=False)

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
        each state (``state 5``) and in the `poor` states together (``poor``). Shares are those
        at the start of a year, so they run for one year more. `strategy` is ``"plan"``,
        ``"nothing"``, ``"worst first"`` or a ranking, as for `compare`.
        """
        if not 0 < interval < 1:
            raise InputError(f"interval must be between 0 and 1, such as 0.9, not {interval!r}")
        net, futures = self._study.net, self._study.futures(strategy)
        series = {"spend": futures.spend, "loss": futures.loss}
        series |= {f"state {state}": _share(net, futures, [state]) for state in net.states}
        if poor := _listed(poor):
            series["poor"] = _share(net, futures, poor)
        tables = {}
        for name, values in series.items():
            low, high = np.quantile(values, [(1 - interval) / 2, (1 + interval) / 2], axis=1)
            tables[name] = pd.DataFrame({"mean": values.mean(axis=1), "low": low, "high": high})
        return pd.concat(tables, names=["quantity", "year"])

    def compare(self, ranking: Any = None, poor: Iterable[Any] = ()) -> pd.DataFrame:
        """The plan beside doing nothing, worst first and a ranking, on the same random draws.

        `ranking` lists the assets, the most urgent first, or is a Series of ranks by asset.
        The columns are ``expected_cost``, its ``excess`` over the plan's, the ``standard_error``
        of that, the discounted ``works`` and ``losses`` within the plan's years, the share that
        is ``poor`` at their end, and the rest of the cost, which comes ``later``, if that counts.
        """
        net, ours, poor = self._study.net, self._study.futures("plan"), _listed(poor)
        strategies: dict[str, Any] = {name: name for name in _STRATEGIES}
        rows = {}
        for name, strategy in (
            strategies | ({} if ranking is None else {"ranking": ranking})
        ).items():
            futures = self._study.futures(strategy)
            rows[name] = {
                "expected_cost": futures.cost.mean(),
                "excess": (futures.cost - ours.cost).mean(),
                "standard_error": _standard_error(futures.cost - ours.cost),
                "works": net.discounts[:-1] @ futures.spend.mean(axis=1),
                "losses": net.discounts[:-1] @ futures.loss.mean(axis=1),
            } | ({"poor": _share(net, futures, poor)[-1].mean()} if poor else {})
        table = pd.DataFrame(rows).T.rename_axis("strategy")
        later = table["expected_cost"] - table["works"] - table["losses"]
        return table.assign(later=later) if net.terminal else table

    def steady_budget(self, poor: Iterable[Any], strategy: Any = "plan") -> float:
        """The level yearly budget, to 1%, that leaves no greater share `poor` at the end than now.

        It plans again for each of about ten budgets. If no budget is enough, because some poor
        assets are not worth mending, it warns and gives NaN.
        """
        study, poor = self._study, _listed(poor)
        if not poor:
            raise InputError("name the states that count as poor")

        def tried(budget: float) -> tuple[bool, Floats, float]:
            net = replace(study.net, budgets=np.full(study.net.years, budget))
            futures = replace(study, net=net, runs=max(study.runs // 4, 2)).futures(strategy)
            shares = _share(net, futures, poor).mean(axis=1)
            return shares[-1] <= shares[0] + 1e-12, shares, futures.spend.max()

        if tried(0)[0]:
            return 0.0
        enough, shares, high = tried(math.inf)
        if not enough:
            warn(
                f"no budget holds the share in poor condition at {shares[0]:.1%}: with all the "
                f"work that is worth its cost, it ends at {shares[-1]:.1%}"
            )
            return math.nan
        low = 0.0
        while high - low > _BUDGET_TOLERANCE * high:
            middle = math.sqrt(low * high) if low else high / 4
            low, high = (low, middle) if tried(middle)[0] else (middle, high)
        return float(high)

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
    study = _Study(net, runs, seed, progress)
    futures, bound = study.futures("plan"), study.priced.bound
    return LifeCyclePlan(
        expected_cost=bound + float((futures.cost - bound).mean()),
        standard_error=_standard_error(futures.cost - bound),
        bound=bound,
        first_year=_works(net, futures.first_options),
        prices=pd.Series(study.priced.prices[:-1], name="price").rename_axis("year"),
        _study=study,
    )


@dataclass(eq=False)
class _Study:
    """A network with its prices, and the futures that have been simulated for it."""

    net: Network
    runs: int
    seed: int
    progress: bool | None
    known: dict[str | bytes, Futures] = field(default_factory=dict, init=False)

    @cached_property
    def priced(self) -> Valuation:
        with self._bar("Pricing money", None, "step") as bar:
            return valuation(self.net, find_prices(self.net, bar))

    def futures(self, strategy: Any) -> Futures:
        from riskkit.planning import _futures  # numba is slow to import

        places = _places(self.net, strategy)
        key = "plan" if places is None else places.tobytes()
        if key not in self.known:
            if places is None:
                rule = _futures.best_value_first(self.priced)
            else:
                rule = _futures.in_order(valuation(self.net, 0 * self.priced.prices), places)
            with self._bar("Simulating", self.net.years, "year") as bar:
                self.known[key] = _futures.simulate(self.priced, rule, self.runs, self.seed, bar)
        return self.known[key]

    def _bar(self, task: str, total: int | None, unit: str) -> Any:
        hidden = None if self.progress is None else not self.progress
        delay = 0 if self.progress else 1
        return tqdm(desc=task, total=total, unit=unit, leave=False, disable=hidden, delay=delay)


def _places(net: Network, strategy: Any) -> Floats | None:
    """Each asset's place in the queue in each state, under any strategy but the plan."""
    shape = (len(net.states), len(net.assets))
    if isinstance(strategy, str):
        if strategy not in _STRATEGIES:
            raise unknown_name("strategy", strategy, _STRATEGIES)
        if strategy != "worst first":
            return None if strategy == "plan" else np.full(shape, np.inf)
        badness = net.loss.argsort(kind="stable").argsort()
        busiest = (-net.exposure).argsort(kind="stable").argsort()
        return (busiest - shape[1] * badness[:, None]).astype(float)
    with located("ranking"):
        if isinstance(strategy, pd.DataFrame) or not isinstance(strategy, Iterable):
            raise InputError("give a list of the assets, the most urgent first")
        if isinstance(strategy, pd.Series | dict):
            ranks = pd.to_numeric(pd.Series(strategy), errors="coerce")
            if ranks.isna().any() or ranks.min() < 1 or ranks.max() > len(ranks):
                raise InputError("give each asset's rank, from 1, or a list of the assets in order")
            strategy = ranks.sort_values(kind="stable").index
        order = positions(strategy, net.assets, "asset")
        if len(odd := net.assets[np.bincount(order, minlength=shape[1]) != 1]):
            raise InputError(f"name every asset once; {listing(odd)} is missing or repeated")
    return np.tile(order.argsort().astype(float), (shape[0], 1))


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


def _share(net: Network, futures: Futures, states: list[Any]) -> Floats:
    among = np.unique(positions(states, net.states))
    return futures.counts[:, :, among].sum(axis=2) / len(net.assets)


def _listed(states: Any) -> list[Any]:
    return (
        list(states) if isinstance(states, Iterable) and not isinstance(states, str) else [states]
    )


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / math.sqrt(len(values)))


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
