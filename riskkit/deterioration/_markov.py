"""Fitting a Markov chain of condition states to inspections at any intervals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.deterioration._chain import StateModel, design, mean_stays
from riskkit.deterioration._curves import Array
from riskkit.deterioration._likelihood import Panel, generator, maximise
from riskkit.deterioration._pairs import as_list, checked_states, pairs_of, positions
from riskkit.errors import InputError, listing, warn

Z95 = 1.959964
_FEW = 5  # moves of one kind
_FEW_IN_ALL = 30
_MANY_PAIRS = 200_000
_MOST_LEVELS = 20


def fit_states(
    history: pd.DataFrame,
    states: Sequence[Any] | None = None,
    transitions: Iterable[Sequence[Any]] | None = None,
    covariates: Sequence[str] = (),
    exact: Any = None,
) -> StateModel:
    """Fit a continuous-time Markov chain by maximum likelihood (Kalbfleisch and Lawless, 1985).

    Parameters
    ----------
    history
        A row for each inspection, with the columns ``asset``, ``time`` (years or dates), ``state``
        and any covariates; or a table from `count_history`.
    states
        From best to worst. A history from `read_history` knows its own.
    transitions
        The (from, to) moves that can happen in an instant. By default they are each fall of one
        state, and each other move, repairs among them, that was seen five times or is needed.
    covariates
        Columns, of numbers or words, that multiply every rate of worsening. Each holds its value
        from one inspection to the next.
    exact
        A state, or several, whose time of entry is known exactly, such as a collapse.

    Examples
    --------
    Of 100 new pipes, 40 are worn after two years, so the rate is ``-ln(0.6) / 2``.

    >>> history = pd.DataFrame({"asset": [*range(100)] * 2, "time": [2020] * 100 + [2022] * 100})
    >>> history["state"] = ["new"] * 160 + ["worn"] * 40
    >>> fit_states(history, ["new", "worn"]).probabilities(4).round(3).loc["new"].to_dict()
    {'new': 0.36, 'worn': 0.64}
    """
    states, covariates = checked_states(states, history), as_list(covariates)
    pairs = pairs_of(history, states).consecutive(covariates)
    model = fit_pairs(pairs, states, transitions, covariates, exact)
    for note in model.notes:
        warn(note)
    return model


def fit_pairs(
    pairs: pd.DataFrame, states: list[Any], transitions: Any, covariates: list[str], exact: Any
) -> StateModel:
    """`fit_states`, from pairs of inspections, with its warnings left in the model's notes."""
    if pairs.empty:
        raise InputError("no asset was inspected twice, so there is nothing to learn rates from")
    notes: list[str] = []
    size = len(states)
    timed = np.isin(np.arange(size), positions(exact, states, "exact state"))
    panel, effects = _panel(pairs, timed, covariates, notes)
    seen = np.eye(size)[panel.first].T @ panel.counts
    exposure = np.bincount(panel.first, panel.counts.sum(axis=1) * panel.years, size).astype(float)
    if seen.sum() == np.trace(seen):
        raise InputError(
            f"no asset changed state in {exposure.sum():,.0f} years of watching, so there is too "
            "little data for a rate; use a longer history or finer states"
        )
    allowed = (
        _chosen_moves(seen) if transitions is None else _given_moves(transitions, states, seen)
    )
    best = maximise(panel, allowed, seen, exposure)
    count, (first, second) = int(allowed.sum()), np.nonzero(allowed)
    rates = np.zeros((size, size))
    rates[allowed] = rate = best.values[:count]
    width = Z95 * best.errors[:count] / np.where(rate > 0, rate, np.nan)
    width = np.exp(np.where(width < np.log(100), width, np.nan))
    labels = pd.Index(states, name="from"), pd.Index(states, name="to")
    table = pd.DataFrame(
        {
            "seen": seen[allowed].round().astype(int),
            "rate": rate,
            "low": rate / width,
            "high": rate * width,
        },
        pd.MultiIndex.from_arrays([labels[0][first], labels[1][second]]),
    )
    slopes, margins = (v[count:] / effects["spread"] for v in (best.values, Z95 * best.errors))
    with np.errstate(over="ignore"):
        effects["ratio"], effects["low"], effects["high"] = np.exp(
            [slopes, slopes - margins, slopes + margins]
        )
    if not best.converged:
        notes.append(
            "the search for the best rates did not settle; merge states or allow fewer moves"
        )
    notes += _doubts(states, seen, exposure, rates, table)
    notes += [
        f"the covariate {name} explains nothing that chance could not: its ratio lies between "
        f"{low:.4g} and {high:.4g}, which includes 1; leave it out"
        for name, low, high in zip(effects.index, effects["low"], effects["high"], strict=True)
        if not (low > 1 or high < 1)
    ]
    stays = {"years_observed": exposure, "years": mean_stays(generator(rates))}
    return StateModel(
        states,
        pd.DataFrame(generator(rates), *labels),
        best.log_likelihood,
        table,
        pd.DataFrame(stays, labels[0].rename("state")),
        effects[["ratio", "low", "high", "mean", "column", "level"]],
        pd.DataFrame(seen.round().astype(int), *labels),
        tuple(notes),
    )


