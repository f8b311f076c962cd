"""The stability and reliability of slopes: planar, rotational and wedge failure.

A `Slope` is any layered cross-section, for `bishop` and `reliability`. An `Earthwork` is the
simple shape that a register describes, for `assess`, `fragility` and `assess_register`.
"""

from riskkit.slopes._assessment import Assessment, assess, fragility
from riskkit.slopes._earthwork import Earthwork, Soil
from riskkit.slopes._genetic import genetic_search
from riskkit.slopes._planar import infinite_slope, rock_wedge
from riskkit.slopes._register import assess_register, read_register
from riskkit.slopes._rotational import bishop, limit_state, reliability, try_circles
from riskkit.slopes._section_files import read_section
from riskkit.slopes._slip import Slip, SlipReliability
from riskkit.slopes._slope import Layer, Slope
from riskkit.slopes._soil_files import read_soil_table, read_soils

__all__ = [
    "Assessment",
    "Earthwork",
    "Layer",
    "Slip",
    "SlipReliability",
    "Slope",
    "Soil",
    "assess",
    "assess_register",
    "bishop",
    "fragility",
    "genetic_search",
    "infinite_slope",
    "limit_state",
    "read_section",
    "read_soil_table",
    "read_soils",
    "reliability",
    "rock_wedge",
    "try_circles",
]
