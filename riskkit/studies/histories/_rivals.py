"""Notebook 07's two rules, as a score for each asset in each state that it may come to be in."""

from typing import Any

import numpy as np
import pandas as pd

from riskkit import deterioration, ranking

RANKING, RISK_REMOVED = "weighted ranking", "risk removed for cost"


def rival_scores(
    assets: pd.DataFrame, actions: pd.DataFrame, states: list[Any]
) -> dict[str, pd.DataFrame]:
    """Scores by asset and state; the highest is funded first.

    The ranking is 07's default: equal weights on straight-line utilities of the state, the traffic
    and the detour (or else the exposure). The other is the benefit of 07's programme, for each unit
    of the cost of the cheapest action in that state.
    """
    others = assets[["traffic", "detour"] if "traffic" in assets else ["exposure"]]
    utility = ((others - others.min()) / (others.max() - others.min())).fillna(0)
    place = np.arange(len(states))
    today = deterioration.positions(assets["state"].unique(), states)
    span = (max(today) - min(today)) or 1
    total = utility.sum(axis=1).to_numpy()[:, None] + (place - min(today)) / span
    cheapest = actions.sort_values("cost", kind="stable").drop_duplicates("from")
    start, end = (np.array(deterioration.positions(cheapest[k], states)) for k in ("from", "to"))
    removed = np.zeros(len(states))
    removed[start] = ranking.likelihood_removed((start - end) / len(states)) / cheapest["cost"]
    matters = ranking.importance(utility.mean(axis=1)) / assets["size"]
    scores = {RANKING: total / (others.shape[1] + 1), RISK_REMOVED: np.outer(matters, removed)}
    return {name: pd.DataFrame(each, assets.index, states) for name, each in scores.items()}
