"""The loads and the water that notebook 05's parameters put on a slope."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskkit import distributions, slopes
from riskkit.errors import InputError


def load_strip(settings: Any) -> tuple[float, float]:
    """The load's edges, back from the crest's: by default centred, or at the edge of a cutting."""
    start = settings.load_offset
    if start is None:
        spare = settings.crest_width - settings.load_width
        start = spare / 2 if settings.slope_type == "Embankment" else 0.0
    return start, start + settings.load_width


def crest_loads(settings: Any) -> list[tuple[float, float, Any]]:
    for name in ("crest_load", "crest_load_cov", "load_width"):
        if getattr(settings, name) < 0:
            raise InputError(f"{name} is {getattr(settings, name):g}; it cannot be negative")
    if not settings.crest_load:
        return []
    return [(*load_strip(settings), _pressure(settings.crest_load, settings.crest_load_cov))]


def edited_section(
    slope: slopes.Slope, rise: float, loads: list[list[float]] | None
) -> slopes.Slope:
    """The section with its water raised, and with other loads in place of its own."""
    if loads is not None:
        if any(len(load) not in (3, 4) for load in loads):
            raise InputError(
                "each of section_loads must be [x_from, x_to, pressure], then optionally the "
                "pressure's coefficient of variation"
            )
        slope = replace(slope, loads=[(a, b, _pressure(*rest)) for a, b, *rest in loads])
    if not rise:
        return slope
    lines, water = slope.outline, water_levels(slope)
    ground = lines["tops"][0]
    x = np.union1d(lines["x"], _meetings(lines["x"], water + rise - ground))
    water, ground = (np.interp(x, lines["x"], line) for line in (water, ground))
    raised = np.minimum(water + rise, np.maximum(ground, water))  # never out of the ground
    return replace(slope, water_table=np.column_stack([x, raised]))


def water_levels(slope: slopes.Slope) -> np.ndarray:
    """The water table along the outline. If there is none, it starts at the toe."""
    water, ground = slope.outline["water"], slope.outline["tops"][0]
    return water if len(water) else np.full(len(ground), ground.min())


def _pressure(mean: float, cov: float = 0.0) -> Any:
    return distributions.lognormal(mean, cov=cov) if mean > 0 and cov else mean


def _meetings(x: np.ndarray, gap: np.ndarray) -> np.ndarray:
    k = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    return x[k] + (x[k + 1] - x[k]) * gap[k] / (gap[k] - gap[k + 1])
