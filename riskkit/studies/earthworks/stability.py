"""Section 2 of the paper: the reliability of one slope, one rock cutting and one section."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskkit import distributions, reliability, slopes
from riskkit.errors import InputError
from riskkit.io import warn_of_problems
from riskkit.notebook import StudySettings, is_illustrative
from riskkit.studies.earthworks._benchmarks import (
    benchmark_factors,
    benchmark_limit_states,
    benchmark_slips,
    benchmark_slope_indices,
    compare_methods,
)
from riskkit.studies.earthworks._paper import paper
from riskkit.studies.earthworks._soils import SoilBook, soil_book

__all__ = [
    "Settings",
    "Stability",
    "analyse",
    "benchmark_factors",
    "benchmark_limit_states",
    "benchmark_slips",
    "benchmark_slope_indices",
    "compare_methods",
    "recompute_claims",
]


@dataclass(frozen=True)
class Settings(StudySettings):
    """The parameters of notebook 05, which describes each."""

    notebook = "05_earthwork_reliability"

    soils_file: str
    soil_changes: dict[str, dict[str, float | str]]
    slope_type: Literal["Embankment", "Soil cutting"]
    height: float
    angle: float
    crest_width: float
    soil: str
    foundation: str | None
    foundation_depth: float
    ru: float
    wetting_depth: float
    rock: str
    rock_height: float
    rock_angle: float
    joint_dip: float
    crack_share: float
    crack_filling: float
    section_file: str
    water_rise: float
    register_file: str
    target_beta: float
    trials: int
    seed: int

    def read_inputs(self) -> None:
        book = analyse(self)._book
        slopes.read_section(self.section_file, slopes.read_soils(book.table_for(self.section_file)))
        warn_of_problems(slopes.read_register(self.register_file))


@dataclass(frozen=True, repr=False)
class Stability:
    """What notebook 05 shows. Each part is worked out when it is first asked for.

    Attributes
    ----------
    earthwork, rock_cutting
        The soil slope and the rock cutting that the settings describe.
    """

    settings: Settings
    earthwork: slopes.Earthwork
    rock_cutting: slopes.Earthwork
    _book: SoilBook

    @property
    def soils(self) -> pd.DataFrame:
        """Every soil that the slope or the cutting may be given, after `soil_changes`."""
        return self._book.table.set_index("soil")

    @cached_property
    def illustrative(self) -> dict[str, bool]:
        """Whether the ``slope``, ``rock``, ``section`` and ``register`` rest on invented data."""
        book, settings, slope = self._book, self.settings, self.earthwork
        example = Settings.default()

        def unchanged(*names: str) -> bool:
            return all(getattr(settings, name) == getattr(example, name) for name in names)

        return {
            "slope": unchanged("slope_type", "height", "angle", "crest_width")
            or book.is_illustrative(slope.soil, slope.foundation),
            "rock": unchanged("rock_height", "rock_angle", "joint_dip")
            or book.is_illustrative(self.rock_cutting.soil),
            "section": is_illustrative(settings.section_file, settings.soils_file),
            "register": is_illustrative(settings.register_file, settings.soils_file),
        }

    @property
    def borrowed(self) -> list[str]:
        """The illustrative soils that stand in for those that the table of soils lacks."""
        used = (self.earthwork.soil, self.earthwork.foundation, self.rock_cutting.soil)
        return sorted({soil.name for soil in used if soil} & self._book.borrowed)

    @cached_property
    def slope(self) -> slopes.Assessment:
        """The soil slope's planar and rotational reliability."""
        return slopes.assess(self.earthwork)

    @cached_property
    def rock(self) -> slopes.Assessment:
        """The rock cutting's reliability."""
        return slopes.assess(self.rock_cutting)

    @cached_property
    def slip(self) -> slopes.SlipReliability:
        """The soil slope's circle of least reliability."""
        # Where no circle can fail, the full search says why.
        return self.slope.slip or slopes.reliability(self.earthwork.cross_section())

    @cached_property
    def section(self) -> slopes.SlipReliability:
        """The surveyed section's circle of least reliability."""
        file = self.settings.section_file
        soils = {name: self._book.soils[name] for name in self._book.table_for(file)["soil"]}
        slope = slopes.read_section(file, soils)
        return slopes.reliability(_with_water_raised(slope, self.settings.water_rise))

    @property
    def table(self) -> pd.DataFrame:
        """The three mechanisms, from the least reliable, each with the slope that it is of."""
        tables = []
        for part, found in {"slope": self.slope, "rock": self.rock}.items():
            work, label = found.earthwork, " (illustrative)" * self.illustrative[part]
            words = f"{work.type}, {work.height:g} m at {work.angle:g}°{label}"
            tables.append(found.table.assign(slope=words))
        return pd.concat(tables).sort_values("beta")

    def methods(self) -> pd.DataFrame:
        """Every reliability method on the circle of least reliability."""
        slope, settings = self.slip.slope, self.settings
        problem = slopes.limit_state(slope, self.slip.circle), slope.variables, slope.correlation
        return compare_methods(*problem, trials=settings.trials, seed=settings.seed)

    def fragility(self) -> pd.DataFrame:
        """The planar slide's reliability at wetting depths to 3 m, or the present one if deeper."""
        deepest = max(3.0, self.settings.wetting_depth)
        return slopes.fragility(self.earthwork, np.linspace(0, deepest, 31)[1:].round(4))

    def register(self, progress: bool = False) -> pd.DataFrame:
        """The register, with each slope's index and mechanism."""
        file = self.settings.register_file
        return slopes.assess_register(file, self._book.table_for(file), progress=progress)

    def __repr__(self) -> str:
        return f"{self.earthwork.type}: {self.slope}\nRock cutting: {self.rock}"


