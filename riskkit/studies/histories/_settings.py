"""The parameters of notebook 08."""

import math
from dataclasses import dataclass
from typing import Literal

from riskkit.errors import InputError
from riskkit.notebook import StudySettings
from riskkit.studies.histories._reading import State


@dataclass(frozen=True)
class Settings(StudySettings):
    """The parameters of notebook 08, which describes each."""

    notebook = "08_deterioration_from_history"

    history_files: list[str]
    states: list[State] | None
    bands: dict[State, float]
    poor: list[State] | None
    transitions: list[list[State]] | None
    covariates: list[str]
    exact: list[State]
    origin: float | None
    horizon: float | None
    years: int
    wear_factor: float
    repair_factor: float
    lifetimes_file: str
    family: Literal["best", "weibull", "lognormal", "gompertz"]
    planned_cost: float
    failure_cost: float
    discount_rate: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.years <= 200:
            raise InputError(f"parameter years must be from 1 to 200, not {self.years}")
        if self.horizon is not None and not 0 < self.horizon < math.inf:
            raise InputError(f"parameter horizon must be above 0, not {self.horizon:g}")
        for name in ("wear_factor", "repair_factor"):
            if not 0 <= (value := getattr(self, name)) <= 100:
                raise InputError(f"parameter {name} must be from 0 to 100, not {value:g}")

    def read_inputs(self) -> None:
        """Read every input as the notebook would, and fit nothing."""
        from riskkit.studies.histories._analysis import read_inputs

        read_inputs(self)
