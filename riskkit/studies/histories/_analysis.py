"""Notebook 08's pipeline: read a history, fit a chain, test it on the past, and look ahead."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from riskkit import deterioration, planning
from riskkit.deterioration import Backtest, Lifetimes, StateModel
from riskkit.errors import InputError, RiskkitWarning, unknown_name, warn
from riskkit.io import cached_reader, file_of, held_back
from riskkit.notebook import is_illustrative
from riskkit.studies.histories._reading import history_of, reading_of
from riskkit.studies.histories._settings import Settings

_HORIZON = 5  # years
_MOST_ORIGINS = 10
_FEWEST_YEARS = 3  # of fitting, before an earlier origin is tried
_FEWEST_PAIRS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that notebook 08 shows. The parts that take time are computed when first asked for.

    Attributes
    ----------
    history : DataFrame
        The inspections, or their counts.
    model : StateModel
        The chain, fitted to the whole history.
    poor : list
        The states that count as poor.
    """

    settings: Settings
    history: pd.DataFrame
    model: StateModel
    poor: list[Any]

    @property
    def illustrative(self) -> bool:
        """Whether the history is invented."""
        return is_illustrative(*self.settings.history_files)

    @property
    def is_example(self) -> bool:
        """Whether the history is one that came with riskkit."""
        names = [file_of(file).name for file in self.settings.history_files]
        return self.illustrative or names == ["massachusetts-counts.csv"]

    @cached_property
    def span(self) -> tuple[float, float]:
        """The times of the first and the last inspection."""
        times = self.history.filter(["time", "start", "end"])
        return float(times.min().min()), float(times.max().max())

    @property
    def horizon(self) -> float:
        """How far the back-test looks ahead: as given, or five years, or half a short history."""
        return self.settings.horizon or max(min(_HORIZON, (self.span[1] - self.span[0]) // 2), 1)

    @property
    def origin(self) -> float:
        """When the back-test's forecast is made: as given, or as late as the history allows."""
        given = self.settings.origin
        return math.floor(self.span[1] - self.horizon) if given is None else given

    @property
    def assets(self) -> pd.DataFrame | None:
        """The last inspection of each asset that is still in view; None for a table of counts."""
        return _present(*reading_of(self.settings))[0]

    @property
    def present(self) -> pd.Series:
        """The number of assets in each state at the end of the history."""
        return _present(*reading_of(self.settings))[1]

    def outlook(self, repair_factor: float | None = None) -> pd.DataFrame:
        """The number expected in each state, by year, at the settings' factors or this one."""
        repairs = self.settings.repair_factor if repair_factor is None else repair_factor
        chain = self.model.scaled(self.settings.wear_factor, repairs)
        table = chain.outlook(self.present, self.settings.years)
        return table.set_axis(table.index + int(self.span[1]))

    @cached_property
    def poor_outlook(self) -> pd.DataFrame:
        """The number expected to be poor in each year, with repairs and with none."""
        both = {"with repairs": self.outlook(), "with none": self.outlook(0)}
        return pd.DataFrame({name: table[self.poor].sum(axis=1) for name, table in both.items()})

    @cached_property
    def chances(self) -> pd.DataFrame:
        """The chance of turning poor within the horizon, by asset, or by state for counts."""
        sound = self.assets
        if sound is None:
            sound = self.present.to_frame("assets").assign(state=self.present.index)
        sound = sound[~sound["state"].isin(self.poor)]
        chain = self.model.scaled(self.settings.wear_factor, self.settings.repair_factor)
        shown = ["assets"] if self.assets is None else ["state", *self.settings.covariates]
        table = sound[shown].assign(chance=chain.chance_of(self.poor, sound, self.horizon))
        return table.sort_values("chance", ascending=False, kind="stable")

    @cached_property
    def backtest(self) -> Backtest | None:
        """The test from the origin; None, with a warning, if the history is too short for one."""
        try:
            test = self._tested(self.origin)
        except InputError as error:
            if self.settings.origin is not None or self.settings.horizon is not None:
                raise
            warn(f"the forecast is untested: {error}")
            return None
        for note in test.model.notes:
            if note not in self.model.notes:
                warn(f"in the back-test's fit, {note}")
        return test

    def _tested(self, origin: float) -> Backtest:
        fitting = _fitting(self.settings)
        test = _backtest(*fitting, origin, self.horizon, tuple(self.poor))
        if (pairs := test.model.counts.to_numpy().sum()) < _FEWEST_PAIRS:
            raise InputError(f"only {pairs} pairs of inspections come before {origin:g}")
        return test

    def of_backtest(self, name: str) -> pd.DataFrame:
        """One of the back-test's tables, or an empty one if there is no back-test."""
        return pd.DataFrame() if self.backtest is None else getattr(self.backtest, name)

    @cached_property
    def origins(self) -> pd.DataFrame:
        """The chain's forecast from each earlier origin, its 90% interval, and what happened."""
        from tqdm import tqdm

        earlier = [self.origin - k for k in reversed(range(1, _MOST_ORIGINS))]
        tried = [*(o for o in earlier if o >= self.span[0] + _FEWEST_YEARS), self.origin]
        rows, quiet = {}, self.assets is None or len(self.history) < 20_000
        for origin in tqdm(tried if self.backtest else [], leave=False, delay=5, disable=quiet):
            with suppress(InputError):  # an origin with too little before it, or after
                test = self._tested(origin)
                expected, observed, auc = test.table.loc["markov", ["expected", "observed", "auc"]]
                rows[f"{origin:g}"] = (expected, *test.interval, int(observed), test.covered, auc)
        columns = ["expected", "low", "high", "observed", "covered", "auc"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("origin")

    @cached_property
    def lifetimes(self) -> dict[str, Lifetimes]:
        """Each family that the lifetimes can fix, the best fit first."""
        table, fits = _lifetimes(self.settings.lifetimes_file), []
        time, failed, entry = table.to_numpy(float).T
        for family in deterioration.FAMILIES:
            try:
                fits.append(deterioration.fit_lifetimes(time, failed, entry, family))
            except InputError as error:
                if self.settings.family == family or (family == "gompertz" and not fits):
                    raise InputError(f"{table.attrs['source']}: {error}") from None
                warn(f"{table.attrs['source']}: {error}")
        return {fit.family: fit for fit in sorted(fits, key=lambda fit: fit.aic)}

    @property
    def life(self) -> Lifetimes:
        """The lifetimes of the chosen family."""
        return self.lifetimes.get(self.settings.family) or next(iter(self.lifetimes.values()))

    @cached_property
    def families(self) -> pd.DataFrame:
        """Each family's parameters, its fit, and the best age of replacement that it gives."""
        costs = self.settings.planned_cost, self.settings.failure_cost, self.settings.discount_rate
        rows = {}
        for name, fit in self.lifetimes.items():
            best = planning.replacement_age(fit.distribution, *costs)
            rows[name] = (
                fit.shape,
                fit.scale,
                fit.aic,
                best.age,
                best.yearly_cost,
                best.run_to_failure,
            )
        columns = ["shape", "scale", "aic", "best_age", "yearly_cost", "run_to_failure"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("family")

    def __repr__(self) -> str:
        return f"{self.model!r} between {int(self.span[0])} and {int(self.span[1])}"


def analyse(settings: Settings) -> Analysis:
    """Read the history and fit the chain to all of it.

    Examples
    --------
    >>> result = analyse(Settings.default())
    >>> result.backtest.table["observed"].iloc[0].item(), result.poor
    (203, [4, 3])
    """
    history = history_of(*reading_of(settings))
    poor = _poor_states(settings, history.attrs["states"])
    model = _model(*_fitting(settings))
    for note in model.notes:
        warn(note)
    return Analysis(settings, history, model, poor)


def read_inputs(settings: Settings) -> None:
    """Read the files, and check the parameters that name what is in them."""
    history = history_of(*reading_of(settings))
    states = history.attrs["states"]
    _poor_states(settings, states)
    named = [*settings.exact, *(state for move in settings.transitions or () for state in move)]
    deterioration.positions(named, states)
    for name in set(settings.covariates) - set(history):
        raise unknown_name("covariate", name, history)
    _lifetimes(settings.lifetimes_file)


def _poor_states(settings: Settings, states: list[Any]) -> list[Any]:
    """As given; or from the state named poor; or the worst one, or two of over five."""
    if settings.poor is not None:
        places = sorted(set(deterioration.positions(settings.poor, states, "poor state")))
        if not places or not places[0] or places != list(range(places[0], len(states))):
            raise InputError(f"parameter poor must list the worst of the states {states}, not all")
        return states[places[0] :]
    named = [k for k, state in enumerate(states) if k and str(state).casefold() == "poor"]
    return states[named[0] if named else -2 if len(states) > 5 else -1 :]


# Files are read and chains are fitted once, so that an explorer's move costs only the forecast.
def _fitting(settings: Settings) -> tuple[Any, ...]:
    moves = None if settings.transitions is None else tuple(map(tuple, settings.transitions))
    return reading_of(settings), moves, tuple(settings.covariates), tuple(settings.exact)


_lifetimes = cached_reader(deterioration.read_lifetimes)


@cached_reader
def _present(*reading: Any) -> tuple[pd.DataFrame | None, pd.Series]:
    history, assets = history_of(*reading), None
    if "asset" in history:
        assets = deterioration.latest_states(history, "usual")
        numbers = assets["state"].value_counts()
    else:
        steps = history[history["kind"] == "next"]
        numbers = steps[steps["end"] == steps["end"].max()].groupby("to")["count"].sum()
    return assets, numbers.reindex(pd.Index(history.attrs["states"], name="state"), fill_value=0)


@cached_reader
def _model(reading: Any, transitions: Any, covariates: Any, exact: Any) -> StateModel:
    with held_back(), warnings.catch_warnings(action="ignore", category=RiskkitWarning):
        return deterioration.fit_states(history_of(*reading), None, transitions, covariates, exact)


@cached_reader
def _backtest(reading: Any, transitions: Any, covariates: Any, exact: Any, *test: Any) -> Backtest:
    origin, horizon, poor = test
    with held_back(), warnings.catch_warnings(action="ignore", category=RiskkitWarning):
        return deterioration.backtest(
            history_of(*reading),
            None,
            origin,
            horizon,
            poor,
            covariates,
            transitions=transitions,
            exact=exact,
        )
