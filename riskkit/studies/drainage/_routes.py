"""Track sections summed to routes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskkit.faulttree import Simulation
from riskkit.studies.drainage._sites import Site

ONE_ROUTE = "All sections"


def sum_to_routes(
    sites: Mapping[str, Site], simulations: Mapping[str, Simulation], ranking: pd.DataFrame
) -> pd.DataFrame:
    """A row for each route. `ranking` is that of `faulttree.rank_sites`."""
    rows = {}
    for route, own in ranking.groupby(lambda site: sites[site].route or ONE_ROUTE, sort=False):
        length = sum(sites[site].section_length for site in own.index)
        low, high = np.percentile(sum(simulations[site].samples for site in own.index), [5, 95])
        chances = own["mean"].clip(upper=1)  # which a sum of probabilities can pass
        rows[route] = {
            "sections": len(own),
            "length (m)": length,
            "expected to fail": own["mean"].sum(),
            "5th percentile": low,
            "95th percentile": high,
            "expected for each km": 1000 * own["mean"].sum() / length,
            "any fails, if independent": 1 - np.prod(1 - chances.to_numpy()),
            "any fails, if together": chances.max(),
            "worst section": own.index[0],
            "risk": own["risk"].sum() if "risk" in own else np.nan,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").dropna(axis=1, how="all")
    score = "risk" if "risk" in table else "expected to fail"
    return table.sort_values(score, ascending=False, kind="stable").rename_axis("route")
