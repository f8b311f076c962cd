"""What a life-cycle plan starts from: the chain, the assets, the actions and the losses."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from riskkit import deterioration
from riskkit.errors import InputError, RiskkitWarning, listing, located, unknown_name
from riskkit.io import (
    Column,
    cached_reader,
    cell_text,
    file_of,
    held_back,
    name_key,
    read_columns,
    record,
    replay,
)
from riskkit.notebook import bundled, data_path
from riskkit.studies.histories._plan_settings import Settings
from riskkit.studies.histories._reading import history_of, reading_of

COUNTS, EXAMPLE = "histories/massachusetts-counts.csv", "histories/illustrative-bridges.csv"
TESTED_YEARS = 5
_USUAL_LABELS = ("carries", "crosses")


def _amount(name: str, *aliases: str, unit: str = "") -> Column:
    return Column(name, "number", aliases, required=False, minimum=0, unit=unit)


_ASSETS = [
    Column("asset", aliases=("asset id", "bridge", "structure", "id", "name"), unique=True),
    Column("state", aliases=("condition", "rating", "grade")),
    _amount("size"),
    _amount("deck area", "deck_area_m2", unit="m2"),
    _amount("exposure"),
    _amount("traffic", "adt", "aadt"),
    _amount("detour", "detour_km", unit="km"),
    Column("latitude", "number", ("lat",), required=False),
    Column("longitude", "number", ("lon", "lng"), required=False),
]
_ACTIONS = [Column("action"), Column("from"), Column("to"), Column("cost", "number", minimum=0)]


@dataclass(frozen=True, eq=False)
class Fitted:
    """A history, and the chain that fits it with its repairs."""

    history: pd.DataFrame
    model: deterioration.StateModel

    @property
    def interval(self) -> float:
        """The mean years between two inspections of an asset."""
        return float(self.model.stays["years_observed"].sum() / self.model.counts.sum(axis=None))

    @cached_property
    def _tests(self) -> dict[tuple[Any, ...], deterioration.Backtest | None]:
        return {}

    def backtest(self, poor: Sequence[Any]) -> deterioration.Backtest | None:
        """The forecast of the history's last years, if it is long enough for one."""
        if (key := tuple(poor)) not in self._tests:
            self._tests[key] = None
            origin = round(self.history["end" if "end" in self.history else "time"].max())
            with suppress(InputError), held_back(), warnings.catch_warnings():
                warnings.simplefilter("ignore", RiskkitWarning)
                arguments = (origin - TESTED_YEARS, TESTED_YEARS, poor)
                test = deterioration.backtest(self.history, None, *arguments)
                # A few stray early pairs would test a chain that is nothing like ours.
                if 3 * test.model.counts.sum(axis=None) >= self.model.counts.sum(axis=None):
                    self._tests[key] = test
        return self._tests[key]


@cached_reader
def fitted(files: tuple[str, ...], states: tuple[Any, ...], bands: tuple[Any, ...]) -> Fitted:
    history = history_of(files, states, bands)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RiskkitWarning)  # the brief gives the model's notes
        return Fitted(history, deterioration.fit_states(history))


def read_chain(settings: Settings) -> Fitted:
    return fitted(*reading_of(settings))


def named(given: Any, states: Sequence[Any]) -> list[Any]:
    """States as the chain names them, however they were typed."""
    try:
        return [states[k] for k in deterioration.positions(given, states)]
    except InputError as error:
        advice = "if the history only happens to lack it, list every state in the parameter states"
        raise InputError(f"{error} ({advice})") from None


def by_state(given: Mapping[str, float], states: Sequence[Any], parameter: str) -> pd.Series:
    with located(f"parameter {parameter}"):
        values = pd.Series(list(given.values()), named(list(given), states), dtype=float)
        if values.index.has_duplicates:
            raise InputError(f"name each state once, not {listing(given)}")
    return values.reindex(pd.Index(states, name="state"))


def read_poor(settings: Settings, states: list[Any]) -> list[Any]:
    with located("parameter poor"):
        poor = set(named(settings.poor, states))
        if not 0 < len(poor) < len(states) or poor != set(states[-len(poor) :]):
            raise InputError(f"name the last one or more of the states {listing(states, 30)}")
    return states[-len(poor) :]


def read_loss(settings: Settings, states: list[Any]) -> pd.Series:
    loss = by_state(settings.loss, states, "loss").fillna(0).rename("loss")
    if not (loss.is_monotonic_increasing and loss.iloc[-1] > 0):
        raise InputError(
            f"parameter loss must rise, and never fall, along the states {listing(states, 30)}; "
            "a state that it does not name has none"
        )
    return loss


def read_actions(settings: Settings, states: list[Any]) -> pd.DataFrame:
    table = _read_actions(settings.actions_file)
    with located(f"{table.attrs['source']} (parameter actions_file)"):
        start, end = (np.array(deterioration.positions(table[k], states)) for k in ("from", "to"))
        for row in table.index[end >= start][:1]:
            raise InputError(f"row {row} improves nothing: the best state is {states[0]}")
        for row in table.index[table["cost"] == 0][:1]:
            raise InputError(f"row {row} costs nothing; give its cost for each unit of size")
    ends = {"from": pd.Index(states)[start], "to": pd.Index(states)[end]}
    return table.assign(**ends, cost=table["cost"] * settings.cost_factor)


