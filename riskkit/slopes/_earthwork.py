"""An embankment or cutting as a register describes it: a few dimensions and its soils."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from riskkit.errors import InputError, unknown_name
from riskkit.reliability import Variables
from riskkit.slopes._limits import checked
from riskkit.slopes._loads import checked_loads, named_pressures
from riskkit.slopes._slope import PROPERTIES, Layer, Slope

EMBANKMENT, SOIL_CUTTING, ROCK_CUTTING = TYPES = ("Embankment", "Soil cutting", "Rock cutting")


@dataclass(frozen=True, eq=False)
class Soil:
    """A soil, or a rock with the strength of its joints.

    Each property is a number or a frozen SciPy distribution.

    Attributes
    ----------
    cohesion : kPa
    friction_angle : degrees
    unit_weight : kN/m3
    total_cohesion : kPa, optional
        Cohesion with what remains of suction, at the wetting front. By default, `cohesion`.
    correlation : float
        Pearson's, between either cohesion and the friction angle.
    name : str, optional
    """

    cohesion: Any
    friction_angle: Any
    unit_weight: Any
    _: KW_ONLY
    total_cohesion: Any = None
    correlation: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        checked("correlation", self.correlation)
        for wetted in (False, True):
            for name, mean in joint_of(self, wetted).means.items():
                checked(name, mean)


@dataclass(frozen=True, eq=False)
class Earthwork:
    """One plane face between level ground.

    Attributes
    ----------
    type : {"Embankment", "Soil cutting", "Rock cutting"}
    height : m
    angle : degrees
    soil : Soil
    foundation : Soil, optional
        Below the level of the toe. By default `soil` continues.
    foundation_depth : m, optional
        From the toe down to ground too strong to fail. By default, the height.
    crest_width : m
        Of an embankment, whose two faces are alike.
    ru : float or distribution
        Pore pressure as a share of the overburden, on slip circles.
    wetting_depth : m
        The depth of the planar slide in soil; 0 rules it out.
    joint_dip : degrees
        Needed for rock, as in `rock_wedge`.
    crack_depth : m
        Of a tension crack, behind a wedge of rock or at the head of a slip circle.
    crack_filling : float
        The share of the crack that holds water.
    loads : sequence of (x_from, x_to, pressure)
        Vertical strips on the crest, as for `Slope`, but with x measured back from the crest's
        edge, so that they stay in place when the face changes.

    Examples
    --------
    >>> Earthwork("Embankment", height=6, angle=30, soil=Soil(5, 30, 19)).cross_section()
    Slope of height 6 in 1 layer
    """

    type: str
    height: float
    angle: float
    soil: Soil
    _: KW_ONLY
    foundation: Soil | None = None
    foundation_depth: float | None = None
    crest_width: float = 10.0
    ru: Any = 0.0
    wetting_depth: float = 1.0
    joint_dip: float | None = None
    crack_depth: float = 0.0
    crack_filling: float = 0.0
    loads: Sequence[tuple[float, float, Any]] = ()

    def __post_init__(self) -> None:
        if self.type not in TYPES:
            raise unknown_name("type", self.type, TYPES)
        if not isinstance(self.soil, Soil) or not isinstance(self.foundation, Soil | None):
            raise InputError("soil and foundation must each be a slopes.Soil")
        names = ["height", "angle", "crack_depth", "crack_filling"]
        if self.type == ROCK_CUTTING:
            if self.joint_dip is None:
                raise InputError("joint_dip is missing: a rock cutting needs it")
            names += ["joint_dip"]
        else:
            names += ["crest_width", "wetting_depth"]
            names += ["foundation_depth"] * (self.foundation_depth is not None)
        for name in names:
            checked(name, getattr(self, name))
        if self.crack_depth >= self.height:
            raise InputError(f"crack_depth is {self.crack_depth:g}; it must be less than height")
        object.__setattr__(self, "loads", checked_loads(self.loads))
        crest = self.crest_width if self.type == EMBANKMENT else math.inf
        for number, (start, stop, _) in enumerate(self.loads, 1):
            if start < 0 or stop > crest * (1 + 1e-9):
                raise InputError(
                    f"load {number}, from {start:g} to {stop:g} m, is off the crest, which runs "
                    "from 0 at its edge" + f" to {crest:g} m" * (crest < math.inf)
                )

    def cross_section(self) -> Slope:
        """Return the section on which circles are searched, with a toe at the origin."""
        depth = self.height if self.foundation_depth is None else self.foundation_depth
        run = self.height / math.tan(math.radians(self.angle))
        margin = 2.5 * (self.height + depth) + run / 2
        ground = [(-margin, 0.0), (0.0, 0.0), (run, self.height)]
        if self.type == EMBANKMENT:
            toe = 2 * run + self.crest_width
            ground += [(toe - run, self.height), (toe, 0.0), (toe + margin, 0.0)]
        else:
            behind = max([margin, *(start + self.height for start, _, _ in self.loads)])
            ground.append((run + behind, self.height))
        soils = [self.soil] + ([self.foundation] if self.foundation and depth else [])
        strata = list(zip((None, 0.0), soils, strict=False))
        loads = [(run + start, run + stop, pressure) for start, stop, pressure in self.loads]
        crack = {"crack_depth": self.crack_depth, "crack_filling": self.crack_filling}
        return layered_slope(ground, strata, ru=self.ru, base=-depth, loads=loads, **crack)


def layered_slope(ground: Any, strata: list[tuple[Any, Soil]], **options: Any) -> Slope:
    """Build a slope from each layer's top and soil."""
    layers = [
        Layer(top, soil.cohesion, soil.friction_angle, soil.unit_weight, soil.name)
        for top, soil in strata
    ]
    correlation = {
        (f"cohesion_{number}", f"friction_angle_{number}"): soil.correlation
        for number, (_, soil) in enumerate(strata, 1)
        if soil.correlation
    }
    return Slope(ground, layers, correlation=correlation or None, **options)


def joint_of(soil: Soil, wetted: bool, loads: Sequence[Any] = ()) -> Variables:
    """Return one soil's variables in the order of a soil vector, with no pore pressure."""
    cohesion = "total_cohesion" if wetted and soil.total_cohesion is not None else "cohesion"
    values = {name: getattr(soil, name) for name in (cohesion, *PROPERTIES[1:])}
    correlation = {(cohesion, "friction_angle"): soil.correlation} if soil.correlation else None
    return Variables(values | named_pressures(loads) | {"ru": 0.0}, correlation)
