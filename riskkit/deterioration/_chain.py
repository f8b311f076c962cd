"""A fitted Markov chain of condition states, and what follows from its rates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from riskkit.deterioration._curves import Array
from riskkit.deterioration._likelihood import chances, generator, speeds
from riskkit.deterioration._pairs import need_columns, positions, state_codes
from riskkit.errors import InputError, unknown_name


@dataclass(frozen=True, eq=False, repr=False)
class StateModel:
    """A continuous-time Markov chain: each move between states has a constant yearly rate.

    Attributes
    ----------
    rates : DataFrame
        Moves a year, from-state by to-state, at the mean of any covariates. Rows sum to zero.
    table : DataFrame
        For each allowed move, the pairs of inspections that ``seen`` it, its ``rate``, and the
        ``low`` and ``high`` ends of a 95% interval, which are blank where the data cannot tell.
    stays : DataFrame
        For each state, the ``years_observed`` in it and the mean ``years`` of one stay.
    effects : DataFrame
        For each covariate, the ``ratio`` by which one more unit multiplies every rate of
        worsening, with its 95% interval and the covariate's ``mean``.
    counts : DataFrame
        Pairs of consecutive inspections, from-state by to-state.
    notes : tuple of str
        What the data could not support. Each was also a warning.
    """

    states: list[Any]
    rates: pd.DataFrame
    log_likelihood: float
    table: pd.DataFrame
    stays: pd.DataFrame
    effects: pd.DataFrame
    counts: pd.DataFrame
    notes: tuple[str, ...] = ()

    def probabilities(self, years: float, at: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The chance of each state after `years`, from each. `at` gives covariates' values."""
        from scipy.linalg import expm

        chance = np.maximum(expm(self._generator(at) * _span(years)), 0)
        return self._labelled(chance / chance.sum(axis=1, keepdims=True))

    def time_in_states(self, years: float, at: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The years expected in each state during the next `years`, from each."""
        from scipy.linalg import expm

        size = len(self.states)
        block = np.block([[self._generator(at), np.eye(size)], [np.zeros((size, 2 * size))]])
        return self._labelled(np.maximum(expm(block * _span(years))[:size, size:], 0))

    def forecast(self, assets: pd.DataFrame, years: Any) -> pd.DataFrame:
        """The chance of each state after `years`, for assets with a ``state`` and covariates."""
        spans = np.broadcast_to(_span(years), len(assets))
        chance = chances(self._moves(), self._first(assets), spans, self._speeds(assets))
        return pd.DataFrame(chance, assets.index, self.rates.columns)

    def chance_of(self, poor: Any, assets: pd.DataFrame, years: Any, every: float = 1) -> pd.Series:
        """Each asset's chance of being found in a `poor` state within `years`.

        It is inspected about `every` so many years, and a later repair does not undo the finding.
        """
        if not every > 0:
            raise InputError(f"every is the years between inspections, above 0, not {every!r}")
        spans, speed = np.broadcast_to(_span(years), len(assets)), self._speeds(assets)
        looks, sought = np.clip(np.round(spans / every), 1, 200), positions(poor, self.states)
        sound = np.eye(len(self.states))[self._first(assets)]
        for look in range(int(looks.max(initial=0))):
            sound = chances(self._moves(), sound, spans / looks * (look < looks), speed)
            sound[:, sought] = 0
        return pd.Series((1 - sound.sum(axis=1)).clip(0, 1).round(13), assets.index, name="chance")

    def outlook(self, start: Mapping[Any, float] | pd.Series, years: int) -> pd.DataFrame:
        """The number expected in each state in each year, from the numbers at the `start`."""
        numbers, yearly = np.zeros(len(self.states)), self.probabilities(1).to_numpy()
        numbers[positions(list(start.keys()), self.states)] = [n for _, n in start.items()]
        rows = [numbers]
        for _ in range(int(_span(years))):
            rows.append(rows[-1] @ yearly)
        return pd.DataFrame(rows, columns=self.states).rename_axis(index="year", columns="state")

    def scaled(self, wear: float = 1.0, repairs: float = 1.0) -> StateModel:
        """The chain with its rates of worsening and of improvement multiplied.

        ``scaled(repairs=0)`` is a network left alone, which is what a plan of works starts from.
        """
        if not (0 <= wear < np.inf and 0 <= repairs < np.inf):
            raise InputError(f"rates are multiplied by 0 or more, not by {wear} and {repairs}")
        factors = np.where(np.tri(len(self.states)), repairs, wear)
        rates, table = generator(self._moves() * factors), self.table.copy()
        ends = tuple(positions(table.index.get_level_values(k), self.states) for k in (0, 1))
        table[["rate", "low", "high"]] *= factors[ends][:, None]
        stays = self.stays.assign(years=mean_stays(rates))
        changed = self._labelled(rates)
        return replace(self, rates=changed, table=table, stays=stays, log_likelihood=np.nan)

    def _first(self, assets: pd.DataFrame) -> Any:
        need_columns(assets, ["state"])
        first = state_codes(assets["state"], self.states, "the assets")
        if (first < 0).any():
            raise InputError(f"asset {assets.index[first.argmin()]!r} has no state")
        return first

    def _moves(self) -> Array:
        return np.maximum(self.rates.to_numpy(), 0)

    def _speeds(self, assets: pd.DataFrame) -> Array:
        """Each asset's multiple of the rates of worsening. A blank covariate counts as the mean."""
        need_columns(assets, self.effects["column"])
        values = design(assets, self.effects["column"], self.effects["level"])
        centred = np.nan_to_num(values - self.effects["mean"].to_numpy(dtype=float))
        return speeds(centred, np.log(self.effects["ratio"].to_numpy(dtype=float)))

    def _generator(self, at: Mapping[str, Any] | None) -> Array:
        blank = dict.fromkeys(self.effects["column"], np.nan)
        for name in dict(at or {}).keys() - blank.keys():
            raise unknown_name("covariate", name, blank)
        speed = self._speeds(pd.DataFrame(blank | dict(at), index=[0]))[0] if at else 1
        return generator(speed * np.triu(self._moves()) + np.tril(self._moves()))

    def _labelled(self, matrix: Array) -> pd.DataFrame:
        return pd.DataFrame(matrix, self.rates.index, self.rates.columns)

    def __repr__(self) -> str:
        return (
            f"A Markov chain of {len(self.states)} states and {int((self._moves() > 0).sum())} "
            f"moves, from {self.counts.to_numpy().sum():,.0f} pairs of inspections"
        )


def mean_stays(rates: Array) -> Array:
    """The mean years of a stay in each state; blank for one that is never left."""
    return 1 / np.where(np.diag(rates) < 0, -np.diag(rates), np.nan)


def design(table: pd.DataFrame, columns: Any, levels: Any) -> Array:
    """Covariates as numbers: a column itself, or 1 where it holds the level. Blanks are NaN."""
    values = np.empty((len(table), len(columns)))
    for k, (name, level) in enumerate(zip(columns, levels, strict=True)):
        cells = table[name]
        numbers = pd.to_numeric(cells, errors="coerce") if pd.isna(level) else cells == level
        if (wrong := numbers.isna() & cells.notna()).any():
            raise InputError(f"covariate {name}: {cells[wrong].iloc[0]!r} is not a number")
        values[:, k] = numbers.astype(float).where(cells.notna())
    return np.where(np.isfinite(values), values, np.nan)


def _span(years: Any) -> Array:
    spans = np.asarray(pd.to_numeric(years, errors="coerce"), dtype=float)
    if not np.all((spans >= 0) & (spans <= 10_000)):
        raise InputError(f"years must be from 0 to 10,000, not {years!r:.60}")
    return spans
