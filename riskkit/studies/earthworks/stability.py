"""Section 2 of the paper: the reliability of one slope, one rock cutting and one section."""

from dataclasses import dataclass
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
from riskkit.studies.earthworks._sections import crest_loads, edited_section
from riskkit.studies.earthworks._soils import SoilBook, soil_book
from riskkit.studies.earthworks._stability_brief import brief

__all__ = [
    "Settings",
    "Stability",
    "analyse",
    "benchmark_factors",
    "benchmark_limit_states",
    "benchmark_slips",
    "benchmark_slope_indices",
    "brief",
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
    crest_load: float
    crest_load_cov: float
    load_width: float
    load_offset: float | None
    soil_crack_depth: float
    soil_crack_filling: float
    section_loads: list[list[float]] | None
    section_circle: list[float] | None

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
    def reported(self) -> list[str]:
        """Those of `illustrative` that are the user's own, or all if none is."""
        own = [name for name, invented in self.illustrative.items() if not invented]
        return own or list(self.illustrative)

    def report_part(self, of: str, part: str) -> str:
        """`part`, unless the exhibit is only an example beside the user's data."""
        return part if of in self.reported else "notebook"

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
    def surveyed(self) -> slopes.Slope:
        """The section as its file gives it."""
        file = self.settings.section_file
        soils = {name: self._book.soils[name] for name in self._book.table_for(file)["soil"]}
        return slopes.read_section(file, soils)

    @cached_property
    def section(self) -> slopes.SlipReliability:
        """The surveyed section on ``section_circle``, or else on its least reliable circle."""
        given = self.settings
        slope = edited_section(self.surveyed, given.water_rise, given.section_loads)
        return slopes.reliability(slope, given.section_circle)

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

    def searches(self) -> pd.DataFrame:
        """The soil slope's least reliable circle, by our search and by the genetic algorithm."""

        def row(slip: slopes.SlipReliability) -> dict[str, Any]:
            found = {"beta": slip.beta, "factor_of_safety": slip.factor_of_safety}
            return found | dict(zip(("centre_x", "centre_y", "radius"), slip.circle, strict=True))

        try:
            bred = row(slopes.genetic_search(self.slip.slope, seed=self.settings.seed))
        except reliability.NoDesignPointError as refusal:
            bred = {"problem": str(refusal)}
        names = pd.Index(["FORM on each circle", "genetic algorithm"], name="search")
        return pd.DataFrame([row(self.slip), bred], names)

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
    if settings.soil_crack_depth >= settings.height > 0:
        raise InputError(
            f"soil_crack_depth is {settings.soil_crack_depth:g}; it must be less than height"
        )
    book = soil_book(settings.soils_file, settings.soil_changes)

    def soil(parameter: str) -> slopes.Soil:
        return book.soils[book.name(getattr(settings, parameter), parameter)]

    shared = ("height", "angle", "crest_width", "foundation_depth", "ru", "wetting_depth")
    earthwork = slopes.Earthwork(
        settings.slope_type,
        soil=soil("soil"),
        foundation=soil("foundation") if settings.foundation else None,
        **{name: getattr(settings, name) for name in shared},
        crack_depth=settings.soil_crack_depth,
        crack_filling=settings.soil_crack_filling,
        loads=crest_loads(settings),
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
    slope = benchmark_slips()["Li and Lumb"].slope
    gap = slopes.genetic_search(slope).beta - slopes.reliability(slope).beta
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
