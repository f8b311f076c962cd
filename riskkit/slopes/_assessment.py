"""Every mechanism of one earthwork: which governs, and how rain changes that."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from riskkit.errors import InputError
from riskkit.reliability import Variables
from riskkit.slopes._arrays import Soils, pack_soils
from riskkit.slopes._earthwork import ROCK_CUTTING, Earthwork, Soil, joint_of
from riskkit.slopes._limits import checked
from riskkit.slopes._loads import named_pressures
from riskkit.slopes._planar import Block, wedge_block, wetted_block
from riskkit.slopes._rotational import least_reliable, require_uncertainty
from riskkit.slopes._search import QUICK
from riskkit.slopes._slip import SlipReliability
from riskkit.slopes._surface import Surface, warn_of_negatives

PLANAR, ROTATIONAL, WEDGE = MECHANISMS = ("planar", "rotational", "wedge")


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """The reliability of an earthwork against each mechanism that applies to it.

    Attributes
    ----------
    earthwork : Earthwork
    betas, factors_of_safety : dict
        By mechanism: FORM's index, and the factor at the mean soil values on the same surface.
        An index is infinite if the mechanism cannot occur.
    slip : SlipReliability or None
        The circle of least reliability, in soil.
    """

    earthwork: Earthwork
    betas: dict[str, float]
    factors_of_safety: dict[str, float]
    slip: SlipReliability | None

    @property
    def mechanism(self) -> str:
        """The governing mechanism: the one of least index."""
        return min(self.betas, key=self.betas.__getitem__)

    @property
    def beta(self) -> float:
        """The governing mechanism's index."""
        return self.betas[self.mechanism]

    @property
    def probability(self) -> float:
        """The governing mechanism's probability of failure."""
        return float(special.ndtr(-self.beta))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each mechanism."""
        table = pd.DataFrame({"factor_of_safety": self.factors_of_safety, "beta": self.betas})
        return table.assign(probability=special.ndtr(-table["beta"])).rename_axis("mechanism")

    def __repr__(self) -> str:
        text = f"beta = {self.beta:.3f}, probability of failure {self.probability:.3g}"
        return f"{text} ({self.mechanism})"


def assess(earthwork: Earthwork) -> Assessment:
    """Find FORM's index for each mechanism: planar and rotational in soil, the wedge in rock.

    Examples
    --------
    >>> from riskkit.distributions import lognormal
    >>> from riskkit.slopes import Earthwork, Soil
    >>> till = Soil(lognormal(8, cov=0.3), lognormal(32, cov=0.1), 20)
    >>> assess(Earthwork("Soil cutting", 8, 35, till, ru=0.2)).table.round(2)
                factor_of_safety  beta  probability
    mechanism
    planar                  1.74  3.89         0.00
    rotational              1.29  1.82         0.03
    """
    assessment, negatives = assess_quietly(earthwork)
    warn_of_negatives(negatives)
    return assessment


def fragility(earthwork: Earthwork, wetting_depths: ArrayLike) -> pd.DataFrame:
    """Find the chance of a planar slide as the wetting front goes down, at depths in m.

    Examples
    --------
    >>> from riskkit.distributions import lognormal
    >>> from riskkit.slopes import Earthwork, Soil
    >>> fill = Soil(lognormal(3, cov=0.4), lognormal(32, cov=0.1), 19)
    >>> fragility(Earthwork("Embankment", 6, 38, fill), [0.5, 1, 2]).round(2)
                   factor_of_safety  beta  probability
    wetting_depth
    0.5                        1.45  2.09         0.02
    1.0                        1.13  0.68         0.25
    2.0                        0.96 -0.46         0.68
    """
    if earthwork.type == ROCK_CUTTING:
        raise InputError("a rock cutting has no wetting front")
    depths = np.ravel(wetting_depths).tolist()
    planes = [_wetting_front(replace(earthwork, wetting_depth=depth)) for depth in depths]
    beta, factor = np.reshape([_measures(plane) for plane in planes], (-1, 2)).T
    warn_of_negatives(_negatives(planes))
    columns = {"factor_of_safety": factor, "beta": beta, "probability": special.ndtr(-beta)}
    return pd.DataFrame(columns, index=pd.Index(depths, name="wetting_depth"))


def assess_quietly(earthwork: Earthwork) -> tuple[Assessment, list[str]]:
    """Return the assessment, and the soil values that are negative at a design point."""
    if earthwork.type == ROCK_CUTTING:
        slip, surfaces = None, {WEDGE: _joint(earthwork)}
    else:
        slope = earthwork.cross_section()
        require_uncertainty(slope._soils)
        slip = least_reliable(slope, QUICK)
        surfaces = {PLANAR: _wetting_front(earthwork), ROTATIONAL: slip._surface if slip else None}
    betas, factors = {}, {}
    for mechanism, surface in surfaces.items():
        betas[mechanism], factors[mechanism] = _measures(surface)
    return Assessment(earthwork, betas, factors, slip), _negatives(surfaces.values())


def _wetting_front(earthwork: Earthwork) -> Surface | None:
    block = wetted_block(earthwork.angle, earthwork.wetting_depth)
    return _plane(block, *_packed(earthwork.soil, wetted=True))


def _joint(cutting: Earthwork) -> Surface | None:
    assert cutting.joint_dip is not None
    crack = cutting.crack_depth, cutting.crack_filling
    block = wedge_block(cutting.height, cutting.angle, cutting.joint_dip, *crack)
    soils, joint = _packed(cutting.soil, wetted=False, loads=tuple(cutting.loads))
    require_uncertainty(soils)
    for name in named_pressures(cutting.loads):
        checked("load", joint.means[name], name)
    edge = cutting.height / math.tan(math.radians(cutting.angle))
    top = float(block.length * np.cos(block.dip)) - edge  # from the crest's edge to the crack
    loaded = [max(min(stop, top) - start, 0.0) for start, stop, _ in cutting.loads]
    return _plane(block, soils, joint, loaded)


def _plane(block: Block, soils: Soils, joint: Variables, loaded: ArrayLike = ()) -> Surface | None:
    return Surface(block.slice_table(loaded), soils, joint) if block.area > 0 else None


def _measures(surface: Surface | None) -> tuple[float, float]:
    """Return the index and the factor of safety. With no surface, nothing can slide."""
    return (surface.index(), surface.factor_of_safety()) if surface else (math.inf, math.inf)


def _negatives(surfaces: Iterable[Surface | None]) -> list[str]:
    return sorted({name for surface in surfaces if surface for name in surface.negatives()})


@lru_cache(maxsize=256)
def _packed(soil: Soil, wetted: bool, loads: tuple[Any, ...] = ()) -> tuple[Soils, Variables]:
    joint = joint_of(soil, wetted, loads)
    return pack_soils(joint), joint