def _panel(
    pairs: pd.DataFrame, timed: NDArray[np.bool_], covariates: list[str], notes: list[str]
) -> tuple[Panel, pd.DataFrame]:
    """Pairs that differ only in their second state, as one row; and the covariates' terms."""
    keys = {"from": pairs["from"], "years": (pairs["end"] - pairs["start"]).astype(float).round(9)}
    keys |= {f"={name}": pairs[name] for name in covariates}
    group = np.zeros(len(pairs), dtype=np.int64)
    for name, values in keys.items():
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        if (
            len(pairs) > _MANY_PAIRS
            and len(distinct) > 200
            and pd.api.types.is_numeric_dtype(values)
        ):
            # Close values share their mean, which moves a rate far less than its standard error.
            near = np.log(distinct) * 50 if name == "years" else distinct / values.std() * 4
            codes = pd.factorize(np.round(near), use_na_sentinel=False)[0][codes]
            keys[name] = pd.Series((np.bincount(codes, values) / np.bincount(codes))[codes])
        group = pd.factorize(group * len(distinct) + codes)[0]
    size, groups = len(timed), int(group.max()) + 1
    cells = np.bincount(group * size + pairs["to"], pairs["count"], groups * size)
    counts = cells.astype(float).reshape(-1, size)
    member = np.empty(groups, dtype=np.intp)
    member[group] = np.arange(len(group))
    first, years, *others = (values.iloc[member].reset_index(drop=True) for values in keys.values())
    own = pd.DataFrame(dict(zip(covariates, others, strict=True)), first.index)
    values, effects = _terms(own, counts.sum(axis=1), notes)
    return Panel(first.to_numpy(np.intp), years.to_numpy(), values, counts, timed), effects


def _terms(table: pd.DataFrame, weights: Array, notes: list[str]) -> tuple[Array, pd.DataFrame]:
    """Covariates with mean 0 and spread 1. Words are compared with the commonest of them."""
    terms: dict[str, tuple[str, Any]] = {}
    for name in table:
        levels: list[Any] = [None]
        if not pd.api.types.is_numeric_dtype(table[name]):
            shares = pd.Series(weights).groupby(table[name]).sum()
            if len(shares) > _MOST_LEVELS:
                raise InputError(
                    f"the covariate {name} has {len(shares):,} different words; group them into "
                    f"{_MOST_LEVELS} or fewer, or make it a column of numbers"
                )
            levels = list(shares.sort_values(ascending=False, kind="stable").index[1:])
        if table[name].nunique() < 2:
            notes.append(
                f"the covariate {name} never varies, so it explains nothing and is left out"
            )
            continue
        if blank := weights[table[name].isna()].sum():
            notes.append(
                f"the covariate {name} is blank in {blank:,.0f} pairs, which take its mean"
            )
        terms |= {name if each is None else f"{name}: {each}": (name, each) for each in levels}
    columns, levels = ([term[k] for term in terms.values()] for k in (0, 1))
    values = design(table, columns, levels)
    mean = weights @ np.nan_to_num(values) / (weights @ ~np.isnan(values))
    centred = np.nan_to_num(values - mean)
    spread = np.sqrt(weights @ centred**2 / weights.sum())
    described = {
        "mean": mean,
        "spread": spread,
        "column": columns,
        "level": np.array(levels, object),
    }
    return centred / spread, pd.DataFrame(described, pd.Index(list(terms), name="covariate"))


