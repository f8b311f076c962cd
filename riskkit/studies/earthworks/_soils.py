"""The soils of notebook 05: a user's table with its edits, and the examples' own."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from riskkit import slopes
from riskkit.errors import unknown_name
from riskkit.io import cached_reader, name_key
from riskkit.notebook import data_path, is_illustrative


@dataclass(frozen=True)
class SoilBook:
    """A file's soils, followed by the illustrative ones that it lacks.

    Those let the notebook's examples run beside any file. A user's own section or register never
    sees them.
    """

    table: pd.DataFrame
    borrowed: frozenset[str]
    invented: bool

    @cached_property
    def soils(self) -> dict[str, slopes.Soil]:
        return slopes.read_soils(self.table)

    def name(self, typed: str, kind: str = "soil") -> str:
        """A soil's name as the table spells it."""
        names = {name_key(name): name for name in self.table["soil"]}
        if name_key(typed) not in names:
            raise unknown_name(kind, typed, names.values())
        return names[name_key(typed)]

    def table_for(self, file: str) -> pd.DataFrame:
        """The soils that a section or a register may name."""
        return (
            self.table
            if is_illustrative(file)
            else self.table[~self.table["soil"].isin(self.borrowed)]
        )

    def is_illustrative(self, *soils: slopes.Soil | None) -> bool:
        return self.invented or any(soil.name in self.borrowed for soil in soils if soil)


def soil_book(file: str, changes: dict[str, dict[str, Any]]) -> SoilBook:
    """Read the soils, and apply ``{soil: {column: value}}``."""
    return _edited(file, str(data_path("earthworks/illustrative-soils.csv")), json.dumps(changes))


@cached_reader
def _edited(file: str, examples: str, changes: str) -> SoilBook:
    book = _merged(file, examples)
    table = book.table.astype(object)
    for soil, values in json.loads(changes).items():
        row = table["soil"] == book.name(soil)
        for column, value in values.items():
            if column not in table.columns[1:]:
                raise unknown_name("column in soil_changes", column, table.columns[1:])
            table.loc[row, column] = value
    table.attrs["source"] = "soil_changes"
    return SoilBook(
        slopes.read_soil_table(table) if changes != "{}" else book.table,
        book.borrowed,
        book.invented,
    )


@cached_reader
def _merged(file: str, examples: str) -> SoilBook:
    own, spare = slopes.read_soil_table(file), slopes.read_soil_table(examples)
    slopes.read_soils(own)  # so that a fault is reported by its file and row
    spare = spare[~spare["soil"].map(name_key).isin(own["soil"].map(name_key))]
    table = pd.concat([own, spare], ignore_index=True)
    return SoilBook(table, frozenset(spare["soil"]), is_illustrative(file))