@cached_reader
def _read_actions(file: str) -> pd.DataFrame:
    return read_columns(file, _ACTIONS, known=("source", "note"))


def assets_source(settings: Settings, chain: Fitted) -> str | None:
    """The file that holds the assets, unless the history does."""
    if settings.assets_file or "asset" in chain.history:
        return settings.assets_file
    if file_of(settings.history_files[0]).name != data_path(COUNTS).name:
        raise InputError("a table of counts has no single assets; name them in assets_file")
    return str(bundled() / "data" / EXAMPLE)


def read_assets(settings: Settings, chain: Fitted) -> tuple[pd.DataFrame, list[str]]:
    """By asset: its labels, state, size, exposure, assumptions and place; and the labels."""
    states = chain.model.states
    if settings.assets_file:
        table = _read_assets(settings.assets_file)
    else:
        example = assets_source(settings, chain)
        history = _read_example(example, tuple(states)) if example else chain.history
        latest = deterioration.latest_states(history, settings.seen_within or "usual").reset_index()
        latest.attrs = {"source": history.attrs["source"]}
        with held_back() as entries:
            table = read_columns(latest, _ASSETS, keep_others=True, known=None)
        # Blanks, and codes such as 999 for a detour, have their own entries below.
        replay(
            [
                e
                for e in entries
                if e.kind != "default" and not (e.kind == "code" and "detour" in e.detail)
            ]
        )
    source, given = table.attrs["source"], set(table.attrs["headers"])
    table = _chosen(table.set_index("asset"), settings.only, source)
    with located(source):
        state = named(table["state"], states)
    if len(sizes := given & {"size", "deck area"}) != 1:
        raise InputError(
            f"{source} needs one column, size or deck area, that the actions' costs are "
            "multiplied by; for costs by asset, fill it with 1"
        )
    if not ("exposure" in given or {"traffic", "detour"} <= given):
        raise InputError(
            f"{source} needs the columns traffic and detour, or else exposure: what a year out "
            "of service would cost"
        )
    labels = _labels(table, settings.labels)
    assets, notes = table[labels].assign(state=state), pd.Series("", table.index)

    def filled(values: pd.Series) -> pd.Series:
        if (blank := values.isna()).all():
            raise InputError(f"{source}: the column {values.name} holds no number that can be used")
        if blank.any():
            notes[blank] += f"{values.name}; "
            whose = f"{listing(values.index[blank], 3)} takes the median, {values.median():,.10g}"
            record(source, "cell", f"the {values.name} of {whose}; fill it in", warn=True)
        return values.fillna(values.median())

    size = table[sizes.pop()]
    assets["size"] = filled(size.where(size > 0))
    if "exposure" in given:
        assets["exposure"] = filled(table["exposure"])
        if {"traffic", "detour"} & given:
            record(source, "not used", "traffic and detour, as the exposure is given")
    else:
        assets["traffic"], detour = filled(table["traffic"]), filled(table["detour"])
        assets["detour"] = detour.clip(*settings.detour_range)
        for side, moved in (("up", assets["detour"] > detour), ("down", assets["detour"] < detour)):
            if moved.any():
                detail = f"{moved.sum():,} detours are brought {side} to the end of detour_range"
                record(source, "cell", detail)
        users = 365 * assets["traffic"] * assets["detour"] * settings.cost_per_km
        assets["exposure"] = users + settings.owner_loss * assets["size"]
    if "owner" in table:
        assets["owner"] = table["owner"]
    assets["assumed"] = notes.str.removesuffix("; ")
    if not settings.assets_file:
        assets["inspected"] = table["time"]
    return assets.join(table[["longitude", "latitude"]]), labels


@cached_reader
def _read_assets(file: str) -> pd.DataFrame:
    return read_columns(file, _ASSETS, keep_others=True, known=None)


_read_example = cached_reader(deterioration.read_history)


def _column(table: pd.DataFrame, name: str, parameter: str) -> str:
    if (found := {name_key(c): c for c in table.columns}.get(name_key(name))) is None:
        raise InputError(f"parameter {parameter}: {unknown_name('column', name, table.columns)}")
    return str(found)


def _labels(table: pd.DataFrame, given: list[str] | None) -> list[str]:
    if given is None:
        return [name for name in _USUAL_LABELS if name in table]
    ours = {"state", "size", "exposure", "traffic", "detour", "longitude", "latitude"}
    found = dict.fromkeys(_column(table, name, "labels") for name in given)
    return [name for name in found if name not in ours]


def _chosen(table: pd.DataFrame, only: Mapping[str, list[str]], source: str) -> pd.DataFrame:
    def key(cell: Any) -> str:
        return cell_text(cell).strip().casefold().lstrip("0")  # FHWA writes owner 1 as 01

    kept = np.ones(len(table), dtype=bool)
    for name, wanted in only.items():
        cells = table[_column(table, name, "only")]
        keys = pd.Series([key(cell) for cell in cells.tolist()])
        for value in (each for each in wanted if not (keys == key(each)).any()):
            raise InputError(f"parameter only: {unknown_name(name, value, cells.unique())}")
        kept &= keys.isin([key(each) for each in wanted]).to_numpy()
    if not kept.any():
        raise InputError("parameter only leaves no asset")
    if not kept.all():
        record(source, "row", f"parameter only keeps {kept.sum():,} of {len(kept):,} assets")
    return table[kept]
