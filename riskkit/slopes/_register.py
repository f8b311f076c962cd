"""A whole register of slopes, assessed side by side."""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import pandas as pd
from tqdm import tqdm

from riskkit.errors import InputError
from riskkit.io import Column, FilePath, read_columns
from riskkit.slopes._assessment import MECHANISMS, assess_quietly
from riskkit.slopes._earthwork import EMBANKMENT, TYPES, Earthwork
from riskkit.slopes._soil_files import (
    PROPERTIES,
    SoilRow,
    pressure_of,
    read_soil_rows,
    soil_named,
    soil_of,
)
from riskkit.slopes._surface import warn_of_negatives

Record = dict[str, Any]

_BATCH = 64
# The optional columns that are arguments of `Earthwork`, with their units.
_DIMENSIONS = {
    "foundation_depth": "m",
    "crest_width": "m",
    "ru": "fraction",
    "wetting_depth": "m",
    "joint_dip": "deg",
    "crack_depth": "m",
    "crack_filling": "fraction",
}
_LOAD = [
    Column("crest_load", "number", required=False, minimum=0, unit="kPa"),
    Column("crest_load_cov", "number", required=False, minimum=0, maximum=2),
    Column("load_width", "number", required=False, minimum=0.01, unit="m"),
    Column("load_offset", "number", required=False, minimum=0, unit="m"),
]
_COLUMNS = [
    Column("slope_id", aliases=["id", "asset", "asset_id", "slope"], unique=True),
    Column("type", "choice", aliases=["slope_type", "asset_type"], choices=TYPES),
    Column("height", "number", aliases=["slope_height"], unit="m"),
    Column("angle", "number", aliases=["slope_angle"], unit="deg"),
    Column("length", "number", required=False, minimum=0, unit="m"),
    Column("soil", aliases=["material", "soil_type"]),
    Column("damage", aliases=["damage_description", "description_of_damage"], required=False),
    Column(
        "distance", "number", aliases=["distance_from_track"], required=False, minimum=0, unit="m"
    ),
    Column("foundation", aliases=["foundation_soil"], required=False),
    *(Column(name, "number", required=False, unit=unit) for name, unit in _DIMENSIONS.items()),
    *(replace(column, required=False) for column in PROPERTIES),
    *_LOAD,
]
_FOR_MAINTENANCE = (
    "permanent_speed",
    "line_speed",
    "trains_per_day",
    "passengers_per_train",
    "user_delay_cost",
)
_BLANK: Record = {
    "beta": math.nan,
    "probability": math.nan,
    "mechanism": "",
    **{f"beta_{mechanism}": math.nan for mechanism in MECHANISMS},
    "factor_of_safety": math.nan,
    "problem": "",
}


def read_register(register: FilePath | pd.DataFrame, others: Collection[str] = ()) -> pd.DataFrame:
    """The register under its standard headers, with each row's ``problem``."""
    return read_columns(
        register,
        _COLUMNS,
        keep_others=True,
        collect_problems=True,
        known=[*_FOR_MAINTENANCE, *others],
    )


