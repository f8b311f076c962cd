"""The risk of a register's slopes: the probability of failure times how much a failure matters."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import ndtr

from riskkit.errors import InputError, unknown_name
from riskkit.io import Column, name_key, read_columns
from riskkit.studies.earthworks._costs import passengers_a_day
from riskkit.studies.earthworks._interventions import FAR, SAFE, Interventions


@dataclass(frozen=True, eq=False)
class Risks:
    """The risk of the slopes that the screening keeps, whether or not a rule fits them.

    Attributes
    ----------
    betas
        By slope, for each that has an index.
    removed
        For each option, in per cent of the risk of all those slopes.
    basis, caveats
        What stands for the consequence of a failure, and what was assumed, in words.
    """

    betas: pd.Series
    removed: pd.Series
    basis: str
    caveats: list[str]


def risks_of(found: Interventions, column: str | None) -> Risks:
    """Weigh each probability by a column of the register, or else by the passengers a day."""
    kept = found.slopes[~found.slopes["outcome"].isin([SAFE, FAR]) & found.slopes["beta"].notna()]
    # A repeated name is a faulty row, which must not stand in for the sound one.
    sound_first = kept.sort_values("reason", key=lambda text: text != "", kind="stable")
    kept = sound_first.drop_duplicates("slope_id").sort_index()
    weights = (_column(kept, column) if column else passengers_a_day(kept)).astype(float)
    basis, caveats = (column or "passengers a day").replace("_", " "), []
    if not (weights > 0).any():
        if column and len(kept):
            raise InputError(f"consequence names {column}, but no slope that needs work has one")
        weights[:], basis = 1.0, ""
    if unknown := weights.isna().sum():
        caveats.append(f"Slopes with no {basis} recorded take the median: {unknown:,} of them.")
    if none := (weights == 0).sum():
        caveats.append(
            f"Slopes whose {basis} is 0 count as no risk, so are funded only if they must be: "
            f"{none:,} of them."
        )
    weights = weights.fillna(weights.median()).set_axis(kept["slope_id"])
    betas = kept["beta"].set_axis(kept["slope_id"]).rename("reliability index")
    total = float((ndtr(-betas) * weights).sum()) or 1.0
    removed = found.options["failures_avoided"] * found.options["slope_id"].map(weights)
    return Risks(betas, 100 * removed.astype(float) / total, basis, caveats)


def _column(slopes: pd.DataFrame, name: str) -> pd.Series:
    if not any(name_key(header).startswith(name_key(name)) for header in slopes.columns):
        raise unknown_name("consequence", name, slopes.columns)
    table = slopes.copy()
    table.attrs = {"source": "the register"}
    wanted = [Column(name, "number", blanks=True, minimum=0)]
    read = read_columns(table, wanted, keep_others=True, allow_empty=True)
    return read[name].set_axis(slopes.index)
