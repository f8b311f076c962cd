"""The consequence of an element's failure and the criticality of a station (Equations 8 to 11)."""

import warnings
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, RiskkitWarning, listing
from riskkit.hierarchy import Network, read_network
from riskkit.io import Column, name_key, read_columns, split_unit
from riskkit.ranking import weighted_sum

__all__ = ["Inventory", "read_attributes", "read_inventory", "revenue_loss"]

Amount = TypeVar("Amount", float, pd.Series)
INDICES = ("consequence", "criticality")
#: The share of a station's service that each kind of closure stops.
CLOSED_SHARE = {"none": 0.0, "partial": 0.5, "total": 1.0}
_ATTRIBUTE_COLUMNS = [
    Column("index", "choice", aliases=("model",), choices=INDICES),
    Column("cluster", aliases=("criterion",)),
    Column("attribute"),
    Column("effect", "choice", choices=("raises", "lowers"), required=False, default="raises"),
    Column("lowest", "number", required=False),
    Column("highest", "number", required=False),
]
_REPORTED = {
    "repair cost": Column("repair cost", "number", minimum=0),
    "repair days": Column("repair days", "number", minimum=0, unit="days"),
    "traffic": Column("traffic", "number", minimum=0),
}
_DERIVED = ("revenueloss", "servicecontinuation", "lines")


def revenue_loss(traffic: Amount, fare: float, repair_days: Amount) -> Amount:
    """The fares lost while a station is shut (Equation 9).

    Parameters
    ----------
    traffic
        Journeys a year.
    fare
        The price of a journey.

    Examples
    --------
    >>> revenue_loss(traffic=365_000, fare=2.0, repair_days=10)
    20000.0
    """
    if not 0 <= fare < float("inf"):
        raise InputError(f"the fare must be zero or more, not {fare!r}")
    return traffic * fare * repair_days / 365


def read_attributes(source: Any) -> pd.DataFrame:
    """Read which attributes make up each index.

    Parameters
    ----------
    source : path or DataFrame
        Columns ``index`` (consequence or criticality), ``cluster`` and ``attribute``. Optional:
        ``effect`` (more of it raises or lowers the index), and the ``lowest`` and ``highest``
        values of its scale, which otherwise are the network's own.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> read_attributes(data_path("subway/attributes.csv")).loc["criticality"].index[0]
    'levels'
    """
    table = read_columns(source, _ATTRIBUTE_COLUMNS)
    name = table.attrs["source"]
    for index in sorted(set(INDICES) - set(table["index"])):
        raise InputError(f"{name} lists no attribute of {index}")
    twice = table[["index", "attribute"]].map(name_key).duplicated()
    for row in table.index[twice]:
        raise InputError(f"{name}, row {row}: {table.at[row, 'attribute']!r} is listed twice")
    for row in table.index[table["lowest"] >= table["highest"]]:
        raise InputError(f"{name}, row {row}: lowest must be below highest")
    table["cluster"] = table.groupby(table["cluster"].map(name_key))["cluster"].transform("first")
    return table.sort_values("index", kind="stable").set_index(["index", "attribute"])


@dataclass(frozen=True, eq=False, repr=False)
class Inventory:
    """A network with the values of its attributes. Made by `read_inventory`.

    Attributes
    ----------
    attributes
        As from `read_attributes`.
    elements, stations
        The values by element, which inherit those of their segment, and by segment.
    """

    network: Network
    attributes: pd.DataFrame
    elements: pd.DataFrame
    stations: pd.DataFrame

    def clusters(self, index: str) -> dict[str, list[str]]:
        """The attributes in each cluster of ``"consequence"`` or ``"criticality"``."""
        owners = self.attributes.loc[index, "cluster"]
        return {name: list(owners.index[owners == name]) for name in owners.unique()}

    def impacts(self, fare: float) -> pd.DataFrame:
        """Each element's values, with the service and the revenue that its failure would stop."""
        closed = self.network.elements["service"].map(CLOSED_SHARE)
        loss = revenue_loss(self.elements["traffic"], fare, self.elements["repair days"])
        return self.elements.assign(
            **{"service continuation": closed, "revenue loss": closed * loss}
        )

    def consequence(self, weights: Any, fare: float) -> pd.Series:
        """Each element's weighted sum of severity scores (Equations 8 and 10), from 0 to 1."""
        scores = _scores(self.impacts(fare), self.attributes.loc["consequence"])
        sums = weighted_sum(scores, weights).scores.to_numpy()
        return pd.Series(sums.clip(0, 1), scores.index, name="consequence")

    def criticality(self, weights: Any, lines_weight: float = 0.0) -> pd.Series:
        """Each station's weighted sum (Equation 11), scaled from the least to the most critical.

        The number of its lines takes the share `lines_weight`, and the attributes the rest.
        """
        if not 0 <= lines_weight <= 1:
            raise InputError(f"lines_weight must be from 0 to 1, not {lines_weight:g}")
        scores = _scores(self.stations, self.attributes.loc["criticality"])
        sums = weighted_sum(scores, weights).scores.to_numpy()
        if lines_weight:
            if "lines" in map(name_key, scores):
                raise InputError("lines is among the attributes already; leave lines_weight at 0")
            count = self.stations["lines"].to_numpy(float)
            lines = _scaled(count, count.min(), count.max(), "the number of lines")
            sums = (1 - lines_weight) * sums + lines_weight * lines
        sums = sums.round(12)
        index = _scaled(sums, sums.min(), sums.max(), "criticality")
        return pd.Series(index, scores.index, name="criticality")

    def __repr__(self) -> str:
        return f"{self.network}, with {len(self.attributes)} attributes"


