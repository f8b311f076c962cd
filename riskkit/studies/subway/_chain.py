"""The 2015 paper's order: infer risk for each element, then combine in series and parallel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from riskkit import fuzzy, ranking
from riskkit.errors import InputError, warn
from riskkit.hierarchy import Network
from riskkit.io import Column, file_of, held_back, name_key, read_columns
from riskkit.studies.subway import asset_management
from riskkit.studies.subway.risk_system import INPUTS, carried_up, infer_risk, risk_system

if TYPE_CHECKING:
    from riskkit.studies.subway.fuzzy_risk import Analysis

_GIVEN = INPUTS[1:]


@dataclass(frozen=True, eq=False, repr=False)
class Chain:
    """Risk from the elements up.

    Attributes
    ----------
    elements
        Each one's three inputs and its risk.
    table
        By structure, first to last: ``risk`` and ``rank`` from its elements' risks, and both again
        as inferred from its own three indices, which is the 2019 paper's order.
    structure
        That of the settings, or else the first.
    """

    network: Network
    elements: pd.DataFrame
    table: pd.DataFrame
    structure: str
    illustrative: bool

    @property
    def working(self) -> pd.DataFrame:
        """The elements of `structure`, with the place of each in series or parallel."""
        parts = self.network.elements
        return parts.loc[parts["asset"] == self.structure, ["kind", "arrangement"]].join(
            self.elements
        )

    @property
    def segments(self) -> pd.Series:
        """Each segment's risk, highest first."""
        risk = carried_up(self.network, self.elements["risk"], "segments")
        return risk.sort_values(ascending=False, kind="stable")

    def __repr__(self) -> str:
        first = self.table.head(10)
        new = int((first["rank as a whole"] > len(first)).sum())
        return (
            f"{new} of the first {len(first)} would not be among them if risk were inferred whole"
        )


def follow(result: Analysis) -> Chain:
    wear, file = result.wear(), result.settings.elements_file
    network, probability, illustrative = wear.network, wear.failure.elements, wear.illustrative
    if set(_GIVEN) & set(map(name_key, network.elements)):
        columns = [Column(name, "number", minimum=0, maximum=1) for name in _GIVEN]
        given = read_columns(file, columns, known=None)
        if len(given) != len(probability):
            raise InputError(f"{file_of(file).name}: a row has no consequence or criticality")
        given = given.set_axis(probability.index)
    else:
        with held_back():  # these are no inputs of this run
            example = asset_management.analyse(asset_management.Settings.default())
        given, illustrative = example.elements[_GIVEN], True
        if not given.index.equals(probability.index):
            warn(
                f"{file_of(file).name} has no columns consequence and criticality, so risk is "
                "carried up the illustrative network instead; add them, each from 0 to 1"
            )
            network, probability = example.network, example.failure.elements
    system, elements = _system(result), given.assign(probability=probability)[INPUTS]
    elements["risk"] = infer_risk(system, elements)
    whole = {
        "probability": network.failure(probability).structures,
        "consequence": network.consequence(given["consequence"]).structures,
        "criticality": given["criticality"].groupby(network.elements["asset"]).max(),
    }
    risk = carried_up(network, elements["risk"], "structures")
    as_whole = infer_risk(system, pd.DataFrame(whole).loc[risk.index])
    table = risk.to_frame().assign(rank=ranking.ranks(risk))
    table["risk as a whole"], table["rank as a whole"] = as_whole, ranking.ranks(as_whole)
    table, wanted = table.sort_values("rank", kind="stable"), result.settings.structure
    structure = wanted if wanted and wanted in table.index else table.index[0]
    return Chain(network, elements, table, structure, illustrative)


def _system(result: Analysis) -> fuzzy.System:
    """The system in use, unless it is Table 4's, with its gaps, or is not about these indices."""
    system, given = result.system, result.settings
    if given.system_files:
        fits = set(system.input_names) == set(INPUTS) and tuple(system.outputs[0].range) == (0, 1)
        return system if fits else risk_system()
    return result.with_system("shouldered") if given.system == "auto" else system
