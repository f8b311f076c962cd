"""Explorers: a picture with handles, beside controls, over a notebook's own parameters."""

from riskkit.widgets._controls import (
    Action,
    Choice,
    Control,
    Pick,
    Slider,
    Toggle,
    labelled,
    offer,
    plain_label,
    wrapping_row,
)
from riskkit.widgets._distributions import Histogram, MeanAndSpread, ThreePoints
from riskkit.widgets._explorer import Explorer
from riskkit.widgets._fuzzy import RuleTable, Surface, TermCurves
from riskkit.widgets._judgments import JudgmentGrid, Judgments
from riskkit.widgets._marks import Handle, Region
from riskkit.widgets._ranking_bars import RankingBars
from riskkit.widgets._slopes import Section
from riskkit.widgets._steps import Steps
from riskkit.widgets._things import explore as explore
from riskkit.widgets._trees import TreeOutline
from riskkit.widgets._uploads import TABLE_FILES, SortedUpload, Upload
from riskkit.widgets._view import Panel, Panels, Span, View
from riskkit.widgets._weights import WeightBars, Weights

__all__ = [
    "Action",
    "Choice",
    "Control",
    "Explorer",
    "Handle",
    "Histogram",
    "JudgmentGrid",
    "Judgments",
    "MeanAndSpread",
    "Panel",
    "Panels",
    "Pick",
    "RankingBars",
    "Region",
    "RuleTable",
    "Section",
    "Slider",
    "Steps",
    "Surface",
    "TermCurves",
    "ThreePoints",
    "Toggle",
    "TreeOutline",
    "Upload",
    "View",
    "WeightBars",
    "Weights",
]
