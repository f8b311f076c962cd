"""Simulated futures of a network, in each of which every year's budget is kept."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskkit.compiling import compiled
from riskkit.planning._network import SLACK, Floats, Indices
from riskkit.planning._prices import Valuation

# A year's jobs in the order of funding, as options and assets, and what each option saves.
Queue = tuple[Indices, Indices, Floats]
Rule = Callable[[int], Queue]
_LARGE = 0.05  # of a year's budget


@dataclass(frozen=True, eq=False)
class Futures:
    """Each run's cost; by year and run its spend, loss, and count and size in each state.

    `waits` holds, by run and asset, the year of its first work, or else the number of years.
    """

    cost: Floats
    spend: Floats
    loss: Floats
    counts: Floats
    sizes: Floats
    first_options: Indices
    waits: Any


def best_value_first(priced: Valuation) -> Rule:
    """Jobs by what they save for their cost. A larger job counts what it adds to a smaller one."""
    net = priced.network

    def queue(year: int) -> Queue:
        saving = _savings(priced, year)
        merit = np.where(saving > 0, np.inf, 0)
        for option, source in enumerate(net.source):
            for cheaper in range(net.idle[source], option):
                added = saving[option] - saving[cheaper]
                extra = (net.unit_cost[option] - net.unit_cost[cheaper]) * net.size
                ratio = added / extra if extra[0] else np.where(added > 0, np.inf, 0)
                merit[option] = np.minimum(merit[option], ratio)
        options, assets = np.nonzero(merit > 0)
        order = np.argsort(-merit[options, assets], kind="stable")
        return options[order], assets[order], saving

    return queue


def in_order(unpriced: Valuation, places: Floats) -> Rule:
    """Jobs by their `places` (state by asset), each the one that is best with money to spare."""
    net = unpriced.network

    def queue(year: int) -> Queue:
        saving = _savings(unpriced, year)
        best = saving == np.maximum.reduceat(saving, net.idle)[net.source]
        options, assets = np.nonzero(best & (saving > 0) & np.isfinite(places[net.source]))
        order = np.argsort(places[net.source[options], assets], kind="stable")
        return options[order], assets[order], saving

    return queue


def _savings(priced: Valuation, year: int) -> Floats:
    """What each option saves over doing nothing this year, after its own cost at face value."""
    net, costs = priced.network, priced.options(year, price=0)
    idle = costs[net.idle[net.source]]
    return np.where(idle - costs > 1e-12 * idle, idle - costs, 0)


def simulate(
    priced: Valuation, rule: Rule, first: Indices, runs: int, seed: int, bar: Any, room: bool
) -> Futures:
    """Follow a rule, which in the first year adds to the options in `first`.

    With `room`, a large job may jump the queue. The draws depend on the seed alone, so that rules
    meet the same luck.

    A run's cost is the bound, plus what each choice gives up against the best at the prices, plus
    the price of money left unspent. That has the mean of works plus losses, and far less scatter.
    """
    net, generator = priced.network, np.random.default_rng(seed)
    states = np.tile(net.state.astype(np.int16), (runs, 1))
    cost = np.full(runs, priced.bound)
    spend, loss = np.zeros((2, net.years, runs))
    counts, sizes = np.zeros((2, net.years + 1, runs, len(net.states)))
    waits = np.full(states.shape, net.years, dtype=np.int32)
    sizes[0] = np.bincount(net.state, net.size, minlength=len(net.states))
    counts[0] = np.bincount(net.state, minlength=len(net.states))
    thresholds = net.yearly.cumsum(axis=1)
    thresholds[thresholds >= thresholds[:, -1:]] = 2  # rounding must not pass the last state
    for year in range(net.years):
        options, assets, saving = rule(year)
        regret = priced.options(year) - priced.values[year][net.source]
        tables = (np.ascontiguousarray(each.T) for each in (saving, regret))
        queue = (options, assets, net.source[options])
        jobs = (net.unit_cost, net.size, queue, *tables, net.budgets[year] * SLACK)
        for run, state in enumerate(states):
            chosen = net.idle[state] if year else first.copy()
            spend[year, run], given_up = _fund(chosen, state, *jobs, room)
            np.minimum(waits[run], year, out=waits[run], where=chosen != net.idle[state])
            draws = generator.random(len(state))
            tallies = (net.size, counts[year + 1, run], sizes[year + 1, run])
            loss[year, run] = _wear(
                state, net.target[chosen], net.loss, net.exposure, thresholds, draws, *tallies
            )
            cost[run] += given_up / (1 + net.rate) ** year
            if year == 0:
                first_options = chosen
        unspent = np.maximum(net.allowances[year] - spend[year], 0)
        cost += net.discounts[year] * priced.prices[year] * unspent
        bar.update()
    return Futures(cost, spend, loss, counts, sizes, first_options, waits)


@compiled(nogil=True)
def _fund(
    chosen: Any,
    state: Any,
    unit_cost: Any,
    size: Any,
    queue: Any,
    saving: Any,
    regret: Any,
    budget: float,
    room: bool,
) -> tuple[float, float]:
    """Fill the budget, and give the spend and what the choices give up against the bound.

    Small jobs ahead of a large one could keep it waiting for ever. So with `room`, the best job
    that did not fit is tried first, and stays there if the year's work then saves more.
    """
    other = chosen.copy()
    spent, saved, job = _fill(chosen, state, unit_cost, size, queue, saving, budget)
    if room and job >= 0:
        other[queue[1][job]] = queue[0][job]
        cost, more, _ = _fill(other, state, unit_cost, size, queue, saving, budget)
        if cost <= budget and more > saved:
            chosen[:], spent = other, cost
    given_up = 0.0
    for asset in range(len(chosen)):
        given_up += regret[asset, chosen[asset]]
    return spent, given_up


@compiled(nogil=True)
def _fill(
    chosen: Any, state: Any, unit_cost: Any, size: Any, queue: Any, saving: Any, budget: float
) -> tuple[float, float, int]:
    """Go down the queue, and take each job that applies, fits and betters the asset's choice.

    It gives the spend, the saving, and the large job that would save most and did not fit, or -1.
    """
    options, assets, sources = queue
    spent = saved = most = 0.0
    passed = -1
    for asset in range(len(chosen)):
        spent += unit_cost[chosen[asset]] * size[asset]
        saved += saving[asset, chosen[asset]]
    for job in range(len(options)):
        asset, option = assets[job], options[job]
        if state[asset] == sources[job]:
            extra = (unit_cost[option] - unit_cost[chosen[asset]]) * size[asset]
            gain = saving[asset, option] - saving[asset, chosen[asset]]
            if gain > 0 and spent + extra <= budget:
                chosen[asset] = option
                spent, saved = spent + extra, saved + gain
            elif gain > most and extra > _LARGE * budget:
                passed, most = job, gain
    return spent, saved, passed


@compiled(nogil=True)
def _wear(
    state: Any,
    mended: Any,
    loss: Any,
    exposure: Any,
    thresholds: Any,
    draws: Any,
    size: Any,
    counts: Any,
    sizes: Any,
) -> float:
    """Bear the loss of the states after the works; put next year's in `state`, and tally them."""
    borne = 0.0
    for asset in range(len(state)):
        borne += loss[mended[asset]] * exposure[asset]
        following = 0
        for other in range(len(loss)):
            following += draws[asset] >= thresholds[mended[asset], other]
        state[asset] = following
        counts[following] += 1
        sizes[following] += size[asset]
    return borne
