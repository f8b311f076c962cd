"""An illustrative subway network of 68 stations on four lines. It describes no real network.

One stream of random numbers serves the segments in turn, so a change to any draw changes every
segment after it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

Row = dict[str, Any]

# Each line's number of stops, and its interchanges by their place on it, counted from 0.
LINES = {
    "A": (23, {6: "X1", 11: "X2", 17: "X4"}),
    "B": (20, {7: "X1", 12: "X3"}),
    "C": (17, {6: "X2", 10: "X3"}),
    "D": (12, {0: "X4"}),
}
# The year in which a line was built, from each of these places onward.
BUILT = {
    "A": {0: 1976, 3: 1966, 18: 1976},
    "B": {0: 1980, 5: 1966, 14: 1980},
    "C": {0: 1986},
    "D": {0: 1988, 8: 2007},
}
FIRST_INSPECTION, LAST_INSPECTION = 1992, 2005
AGE_AT_FIRST_INSPECTION = 8  # years, at least
RENOVATED, RENOVATION = 1966, 2005  # the stations built in the first year are mended in the second

# The median cost and days of a repair at size 1.
REPAIRS = {
    "wall": (120_000, 40),
    "slab": (90_000, 30),
    "stairs": (45_000, 15),
    "dome": (200_000, 50),
}
# Each structure's code, and the code, kind and size of its elements. A station's repeat by floor.
STRUCTURES = {
    "station": (
        "STA",
        [
            ("WE", "exterior wall", 1.0),
            ("WI", "interior wall", 0.7),
            ("SE", "exterior slab", 1.0),
            ("SI", "interior slab", 0.7),
            ("STE", "exterior stairs", 1.0),
            ("STI", "interior stairs", 0.7),
        ],
    ),
    "tunnel": ("TUN", [("D", "dome", 1.3), ("W", "wall", 1.3), ("S", "slab", 1.3)]),
    "auxiliary": ("AUX", [("W", "wall", 0.4), ("TS", "top slab", 0.4), ("BS", "bottom slab", 0.4)]),
}
SHAPE, SCALE = 3, 100  # of a typical interior element's Weibull curve; the scale is in years


@dataclass
class Station:
    """A stop and its place in the network. Centrality runs from 0 at a line's end to 1 midway."""

    name: str
    built: int
    centrality: float
    end: bool = False
    lines: list[str] = field(default_factory=list)
    following: list[str] = field(default_factory=list)

    @property
    def interchange(self) -> bool:
        return len(self.lines) > 1


def subway_network(seed: int = 68) -> dict[str, pd.DataFrame]:
    """Draw the tables of segments, elements, inspections and repairs."""
    rng = np.random.default_rng(seed)
    segments, elements, inspections, repairs = [], [], [], []
    for station in _stations():
        segment = _segment(station, rng)
        segments.append(segment)
        durability = rng.lognormal(0, 0.16)
        years = _inspection_years(station.built, rng)
        for element, size in _elements(station, segment["levels"]):
            name, kind = element["element"], element["kind"]
            elements.append(element | _repair(kind, size, rng))
            exposure = 0.12 if kind.startswith("exterior") else 0
            scale = SCALE * durability * rng.lognormal(-exposure, 0.14)
            wear = 0.0
            for year in years:
                expected = ((year - station.built) / scale) ** SHAPE
                wear = max(wear, expected * rng.lognormal(0, 0.15))  # a score never improves
                inspections.append({"element": name, "year": year, "score": f"{np.exp(-wear):.2f}"})
            if element["structure"] == "station" and station.built == RENOVATED:
                repairs.append({"element": name, "year": RENOVATION})
    return {
        "segments": pd.DataFrame(segments),
        "elements": pd.DataFrame(elements),
        "inspections": pd.DataFrame(inspections),
        "repairs": pd.DataFrame(repairs),
    }


def _stations() -> list[Station]:
    """The stations, line by line. An interchange comes, and is built, with its first line."""
    stations: dict[str, Station] = {}
    for line, (count, interchanges) in LINES.items():
        ordinary = (f"{line}{number:02d}" for number in range(1, count + 1))
        names = [interchanges.get(place) or next(ordinary) for place in range(count)]
        for place, name in enumerate(names):
            built = BUILT[line][max(start for start in BUILT[line] if start <= place)]
            centrality = 1 if place in interchanges else 1 - abs(2 * place / (count - 1) - 1)
            station = stations.setdefault(name, Station(name, built, centrality))
            station.end |= place in (0, count - 1)
            station.lines.append(line)
            station.following += names[place + 1 : place + 2]
    return list(stations.values())


def _segment(station: Station, rng: np.random.Generator) -> Row:
    """Central stations are busier, with more leisure and services and less housing near them."""
    central, end, interchange = station.centrality, station.end, station.interchange
    levels = min(3, rng.choice([1, 2, 3], p=[0.35, 0.5, 0.15]) + interchange)
    traffic = 1.3e6 * rng.lognormal(0.9 * central + 0.35 * interchange + 0.3 * end, 0.35)
    return {
        "segment": station.name,
        "lines": ";".join(station.lines),
        "next": ";".join(station.following),
        "traffic": round(traffic, -3),
        "bus_stops": rng.poisson(4 + 2 * central + 5 * end),
        "interruption_rate": rng.poisson(1.2),
        "levels": levels,
        "exits": 1 + rng.poisson(0.6 * levels + central),
        "leisure": rng.poisson(0.6 + 2 * central),
        "housing": rng.poisson(5 - 2.5 * central),
        "services": rng.poisson(0.8 + 2.5 * central),
        "end_station": int(end),
        "intermodal": int(interchange or rng.random() < (0.5 if end else 0.1)),
    }


def _inspection_years(built: int, rng: np.random.Generator) -> list[int]:
    """Up to three years in which the whole segment was inspected."""
    possible = range(max(FIRST_INSPECTION, built + AGE_AT_FIRST_INSPECTION), LAST_INSPECTION + 1)
    if not possible:
        return []
    count = rng.choice(4, p=[0.15, 0.3, 0.3, 0.25])
    return sorted(rng.choice(possible, count, replace=False))


def _elements(station: Station, levels: int) -> Iterator[tuple[Row, float]]:
    """Each element of a segment, and its size. No tunnel leaves the last stop of a line."""
    for structure, (prefix, parts) in STRUCTURES.items():
        if structure == "tunnel" and not station.following:
            continue
        for floor in range(1, levels + 1) if structure == "station" else [""]:
            for code, kind, size in parts:
                element = {
                    "element": f"{station.name}-{prefix}-{code}{floor}",
                    "segment": station.name,
                    "structure": structure,
                    "kind": kind,
                    "floor": floor,
                    "built": station.built,
                }
                yield element, size


def _repair(kind: str, size: float, rng: np.random.Generator) -> Row:
    """The cost of a repair grows with the element's size, and its duration more slowly."""
    cost, days = REPAIRS[kind.split()[-1]]
    extent = size * rng.lognormal(0, 0.25)
    return {"repair_cost": round(cost * extent, -3), "repair_days": round(days * extent**0.7)}
