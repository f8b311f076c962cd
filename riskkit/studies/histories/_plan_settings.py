"""The parameters of notebook 09."""

import math
from dataclasses import dataclass

from riskkit.errors import InputError
from riskkit.notebook import ProgrammeSettings
from riskkit.studies.histories._reading import State

_MOST_YEARS = 100


@dataclass(frozen=True)
class Settings(ProgrammeSettings):
    """The parameters of notebook 09, which describes each."""

    notebook = "09_life_cycle_plan"

    history_files: list[str]
    states: list[State] | None
    bands: dict[State, float]
    poor: list[State]
    wear_factor: float
    stays: dict[str, float]
    assets_file: str | None
    seen_within: float | None
    only: dict[str, list[str]]
    labels: list[str] | None
    actions_file: str
    cost_factor: float
    loss: dict[str, float]
    cost_per_km: float
    detour_range: list[float]
    owner_loss: float
    budget: float | list[float] | None
    must_do: list[str]
    mandatory: list[State]
    years: int
    discount_rate: float
    count_later_years: bool
    delay: int
    runs: int
    seed: int

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("years", 1), ("delay", 1), ("runs", 2), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise InputError(f"parameter {name} must be {least} or more, not {value}")
        if self.years > _MOST_YEARS:
            raise InputError(f"parameter years counts years from now, up to {_MOST_YEARS}")
        for name in ("wear_factor", "stays", "seen_within", "cost_factor"):
            if not all(0 < each < math.inf for each in self._numbers(name)):
                raise InputError(f"parameter {name} must be above 0, not {getattr(self, name)}")
        for name in ("loss", "cost_per_km", "detour_range", "owner_loss", "budget"):
            if not all(0 <= each < math.inf for each in self._numbers(name)):
                raise InputError(f"parameter {name} must be 0 or more, not {getattr(self, name)}")
        if len(self.detour_range) != 2 or self.detour_range[0] > self.detour_range[1]:
            raise InputError("parameter detour_range must be the least and the most, as [2, 30]")
        if isinstance(self.budget, list) and not 0 < len(self.budget) <= self.years:
            raise InputError(
                f"parameter budget lists {len(self.budget)} years, and the plan has {self.years}; "
                "give from one amount up to one for each year"
            )

    def _numbers(self, name: str) -> list[float]:
        value = getattr(self, name)
        if isinstance(value, dict | list):
            return list(value.values() if isinstance(value, dict) else value)
        return [] if value is None else [value]

    def read_inputs(self) -> None:
        """Read every input as the notebook would, and try them on a plan of one year."""
        from riskkit.studies.histories.life_cycle import analyse

        budget = analyse(self).budgets[0]
        _ = analyse(self.replace(years=1, budget=budget, runs=2, count_later_years=False)).plan
