"""The analytic hierarchy process: priorities from pairwise judgments.

A comparison matrix says, in row A and column B, how many times as much A matters as B.
"""

from riskkit.ahp._advice import advise
from riskkit.ahp._completion import check_linked
from riskkit.ahp._consistency import random_index
from riskkit.ahp._experts import combine_judgments, combine_priorities
from riskkit.ahp._hierarchy import Synthesis, synthesise
from riskkit.ahp._matrix import comparison_matrix, revise
from riskkit.ahp._priorities import ManyPriorities, Priorities, many_priorities, priorities
from riskkit.ahp._reading import read_matrices, read_matrix
from riskkit.ahp._scale import SCALE, format_judgment
from riskkit.ahp._uncertainty import smaa

__all__ = [
    "SCALE",
    "ManyPriorities",
    "Priorities",
    "Synthesis",
    "advise",
    "combine_judgments",
    "combine_priorities",
    "comparison_matrix",
    "format_judgment",
    "many_priorities",
    "priorities",
    "random_index",
    "read_matrices",
    "read_matrix",
    "revise",
    "smaa",
    "synthesise",
]
