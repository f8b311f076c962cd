"""Where a register's assets are."""

import re

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.io import held_back, name_key, record
from riskkit.studies.assets._names import words_of
from riskkit.studies.assets._register import Register

_AXES = [
    {"longitude": r"\b(longitude|long|lon|lng)\b", "latitude": r"\b(latitude|lat)\b"},
    {"x": r"\beasting\b|^x( ?coord\w*)?$", "y": r"\bnorthing\b|^y( ?coord\w*)?$"},
]
_FAR = 5.0  # degrees
_MANY = 100


def place_columns(register: Register) -> dict[str, str]:
    """The register's columns of longitude and latitude, or else of x and y, by axis."""
    for axes in _AXES:
        found = {
            axis: [name for name in register.numeric_columns if re.search(pattern, words_of(name))]
            for axis, pattern in axes.items()
        }
        if all(found.values()):
            return {axis: min(names, key=len) for axis, names in found.items()}
    return {}


def find_places(register: Register) -> pd.DataFrame | None:
    """Coordinates by row, NaN where there are none. They never stop a ranking."""
    if not (columns := place_columns(register)):
        return None
    both = " and ".join(columns.values())
    try:
        with held_back():
            places = pd.DataFrame({axis: register.read(c).values for axis, c in columns.items()})
    except InputError as error:
        record(register.source, "not used", f"{both} give no map: {error}")
        return None
    form = "on a grid" if "x" in places else "in degrees"
    if list(map(name_key, columns.values())) == ["long017", "lat016"]:
        if places["latitude"].median() > 90:
            places = _unpacked(places) * [-1, 1]
            form = "as degrees, minutes and seconds run together, west and north"
    known = places.notna().all(axis=1)
    if "x" not in places:
        known &= (places.abs() <= [180, 90]).all(axis=1)
    if places[places != 0].abs().max(axis=1).median() > _FAR:  # 0 then stands for "not known"
        known &= (places != 0).any(axis=1)
    if known.sum() >= _MANY:  # one mistyped place would shrink the map of the rest to a dot
        low, high = (places[known].quantile(share) for share in (0.01, 0.99))
        reach = (high - low).max()
        known &= ((places >= low - reach) & (places <= high + reach)).all(axis=1)
    rows = listing(places.index[~known])
    lacking = f"; missing, or far from all the rest, in rows {rows}" if rows else ""
    record(register.source, "column", f"{both} place the assets, {form}{lacking}")
    return places.where(known, axis=0) if known.any() else None


def _unpacked(packed: pd.DataFrame) -> pd.DataFrame:
    """The National Bridge Inventory writes 39° 00' 04.06" as 39000406."""
    size = packed.abs()
    return (size // 1e6 + size // 1e4 % 100 / 60 + size % 1e4 / 360_000) * np.sign(packed)