def analyse(settings: Settings) -> Stability:
    """Set up the slope and the rock cutting that the settings describe.

    Examples
    --------
    >>> analyse(Settings.default(wetting_depth=3)).slope.mechanism
    'planar'
    """
    if not 0 <= settings.crack_share < 1:
        raise InputError(f"crack_share is {settings.crack_share:g}; it must be from 0 to below 1")
    book = soil_book(settings.soils_file, settings.soil_changes)

    def soil(parameter: str) -> slopes.Soil:
        return book.soils[book.name(getattr(settings, parameter), parameter)]

    shared = ("height", "angle", "crest_width", "foundation_depth", "ru", "wetting_depth")
    earthwork = slopes.Earthwork(
        settings.slope_type,
        soil=soil("soil"),
        foundation=soil("foundation") if settings.foundation else None,
        **{name: getattr(settings, name) for name in shared},
    )
    cutting = slopes.Earthwork(
        "Rock cutting",
        settings.rock_height,
        settings.rock_angle,
        soil("rock"),
        joint_dip=settings.joint_dip,
        crack_depth=settings.crack_share * settings.rock_height,
        crack_filling=settings.crack_filling,
    )
    return Stability(settings, earthwork, cutting, book)


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The values for the claims about stability and reliability."""
    target = paper().policy.target_beta
    at_target = reliability.form(lambda x: target - x, {"x": distributions.normal(0, 1)})
    slip = benchmark_slips()["Li and Lumb"]
    problem = slopes.limit_state(slip.slope, slip.circle), slip.slope.variables
    gap = reliability.genetic_search(*problem).beta - reliability.form(*problem).beta
    angles = np.arange(10.5, 60)
    stands = slopes.infinite_slope(angles, 1, cohesion=0, friction_angle=30, unit_weight=20) >= 1
    return {
        ("Equation 1", "slopes steeper than the friction angle need cohesion or suction"): bool(
            (stands == (angles < 30)).all()
        ),
        ("Section 2.2", "a genetic algorithm finds the reliability index"): abs(gap) < 0.002,
        ("Section 3.2.1", "probability of failure at the target index (%)"): (
            100 * at_target.probability
        ),
    }


def _with_water_raised(slope: slopes.Slope, rise: float) -> slopes.Slope:
    """Move the water table, but not out of the ground. If there is none, start at the toe."""
    if not rise:
        return slope
    lines = slope.outline
    ground = lines["tops"][0]
    water = lines["water"] if len(lines["water"]) else np.full(len(ground), ground.min())
    x = np.union1d(lines["x"], _meetings(lines["x"], water + rise - ground))
    water, ground = (np.interp(x, lines["x"], line) for line in (water, ground))
    raised = np.minimum(water + rise, np.maximum(ground, water))
    return replace(slope, water_table=np.column_stack([x, raised]))


def _meetings(x: np.ndarray, gap: np.ndarray) -> np.ndarray:
    k = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    return x[k] + (x[k + 1] - x[k]) * gap[k] / (gap[k] - gap[k + 1])
