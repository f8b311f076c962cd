"""Sliding on a plane: the infinite slope under a wetting front, and the rock wedge.

The public functions are plain formulas on arrays, so any argument may be a random variable in a
limit state. They check geometry, but not strengths, which a simulation may take out of range.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskkit.errors import InputError
from riskkit.slopes._arrays import AREA, COS, SIN, THRUST, UPLIFT, WIDTH, Array


class Block(NamedTuple):
    """A mass on a plane, per metre run."""

    dip: Array  # radians
    area: Array
    length: Array  # of the plane
    uplift: Array  # water's force normal to the plane
    thrust: Array  # and down it

    def factor_of_safety(
        self, cohesion: ArrayLike, friction_angle: ArrayLike, unit_weight: ArrayLike
    ) -> Array:
        """Return resistance over the force down the plane."""
        weight = np.multiply(unit_weight, self.area)
        normal = np.maximum(weight * np.cos(self.dip) - self.uplift, 0)
        resistance = np.multiply(cohesion, self.length) + normal * np.tan(
            np.radians(friction_angle)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(
                self.area > 0, resistance / (weight * np.sin(self.dip) + self.thrust), np.inf
            )[()]

    def slice_table(self, loaded: ArrayLike = ()) -> Array:
        """Return the one slice on which the compiled solvers give this same equation.

        `loaded` is the width of the block that each load covers.
        """
        row, secant = np.zeros(AREA + 1), 1 / np.cos(self.dip)
        row[[WIDTH, COS, UPLIFT]] = self.length * secant, secant, self.uplift * secant
        row[[SIN, THRUST, AREA]] = np.sin(self.dip), self.thrust, self.area
        return np.append(row, loaded)[None]


def infinite_slope(
    angle: ArrayLike,
    wetting_depth: ArrayLike,
    cohesion: ArrayLike,
    friction_angle: ArrayLike,
    unit_weight: ArrayLike,
) -> Array:
    """Return the factor of safety on a wetting front (Stipanovic et al. 2021, Equation 1).

    Parameters
    ----------
    angle : degrees
    wetting_depth : m
        Measured vertically. With none, the factor is infinite.
    cohesion : kPa
        The total cohesion: effective cohesion and what remains of suction.
    friction_angle : degrees
    unit_weight : kN/m3

    Examples
    --------
    >>> infinite_slope(45, [1, 2], cohesion=5, friction_angle=45, unit_weight=20)
    array([1.5 , 1.25])
    """
    _check_angle("angle", angle)
    return wetted_block(angle, wetting_depth).factor_of_safety(
        cohesion, friction_angle, unit_weight
    )


def rock_wedge(
    height: ArrayLike,
    angle: ArrayLike,
    joint_dip: ArrayLike,
    cohesion: ArrayLike,
    friction_angle: ArrayLike,
    unit_weight: ArrayLike,
    *,
    crack_depth: ArrayLike = 0.0,
    crack_filling: ArrayLike = 0.0,
    water_unit_weight: float = 9.81,
) -> Array:
    """Return the factor of safety of a wedge on a joint through the toe, under a level crest.

    It is ``(c A + (W cos(dip) - U - V sin(dip)) tan(phi)) / (W sin(dip) + V cos(dip))``, where
    water pushes with V in the tension crack and lifts with U on the joint, of length A.

    Parameters
    ----------
    height : m
    angle, joint_dip : degrees
        Of the face and of the joint. Unless the face is the steeper, the factor is infinite.
    cohesion, friction_angle : kPa, degrees
        Of the joint.
    unit_weight, water_unit_weight : kN/m3
    crack_depth : m
        From the level of the crest to the foot of the crack. A deep crack opens in the face.
    crack_filling : float
        The share of the crack's height that holds water. Pressure falls evenly to the toe.

    Examples
    --------
    >>> round(float(rock_wedge(10, 90, 45, cohesion=25, friction_angle=45, unit_weight=25)), 3)
    1.4
    """
    _check_angle("angle", angle)
    _check_angle("joint_dip", joint_dip)
    if not np.all(np.greater(height, crack_depth)):
        raise InputError("crack_depth must be less than height")
    block = wedge_block(height, angle, joint_dip, crack_depth, crack_filling, water_unit_weight)
    return block.factor_of_safety(cohesion, friction_angle, unit_weight)


def wetted_block(angle: ArrayLike, wetting_depth: ArrayLike) -> Block:
    """Return a column of unit width above the wetting front."""
    dip, none = np.radians(angle), np.zeros(())
    return Block(dip, np.asarray(wetting_depth, dtype=float), 1 / np.cos(dip), none, none)


def wedge_block(
    height: ArrayLike,
    angle: ArrayLike,
    joint_dip: ArrayLike,
    crack_depth: ArrayLike,
    crack_filling: ArrayLike,
    water_unit_weight: float = 9.81,
) -> Block:
    """Return the wedge between the face, the joint and the crack."""
    dip, face = np.radians(joint_dip), np.tan(np.radians(angle))
    rise = np.subtract(height, np.maximum(crack_depth, 0))
    run = rise / np.tan(dip)
    top = np.minimum(height, run * face)  # of the crack
    area = np.where(np.greater(angle, joint_dip), run * (top - rise / 2) - top**2 / (2 * face), 0)
    head, length = np.clip(crack_filling, 0, 1) * (top - rise), rise / np.sin(dip)
    push, lift = water_unit_weight * head**2 / 2, water_unit_weight * head * length / 2
    return Block(dip, area, length, lift + push * np.sin(dip), push * np.cos(dip))


def _check_angle(name: str, degrees: ArrayLike) -> None:
    # An array may be the tails of a distribution; its middle shows whether it is an angle.
    if not 0 < (middle := np.median(np.asarray(degrees, dtype=float))) <= 90:
        raise InputError(f"{name} is {middle:g}; it must be above 0 and at most 90 degrees")
