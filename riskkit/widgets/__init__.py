"""Explorers: controls over the same functions and parameters that the notebooks use."""

from riskkit.widgets._controls import (
    Choice,
    Control,
    Slider,
    Toggle,
    Weights,
    labelled,
    offer,
    plain_label,
    wrapping_row,
)
from riskkit.widgets._explorer import Explorer
from riskkit.widgets._judgments import Judgments
from riskkit.widgets._ranking_bars import RankingBars
from riskkit.widgets._uploads import TABLE_FILES, SortedUpload, Upload
from riskkit.widgets._view import View

__all__ = [
    "Choice",
    "Control",
    "Explorer",
    "Judgments",
    "RankingBars",
    "Slider",
    "Toggle",
    "Upload",
    "View",
    "Weights",
]