def assess_register(
    register: FilePath | pd.DataFrame,
    soils: FilePath | pd.DataFrame,
    *,
    executor: Executor | None = None,
    progress: bool = False,
    others: Collection[str] = (),
) -> pd.DataFrame:
    """Give every slope of a register its index and governing mechanism, or the reason it has none.

    Parameters
    ----------
    register : path or DataFrame
        A row for each slope: ``slope_id``, ``type``, ``height`` (m), ``angle`` (degrees) and
        ``soil``, and optionally the other attributes of `Earthwork`. A column such as
        ``cohesion`` or ``friction_angle`` replaces that mean of the slope's soil. A strip
        load is ``crest_load`` (kPa) and ``load_width`` (m), with ``crest_load_cov`` if it is
        uncertain and ``load_offset`` (m) from the crest's edge.
    soils : path or DataFrame
        As for `read_soils`.
    executor : concurrent.futures.Executor, optional
        By default, a thread for each core. Workers read no file, and any executor gives the
        same numbers.
    progress : bool
        Show a progress bar.
    others
        Further columns that you use, so that they are not taken for misnamed ones.

    Returns
    -------
    DataFrame
        The register, indexed by row number, with ``beta``, ``probability``, ``mechanism``, an
        index for each mechanism, the governing surface's ``factor_of_safety``, and ``problem``.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> assessed = assess_register(
    ...     data_path("templates/illustrative-slope-register.csv"),
    ...     data_path("templates/illustrative-soils.csv"),
    ... )
    >>> assessed[["slope_id", "beta", "mechanism"]].head(3).round(1)
        slope_id  beta   mechanism
    row
    2        001   1.2  rotational
    3        002   1.6      planar
    4        003   0.9       wedge
    """
    table = read_register(register, others)
    known, inputs = read_soil_rows(soils), table[[*(column.name for column in _COLUMNS), "problem"]]
    slopes = [_filled(cells) for cells in inputs.to_dict("records")]
    results = [_BLANK] * len(slopes)
    with tqdm(total=len(slopes), unit="slope", leave=False, disable=not progress) as bar:
        for start, batch in _in_batches(slopes, known, executor):
            results[start : start + len(batch)] = batch
            bar.update(len(batch))
    warn_of_negatives(
        table["slope_id"][[bool(r.get("negative")) for r in results]].tolist(), "slope "
    )
    found = pd.DataFrame(results, index=table.index, columns=list(_BLANK))
    # A register may carry the results of an earlier assessment; they are kept beside the new.
    earlier = {name: f"{name}_given" for name in _BLANK}
    loads = table[[column.name for column in _LOAD]]
    given = table.drop(columns=["problem", *loads]).rename(columns=earlier)
    assessed = pd.concat([given, found, loads.dropna(axis=1, how="all")], axis=1)
    assessed.attrs = table.attrs
    return assessed


def _filled(cells: Mapping[Any, Any]) -> Record:
    return {name: cell for name, cell in cells.items() if cell != "" and not pd.isna(cell)}


def _in_batches(
    slopes: list[Record], soils: dict[str, SoilRow], executor: Executor | None
) -> Iterator[tuple[int, list[Record]]]:
    """Yield each batch's position and results, as they come."""
    with nullcontext(executor) if executor else ThreadPoolExecutor(_cores()) as pool:
        starts = {
            pool.submit(_assess_batch, slopes[start : start + _BATCH], soils): start
            for start in range(0, len(slopes), _BATCH)
        }
        try:
            for future in as_completed(starts):
                yield starts[future], future.result()
        finally:  # after an interruption, do not wait for the rest
            for future in starts:
                future.cancel()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _assess_batch(slopes: list[Record], soils: dict[str, SoilRow]) -> list[Record]:
    return [_BLANK | _assess_row(slope, soils) for slope in slopes]


def _assess_row(slope: Record, soils: dict[str, SoilRow]) -> Record:
    if "problem" in slope:
        return {"problem": slope["problem"]}
    try:
        found, negatives = assess_quietly(_earthwork_of(slope, soils))
    except InputError as error:
        return {"problem": str(error)}
    return {
        "beta": found.beta,
        "probability": found.probability,
        "mechanism": found.mechanism,
        "factor_of_safety": found.factors_of_safety[found.mechanism],
        "negative": bool(negatives),
    } | {f"beta_{mechanism}": beta for mechanism, beta in found.betas.items()}


def _earthwork_of(slope: Record, soils: dict[str, SoilRow]) -> Earthwork:
    below = slope.get("foundation")
    return Earthwork(
        slope["type"],
        slope["height"],
        slope["angle"],
        soil_of(soil_named(slope["soil"], soils).measured(slope)),
        foundation=soil_of(soil_named(below, soils, "foundation")) if below else None,
        **{name: slope[name] for name in _DIMENSIONS if name in slope},
        loads=_loads_of(slope),
    )


def _loads_of(slope: Record) -> list[tuple[float, float, Any]]:
    """Return a row's strip: by default in the middle of an embankment, or at a cutting's edge."""
    if "crest_load" not in slope and (given := [c.name for c in _LOAD if c.name in slope]):
        raise InputError(f"crest_load is missing, though {given[0]} is given; write 0 for no load")
    if not slope.get("crest_load"):
        return []
    if "load_width" not in slope:
        raise InputError("load_width is missing: a crest_load needs it")
    width, crest = slope["load_width"], slope.get("crest_width", Earthwork.crest_width)
    start = slope.get("load_offset", max(crest - width, 0) / 2 * (slope["type"] == EMBANKMENT))
    pressure = pressure_of(slope["crest_load"], slope.get("crest_load_cov", 0.0))
    return [(start, start + width, pressure)]
