"""Ways of spending a network's budgets, each simulated once and on the same draws."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.planning._network import SLACK, Floats, Indices, Network, positions
from riskkit.planning._prices import Valuation, find_prices, valuation

if TYPE_CHECKING:
    from riskkit.planning._futures import Futures

STRATEGIES = ("plan", "nothing", "worst first")


@dataclass(eq=False)
class Study:
    """A network with its prices, and the futures that have been simulated for it."""

    net: Network
    runs: int
    seed: int
    progress: bool | None
    committed: Indices  # each asset's least option in the first year
    costed: bool = True  # if not, a rule that uses no prices is spared the search for them
    known: dict[str | bytes, Futures] = field(default_factory=dict, init=False)

    @cached_property
    def priced(self) -> Valuation:
        if not self.costed:
            return valuation(self.net, np.zeros(self.net.years + 1))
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
            idle = places is not None and np.isinf(places).all()
            first = self.net.idle[self.net.state] if idle else self.committed
            with self._bar("Simulating", self.net.years, "year") as bar:
                self.known[key] = _futures.simulate(
                    self.priced, rule, first, self.runs, self.seed, bar, room=places is None
                )
        return self.known[key]

    def _bar(self, task: str, total: int | None, unit: str) -> Any:
        hidden = None if self.progress is None else not self.progress
        delay = 0 if self.progress else 1
        return tqdm(desc=task, total=total, unit=unit, leave=False, disable=hidden, delay=delay)


def commit(net: Network, must_do: list[Any]) -> Indices:
    """Each asset's least option in the first year: the cheapest action if it must be done."""
    options = net.idle[net.state]
    with located("must_do"):
        obliged = np.unique(positions(must_do, net.assets, "asset")) if must_do else options[:0]
        options[obliged] += 1
        if (lacking := np.append(net.source, -1)[options] != net.state).any():
            raise InputError(f"no action applies to the state of {listing(net.assets[lacking])}")
        if (cost := net.unit_cost[options] @ net.size) > net.budgets[0] * SLACK:
            raise InputError(
                f"the work on {listing(net.assets[obliged], 3)} costs {cost:,.10g}, and the first "
                f"year's budget is {net.budgets[0]:,.10g}"
            )
    return options


def _places(net: Network, strategy: Any) -> Floats | None:
    """Each asset's place in the queue in each state, under any strategy but the plan."""
    shape = (len(net.states), len(net.assets))
    if isinstance(strategy, str):
        if strategy not in STRATEGIES:
            raise unknown_name("strategy", strategy, STRATEGIES)
        if strategy != "worst first":
            return None if strategy == "plan" else np.full(shape, np.inf)
        badness = net.loss.argsort(kind="stable").argsort()
        busiest = (-net.exposure).argsort(kind="stable").argsort()
        return (busiest - shape[1] * badness[:, None]).astype(float)
    with located("ranking"):
        if isinstance(strategy, pd.DataFrame):
            return _by_scores(net, strategy)
        if not isinstance(strategy, Iterable):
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


def _by_scores(net: Network, scores: pd.DataFrame) -> Floats:
    rows, columns = (
        positions(scores.index, net.assets, "asset"),
        positions(scores.columns, net.states),
    )
    if sorted(rows) != list(range(len(net.assets))) or sorted(columns) != list(
        range(len(net.states))
    ):
        raise InputError("scores need one row for each asset and one column for each state")
    numbers = scores.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if np.isnan(numbers).any():
        raise InputError("every score must be a number")
    numbers = numbers[rows.argsort()][:, columns.argsort()].T
    return (-numbers).argsort(axis=None, kind="stable").argsort().reshape(numbers.shape) * 1.0
