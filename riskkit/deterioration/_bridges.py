"""The National Bridge Inventory of the US Federal Highway Administration (FHWA).

Items are those of its Recording and Coding Guide (FHWA-PD-96-001), which end each header.
"""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from riskkit.deterioration._pairs import leave_out
from riskkit.errors import InputError
from riskkit.io import record

LONGEST_INTERVAL = 4.0  # years between routine inspections that the federal standards allow
STATES = [9, 8, 7, 6, 5, 4, 3]
PARTS = ["deck", "superstructure", "substructure", "culvert"]
ITEMS = {
    "STATE_CODE_001": "region",
    "STRUCTURE_NUMBER_008": "asset",
    "RECORD_TYPE_005A": "record_type",
    "DATE_OF_INSPECT_090": "time",
    "DECK_COND_058": "deck",
    "SUPERSTRUCTURE_COND_059": "superstructure",
    "SUBSTRUCTURE_COND_060": "substructure",
    "CULVERT_COND_062": "culvert",
    "FACILITY_CARRIED_007": "carries",
    "FEATURES_DESC_006A": "crosses",
    "OWNER_022": "owner",
    "STRUCTURE_KIND_043A": "material",
    "YEAR_BUILT_027": "built",
    "YEAR_RECONSTRUCTED_106": "rebuilt",
    "ADT_029": "traffic",
    "PERCENT_ADT_TRUCK_109": "truck_pct",
    "DETOUR_KILOS_019": "detour_km",
    "STRUCTURE_LEN_MT_049": "length_m",
    "DECK_WIDTH_MT_052": "width_m",
    "APPR_WIDTH_MT_032": "approach_m",
    "HIGHWAY_SYSTEM_104": "nhs",
    "TOTAL_IMP_COST_096": "cost",
    "LAT_016": "latitude",
    "LONG_017": "longitude",
}
_NEEDED, _TEXTS = 8, 12  # how many of the first items must be there, and where the numbers start
_PACIFIC = ("66", "69")  # Guam and the Northern Marianas lie east of Greenwich


def lowest_rating(table: pd.DataFrame) -> pd.Series:
    """A bridge's state: the lowest rating of its parts, with 3 and below as one state."""
    source, cells = table.attrs["source"], table.filter(PARTS)
    ratings = cells.apply(pd.to_numeric, errors="coerce").astype(float)
    wrong = ~(ratings.isin(range(10)) | cells.isna() | cells.isin(["N", "n", ""]))
    for row, part in np.argwhere(wrong.to_numpy())[:1]:
        raise InputError(
            f"{source}, row {table.index[row]}, column {cells.columns[part]}: "
            f"{str(cells.iat[row, part])!r} is not a rating from 0 to 9, or N"
        )
    detail = f"the state is the lowest of {', '.join(cells)}, with 3 and below as one state"
    record(source, "column", detail)
    return ratings.min(axis=1).clip(lower=STATES[-1])


def from_inventory(cells: pd.DataFrame) -> pd.DataFrame:
    """One annual file, given as text under FHWA's headers, as a history."""
    source = cells.attrs["source"]
    if absent := [item for item in list(ITEMS)[:_NEEDED] if item not in cells]:
        raise InputError(f"{source} looks like one of FHWA's files, but has no column {absent[0]}")
    table = cells.reindex(columns=list(ITEMS), fill_value="").rename(columns=ITEMS)
    table = table.apply(lambda column: column.str.strip("' "))
    table.attrs["source"] = source
    is_bridge = table.pop("record_type") == "1"
    leave_out(table, np.flatnonzero(~is_bridge), "a route under a structure", warn=False)
    table = table[is_bridge].copy()
    for name in list(ITEMS.values())[_TEXTS:]:
        table[name] = pd.to_numeric(table[name], errors="coerce")
    region, number = table.pop("region").str[:2].str.zfill(2), table["asset"].str.lstrip("0 ")
    table["asset"] = (region + "-" + number).where(number != "")
    table["time"] = _months(pd.to_numeric(table["time"], errors="coerce"))
    table["state"] = lowest_rating(table)
    table[PARTS] = table[PARTS].apply(pd.to_numeric, errors="coerce")
    width = table["width_m"].where(table["width_m"] > 0, table["approach_m"])
    table["deck_area_m2"] = (table["length_m"] * width).round(1)
    table["cost"] *= 1000
    for name in ("built", "rebuilt", "cost", "deck_area_m2"):
        table[name] = table[name].where(table[name] > 0)
    table["latitude"] = _degrees(table["latitude"], 90)
    table["longitude"] = _degrees(table["longitude"], 180) * np.where(region.isin(_PACIFIC), 1, -1)
    record(
        source,
        "form",
        "FHWA's inventory: an asset is its state's code and its number without padding; the time "
        "is the month of inspection; area is length by deck width, or by the road's width where "
        "there is no deck; cost is in dollars; coordinates are turned into degrees",
    )
    return table.drop(columns="approach_m")


def without_repeats(files: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Annual files, oldest first, with each inspection once: a file repeats it until the next."""
    known = pd.DataFrame({"time": [], "state": []}, index=pd.Index([], dtype="str"))
    kept = []
    for table in sorted(files, key=lambda table: table["time"].median()):
        # The 99th percentile stands for the file's date, since a few of its dates may be mistyped.
        filed = table["time"].quantile(0.99, interpolation="higher")
        late = (table["time"] > filed + 1).to_numpy()
        leave_out(table, np.flatnonzero(late), "the date is later than the file; correct it")
        table = table[~late]
        before = known.reindex(table["asset"]).set_axis(table.index)
        old = table["time"] <= before["time"]
        repeat = old & (table["state"] == before["state"])
        leave_out(table, np.flatnonzero(repeat), "a repeat of an earlier file", warn=False)
        # A later file must not rewrite the past, or a back-test would see its own future.
        if revised := int((old & ~repeat).sum()):
            detail = f"{revised:,} ratings changed with no new date, and take the file's latest"
            record(table.attrs["source"], "cell", detail)
        latest = np.maximum(before["time"] + 1 / 12, filed)
        table = table.assign(time=table["time"].mask(old, latest))[~repeat]
        newest = table.dropna(subset=["asset", "time"]).set_index("asset")[["time", "state"]]
        known = pd.concat([known, newest])
        known = known[~known.index.duplicated(keep="last")]
        kept.append(table)
    return kept


def _months(coded: pd.Series) -> pd.Series:
    """MMYY as the middle of that month."""
    month, year = coded // 100, coded % 100
    year += np.where(year > datetime.date.today().year % 100 + 1, 1900, 2000)
    return (year + (month - 0.5) / 12).where(month.between(1, 12))


def _degrees(coded: pd.Series, most: int) -> pd.Series:
    """Degrees, minutes and hundredths of seconds run together."""
    coded = coded.abs()
    minutes, seconds = coded // 10_000 % 100, coded % 10_000 / 100
    degrees = coded // 1_000_000 + minutes / 60 + seconds / 3600
    return degrees.where(degrees.between(1, most) & (minutes <= 60) & (seconds <= 60)).round(6)
