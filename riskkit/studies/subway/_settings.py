"""The parameters of notebook 03."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from riskkit.io import names_files, with_unit
from riskkit.notebook import ProgrammeSettings, is_illustrative
from riskkit.studies.subway.indices import INDICES


@dataclass(frozen=True)
class Settings(ProgrammeSettings):
    """The parameters of notebook 03, whose parameters cell explains each."""

    notebook = "03_subway_asset_management"

    elements_file: str
    segments_file: str
    inspections_file: str | None
    repairs_file: str | None
    attributes_file: str
    consequence_questionnaire_files: list[str]
    criticality_questionnaire_files: list[str]
    consequence_weights: dict[str, float] | None
    criticality_weights: dict[str, float] | None
    feedback: float
    year: int
    shape: float
    service_life: float
    repaired_performance: float
    remaining_life: float
    best_score: float
    fitted_parameters: int
    threshold: float
    fare: float
    tunnels: Literal["higher", "own"]
    system: Literal["shouldered", "reconstructed", "described"]
    system_files: list[str]
    report_assets: list[str]
    budget: float | list[float] | dict[int | str, float]
    must_do: list[str]
    closure_days: float | list[float] | None
    discount_rate: float
    carry_over: bool
    estimate_shape: bool
    inspection_changes: dict[str, list[list[float]]]
    lines_weight: float
    infer_for: Literal["structures", "elements"]
    mandatory: dict[str, float]
    benefit_rule: Literal["risk index", "money"]
    appraisal_years: int
    appraisal_rate: float
    emergency_factor: float

    @property
    def illustrative(self) -> bool:
        """Whether any file in use holds invented data."""
        given = {name: value for name, value in self.parameters.items() if names_files(name)}
        for index in INDICES:
            if getattr(self, f"{index}_weights") is not None:
                del given[f"{index}_questionnaire_files"]
        return is_illustrative(*pd.Series(given).explode().dropna())

    @property
    def benefit_label(self) -> str:
        """What the programme makes the most of, for an axis."""
        in_money = with_unit("Net saving", self.currency)
        return in_money if self.benefit_rule == "money" else "Fall in the sum of risk indices"

    def read_inputs(self) -> None:
        from riskkit.studies.subway.asset_management import analyse  # which imports this module

        analyse(self)  # which is reading, apart from a moment's arithmetic
