"""Carrying failure, consequence, risk and criticality through the levels of a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.hierarchy import _redundancy
from riskkit.hierarchy._redundancy import Array, Positions, largest, mean, parallel, series
from riskkit.io import name_key

STRUCTURES = ("station", "tunnel", "auxiliary")
Rule = Callable[[Array, Positions, int], Array]


@dataclass(frozen=True, eq=False, repr=False)
class Levels:
    """One index at every level of a network.

    Attributes
    ----------
    elements, structures, segments, lines : Series
        ``elements`` is empty if values were given for whole structures.
    network : float
    rule : str
        How the values were combined.
    """

    elements: pd.Series
    structures: pd.Series
    segments: pd.Series
    lines: pd.Series
    network: float
    rule: str

    @property
    def table(self) -> pd.DataFrame:
        """Every value, from the network down, indexed by level and name."""
        levels = {
            "network": pd.Series({"network": self.network}),
            "line": self.lines,
            "segment": self.segments,
            "structure": self.structures,
            "element": self.elements,
        }
        return pd.concat(levels, names=["level", "name"]).to_frame("value")

    def __repr__(self) -> str:
        lines = ", ".join(f"{line} {value:.3g}" for line, value in self.lines.items())
        return f"Network {self.network:.3g}; lines {lines} ({self.rule})"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network's parts and how they depend on each other. Made by :func:`read_network`.

    Attributes
    ----------
    elements : DataFrame
        By element: ``asset`` (its structure's label), ``kind``, ``arrangement``, ``service`` (the
        closure that its failure causes) and the other columns of the user's table.
    structures : DataFrame
        By label, such as "S4 tunnel": ``segment`` and ``structure``.
    segments : DataFrame
        By segment: ``lines`` and ``next`` as tuples, and the other columns of the user's table.
    """

    elements: pd.DataFrame
    structures: pd.DataFrame
    segments: pd.DataFrame

    @cached_property
    def lines(self) -> dict[str, list[str]]:
        """The segments of each line. An interchange is on several."""
        lines: dict[str, list[str]] = {}
        for segment, names in self.segments["lines"].items():
            for name in names:
                lines.setdefault(name, []).append(str(segment))
        return lines

    @cached_property
    def systems(self) -> pd.Series:
        """Each element's system, such as structural or electrical."""
        return systems_of(self.elements)

    @property
    def table(self) -> pd.DataFrame:
        """The number of segments and interchanges on each line."""
        shared = self.segments["lines"].map(len) > 1
        counts = {line: (len(names), shared[names].sum()) for line, names in self.lines.items()}
        table = pd.DataFrame.from_dict(counts, "index", columns=["segments", "interchanges"])
        return table.rename_axis("line")

    def failure(
        self, values: Any, independent_lines: bool = False, inverted_walls: bool = False
    ) -> Levels:
        """Combine failure indices in series and parallel (Abouhamad and Zayed, Equations 3 to 7).

        A structure fails with any series element, or with all parallel elements of one kind. A
        segment fails with any of its structures. A line fails when all its stations, all its
        tunnels or all its auxiliary structures do, and the network when all lines do.

        Parameters
        ----------
        values : Series or mapping
            An index from 0 to 1 for every element, or else for every structure.
        independent_lines : bool
            Multiply the lines' indices, as Equation 7 does, though they share interchanges. This
            is a lower bound, and is also what a network of more than 12 lines gets.
        inverted_walls : bool
            Use Equation 3 as printed, in which a station survives only if a wall fails.

        Examples
        --------
        >>> from riskkit.hierarchy import read_network
        >>> parts = {"element": ["w", "s1", "s2"], "kind": ["wall", "slab", "slab"]}
        >>> station = read_network(pd.DataFrame(parts).assign(segment="S", structure="station"))
        >>> round(station.failure({"w": 0.1, "s1": 0.5, "s2": 0.4}).network, 3)
        0.28
        """
        elements, structures = self._upward(values, series, parallel)
        if inverted_walls:
            structures = self._with_walls_inverted(elements, structures)
        lines = self._lines(structures, series, parallel)
        network, rule = float(lines.prod()), "series and parallel, lines taken as independent"
        if not independent_lines and len(lines) <= _redundancy.MOST_EXACT_LINES:
            structure, line = self._memberships
            served = np.bincount(structure, 2.0**line, len(structures)).astype(np.intp)
            network = _redundancy.all_lines_fail(structures, self._kinds, served, len(lines))
            rule = "series and parallel, interchanges counted once"
        segments = series(structures, self._segment_of, len(self.segments))
        return self._levels(elements, structures, segments, lines, network, rule)

    def failure_by_system(self, values: Any) -> pd.DataFrame:
        """Each structure's failure index through each of its systems alone, which are in series."""
        given = _aligned(_as_series(values), self.elements.index, "element")
        alone = {
            name: self.failure(pd.Series(given, self.elements.index).where(self.systems == name, 0))
            for name in self.systems.unique()
        }
        return pd.DataFrame({name: levels.structures for name, levels in alone.items()})

    def risk(self, values: Any) -> Levels:
        """Combine the risk indices of elements or structures as failure indices are combined.

        A risk index is not a probability, so the lines' indices are simply multiplied.
        """
        return self.failure(values, independent_lines=True)

    def consequence(self, values: Any) -> Levels:
        """Combine consequence indices: the worst of parts in series, the mean of those in parallel.

        One part in series stops the whole, so the worst sets the stakes. Redundant parts share
        them. The result stays between 0 and 1, and does not grow with the number of parts.
        """
        elements, structures = self._upward(values, largest, mean)
        segments = largest(structures, self._segment_of, len(self.segments))
        lines = self._lines(structures, largest, mean)
        rule = "worst in series, mean in parallel"
        return self._levels(elements, structures, segments, lines, lines.mean(), rule)

    def criticality(self, values: Any, tunnels: Literal["higher", "own"] = "higher") -> Levels:
        """Propagate each station's criticality down to its elements, and up as sums.

        Parameters
        ----------
        values : Series or mapping
            An index from 0 to 1 for every segment's station.
        tunnels : {"higher", "own"}
            A tunnel takes the higher index of the stations that it joins, or its own segment's.
        """
        if tunnels not in ("higher", "own"):
            raise InputError(f"tunnels must be 'higher' or 'own', not {tunnels!r}")
        stations = _aligned(_as_series(values), self.segments.index, "segment")
        structures = stations[self._segment_of]
        if tunnels == "higher":
            here, there = self._links
            ahead = largest(stations[there], here, len(stations))[self._segment_of]
            is_tunnel = self._kinds == STRUCTURES.index("tunnel")
            structures = np.where(is_tunnel, np.maximum(structures, ahead), structures)
        segment, line = self._stops
        lines = np.bincount(line, stations[segment], len(self.lines)).astype(float)
        elements, rule = structures[self._structure_of], "sum of stations"
        return self._levels(elements, structures, stations, lines, stations.sum(), rule)

    def _upward(self, values: Any, in_series: Rule, in_parallel: Rule) -> tuple[Array, Array]:
        """The values of elements and of structures, from values for either."""
        given, labels = _as_series(values), self.structures.index
        if given.index[0] in labels and not given.index.isin(self.elements.index).all():
            return np.empty(0), _aligned(given, labels, "structure")
        elements = _aligned(given, self.elements.index, "element")
        group_of, owner = self._groups
        groups = in_parallel(elements, group_of, len(owner))
        return elements, in_series(groups, owner, len(labels))

    def _lines(self, structures: Array, in_series: Rule, in_parallel: Rule) -> Array:
        structure, line = self._memberships
        count, kinds = len(self.lines), len(STRUCTURES)
        system = line * kinds + self._kinds[structure]
        systems = in_parallel(structures[structure], system, count * kinds)
        return in_series(systems, np.arange(count).repeat(kinds), count)

    def _with_walls_inverted(self, elements: Array, structures: Array) -> Array:
        if not elements.size:
            raise InputError("inverted_walls needs the failure indices of elements")
        walls = (self.elements["kind"] == "wall").to_numpy()
        wall_fails = series(elements[walls], self._structure_of[walls], len(structures))
        others = pd.Series(np.where(walls, 0, elements), self.elements.index)
        other_fails = self._upward(others, series, parallel)[1]
        is_station = self._kinds == STRUCTURES.index("station")
        return np.where(is_station, 1 - (1 - other_fails) * wall_fails, structures)

    def _levels(
        self,
        elements: Array,
        structures: Array,
        segments: Array,
        lines: Array,
        network: float,
        rule: str,
    ) -> Levels:
        return Levels(
            pd.Series(elements, self.elements.index if elements.size else self.elements.index[:0]),
            pd.Series(structures, self.structures.index),
            pd.Series(segments, self.segments.index),
            pd.Series(lines, pd.Index(list(self.lines), name="line")),
            float(network),
            rule,
        )

    @cached_property
    def _structure_of(self) -> Positions:
        return self.structures.index.get_indexer(self.elements["asset"])

    @cached_property
    def _segment_of(self) -> Positions:
        return self.segments.index.get_indexer(self.structures["segment"])

    @cached_property
    def _kinds(self) -> Positions:
        return pd.Index(STRUCTURES).get_indexer(self.structures["structure"])

    @cached_property
    def _groups(self) -> tuple[Positions, Positions]:
        """Each element's redundant group, a series element being alone, and each group's owner."""
        together = self.elements.groupby(["asset", self.systems, "kind"]).ngroup().to_numpy()
        alone = -1 - np.arange(len(together))
        keys = np.where(self.elements["arrangement"] == "parallel", together, alone)
        _, first, group_of = np.unique(keys, return_index=True, return_inverse=True)
        return group_of, self._structure_of[first]

    @cached_property
    def _stops(self) -> tuple[Positions, Positions]:
        return _pairs(self.segments["lines"], pd.Index(list(self.lines)))

    @cached_property
    def _memberships(self) -> tuple[Positions, Positions]:
        return _pairs(self.segments["lines"].iloc[self._segment_of], pd.Index(list(self.lines)))

    @cached_property
    def _links(self) -> tuple[Positions, Positions]:
        return _pairs(self.segments["next"], self.segments.index)

    def __repr__(self) -> str:
        return (
            f"Network of {len(self.lines)} line(s), {len(self.segments):,} segment(s), "
            f"{len(self.structures):,} structure(s) and {len(self.elements):,} element(s)"
        )


