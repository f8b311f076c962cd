"""The parameters of notebook 07."""

import math
from dataclasses import dataclass
from typing import Literal

from riskkit.errors import InputError
from riskkit.notebook import ProgrammeSettings

Rule = Literal["median", "most urgent", "least urgent", "skip", "leave out", "refuse"]


@dataclass(frozen=True)
class Settings(ProgrammeSettings):
    """The parameters of notebook 07, which describes each."""

    notebook = "07_rank_your_assets"

    register_file: str
    sheet: str | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    identifier: str | None
    labels: list[str]
    criteria: dict[str, Literal["high", "low"]]
    codes: dict[str, dict[str, float | None]]
    missing: Rule | float | dict[str, Rule | float]
    ranges: dict[str, list[float]]
    midpoints: dict[str, float]
    weights: dict[str, float] | None
    judgments: list[list[str | int | float]]
    matrix_file: str | None
    method: Literal["maut", "topsis", "fuzzy"]
    system_files: list[str]
    explain: str | None
    top: int
    concentration: float
    trials: int
    seed: int
    cost_column: str | None
    missing_cost: Literal["leave out", "median", "refuse"] | float
    benefit_column: str | None
    options_file: str | None
    budget: float | list[float] | dict[int | str, float] | None
    must_do: list[str]
    closure_days: float | list[float] | None
    discount_rate: float
    carry_over: bool
    benefit_rule: Literal["risk removed", "score"]
    repairs: dict[str, float | str | None] | list[str] | None
    mandatory: dict[str, float | str]
    unit_cost: float | None
    size_column: str | list[str] | None
    cost_factor: float

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("top", 1), ("trials", 1), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise InputError(f"parameter {name} must be {least} or more, not {value}")
        for name in ("missing_cost", "unit_cost", "cost_factor"):
            if isinstance(value := getattr(self, name), float) and not 0 < value < math.inf:
                kind = "a factor" if name == "cost_factor" else "a cost"
                raise InputError(f"parameter {name} must be {kind} above 0, not {value:g}")
        if (self.unit_cost is None) != (not self.size_column):
            raise InputError("parameters unit_cost and size_column go together; give both")

    @property
    def size_columns(self) -> list[str]:
        """The columns whose product is an asset's size."""
        return [self.size_column] if isinstance(self.size_column, str) else self.size_column or []

    def read_inputs(self) -> None:
        """Read every input as the notebook would, and choose no programme."""
        from riskkit.studies.assets._programme import read_inputs

        read_inputs(self)