def _reachable(allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.linalg.matrix_power(allowed | np.eye(len(allowed), dtype=bool), len(allowed))


def _chosen_moves(seen: Array) -> NDArray[np.bool_]:
    size = len(seen)
    allowed = (seen >= _FEW) & ~np.eye(size, dtype=bool)
    falls = np.triu(seen, 1)
    for k in range(size - 1):  # a fall of one state, wherever some asset fell past that point
        allowed[k, k + 1] = falls[: k + 1, k + 1 :].any() and seen[k].any()
    while (unexplained := seen * ~_reachable(allowed)).any():
        allowed[np.unravel_index(unexplained.argmax(), seen.shape)] = True
    return allowed


def _given_moves(transitions: Any, states: list[Any], seen: Array) -> NDArray[np.bool_]:
    allowed = np.zeros(seen.shape, dtype=bool)
    for move in transitions:
        if len(ends := positions(move, states)) != 2 or ends[0] == ends[1]:
            raise InputError(f"a transition is a pair of different states, not {move!r}")
        allowed[ends[0], ends[1]] = True
    if (unexplained := seen * ~_reachable(allowed)).any():
        moves = [f"{states[i]} to {states[j]}" for i, j in np.argwhere(unexplained)]
        raise InputError(
            f"{unexplained.sum():,.0f} pairs of inspections go from {listing(moves)}, which the "
            "transitions cannot do; add those moves, or let the data choose the transitions"
        )
    return allowed


def _doubts(
    states: list[Any], seen: Array, exposure: Array, rates: Array, table: pd.DataFrame
) -> list[str]:
    """What the data are too thin to say."""
    notes, left = [], seen.sum(axis=1) - np.diag(seen)
    if left.sum() < _FEW_IN_ALL:
        notes.append(
            f"too little data: only {left.sum():.0f} changes of state were seen, so every rate and "
            "forecast is rough; add assets or years"
        )
    for state, years, times, own in zip(states[:-1], exposure, left, rates, strict=False):
        if not years and not own.any():
            notes.append(
                f"no asset was followed from state {state}, so its rates are unknown and a "
                "forecast never leaves it; merge it with a neighbour"
            )
        elif years and not times:
            notes.append(
                f"state {state} was never left in {years:,.0f} years of watching, so its rate is "
                f"unknown (likely below {3 / years:.2g} a year); merge it with a neighbour"
            )
    if fleeting := [s for k, s in enumerate(states) if left[k] >= _FEW and not seen[k, k]]:
        notes.append(
            f"no asset was found twice running in state {listing(fleeting)}, so the inspections "
            "are too far apart to time a stay there; merge it with a neighbour"
        )
    # A wide interval is harmless on a rare move, but not on one of a state's main ways out.
    shares = table["rate"] / table["rate"].groupby(level=0, sort=False).transform("sum")
    if len(vague := table[(shares > 0.25) & ~(table["high"] < 10 * table["low"])]):
        notes.append(
            f"too little data to fix the rate from {listing(f'{a} to {b}' for a, b in vague.index)}"
            ", which is uncertain more than tenfold; merge states, or add assets or years"
        )
    if np.tril(seen, -1).sum() > 1.5 * np.triu(seen, 1).sum() + _FEW:
        notes.append("most changes are improvements; check that the states run from best to worst")
    return notes