def systems_of(elements: pd.DataFrame) -> pd.Series:
    """The column ``system``, however it is spelt. A blank, or no such column, is structural."""
    named = elements.filter([name for name in elements if name_key(name) == "system"])
    names = named.iloc[:, 0] if named.shape[1] else pd.Series("", elements.index)
    names = names.fillna("").astype(str).str.strip().str.casefold()
    return names.replace("", "structural").rename("system")


def _pairs(lists: pd.Series, targets: pd.Index) -> tuple[Positions, Positions]:
    """For every name in a column of tuples, the position of its row and of its target."""
    rows = np.arange(len(lists)).repeat([len(names) for names in lists])
    return rows, targets.get_indexer(pd.Index([name for names in lists for name in names]))


def _as_series(values: Any) -> pd.Series:
    try:
        given = pd.Series(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"give a number for each part of the network: {error}") from None
    if given.empty:
        raise InputError("give a number for each part of the network")
    return given


def _aligned(given: pd.Series, parts: pd.Index, level: str) -> Array:
    if not given.index.equals(parts):
        given = given.set_axis(given.index.astype(str))
        if given.index.has_duplicates:
            raise InputError(f"{given.index[given.index.duplicated()][0]!r} has two values")
        if len(unknown := given.index.difference(parts)):
            raise InputError(f"the network has no {level} {unknown[0]!r}")
        given = given.reindex(parts)
    values = given.to_numpy()
    if (bad := np.flatnonzero(~((values >= 0) & (values <= 1)))).size:
        value = "no value" if np.isnan(values[bad[0]]) else f"the value {values[bad[0]]:g}"
        raise InputError(f"{level} {parts[bad[0]]!r} has {value}; it needs one from 0 to 1")
    return values