def read_inventory(elements: Any, segments: Any, attributes: Any) -> Inventory:
    """Read a network and the columns that its attributes name.

    Parameters
    ----------
    elements, segments : path or DataFrame
        As for `riskkit.hierarchy.read_network`, with ``repair_cost``, ``repair_days``, ``traffic``
        and a column for each attribute in either table. Criticality's belong to the segments.
        Revenue loss, service continuation and the number of lines are worked out.
    attributes : path or DataFrame
        As for `read_attributes`.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> files = ("illustrative-elements", "illustrative-segments", "attributes")
    >>> read_inventory(*(data_path(f"subway/{name}.csv") for name in files)).clusters("criticality")
    {'size': ['levels', 'exits'], 'location': [...], 'use': ['end station', 'intermodal']}
    """
    network, listed = read_network(elements, segments), read_attributes(attributes)
    of_stations = [name for name in listed.loc["criticality"].index if name_key(name) != "lines"]
    of_elements = [*_REPORTED, *listed.loc["consequence"].index]
    given = [name for name in of_elements if name_key(name) not in _DERIVED]
    own = [name for name in given if _header(network.elements, name)]
    inherited = [name for name in given if name not in own]
    if absent := [name for name in inherited if not _header(network.segments, name)]:
        files = (table.attrs["source"] for table in (network.elements, network.segments))
        raise InputError(f"no column {absent[0]!r} in {' or '.join(files)}")
    if any(_header(table, "revenue loss") for table in (network.elements, network.segments)):
        message = "revenue loss is worked out from traffic; rename your column to use it instead"
        warnings.warn(message, RiskkitWarning, stacklevel=2)
    parts = _read_values(elements, network.elements, own)
    stations = _read_values(segments, network.segments, [*of_stations, *inherited])
    stations["lines"] = network.segments["lines"].map(len)
    shared = stations.loc[network.elements["segment"]].set_axis(parts.index)
    values = parts.join(shared.drop(columns=parts.columns, errors="ignore"))
    return Inventory(network, listed, values, stations)


def _header(table: pd.DataFrame, name: str) -> str | None:
    """The column that holds an attribute, whatever its case, spacing and unit."""
    spellings = ((c, name_key(text)) for c in table.columns for text in (c, split_unit(c)[0]))
    return next((column for column, key in spellings if key == name_key(name)), None)


def _read_values(source: Any, seen: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Read the columns again as numbers, so that a bad cell is named by its file and row."""
    columns: dict[str, Column] = {}
    reported = {name_key(name): column for name, column in _REPORTED.items()}
    for name in names:
        key, header = name_key(name), _header(seen, name)
        words = set(seen[header].dropna().astype(str).str.casefold()) if header else set()
        is_truth = bool(words & {"yes", "no", "true", "false", "y", "n"})
        columns[key] = reported.get(key, Column(name, "boolean" if is_truth else "number"))
    if not columns:
        return seen[[]]
    values = read_columns(source, list(columns.values()), known=None)
    if len(values) != len(seen):
        raise InputError(f"{values.attrs['source']}: a row has no value for {listing(names)}")
    return values.astype(float).set_axis(seen.index)


def _scores(values: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """Each attribute from 0 (least severe or critical) to 1."""
    headers, scores = {name_key(name): name for name in values.columns}, {}
    for row in attributes.itertuples():
        column = values[headers[name_key(row.Index)]].to_numpy(float)
        low = column.min() if np.isnan(row.lowest) else row.lowest
        high = column.max() if np.isnan(row.highest) else row.highest
        if (outside := (column < low) | (column > high)).any():
            where = listing(values.index[outside], 3)
            message = f"{row.Index} is off its scale for {where}; the nearer end is used"
            warnings.warn(message, RiskkitWarning, stacklevel=3)
        score = _scaled(column, low, high, row.Index)
        scores[row.Index] = score if row.effect == "raises" else 1 - score
    return pd.DataFrame(scores, values.index)


def _scaled(values: NDArray[np.float64], low: float, high: float, name: str) -> NDArray[np.float64]:
    if high > low:
        return ((values - low) / (high - low)).clip(0, 1)
    message = f"{name} does not vary over the network, so it is scored 0.5 everywhere"
    warnings.warn(message, RiskkitWarning, stacklevel=4)
    return np.full(len(values), 0.5)
