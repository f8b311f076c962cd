"""Illustrative histories of bridges and pumps. They describe no real asset."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskkit.deterioration import StateModel, fit_states, read_history
from riskkit.notebook import bundled

BRIDGES, PUMPS = 400, 300
YEARS = range(2010, 2025, 2)
ROADS = 9


def massachusetts() -> StateModel:
    """The chain that fits the shipped counts."""
    return fit_states(read_history(bundled() / "data/histories/massachusetts-counts.csv"))


def simulate(model: StateModel, assets: int, years: Sequence[float], seed: int) -> pd.DataFrame:
    """Inspect assets that follow `model`, starting from the mix of states that it was fitted to."""
    rng, mix = np.random.default_rng(seed), model.counts.sum(axis=1)
    states = [rng.choice(len(mix), assets, p=mix / mix.sum())]
    for gap in np.diff(years):
        steps = model.probabilities(gap).to_numpy().cumsum(axis=1)[:, :-1]
        states.append((rng.random((assets, 1)) > steps[states[-1]]).sum(axis=1))
    return pd.DataFrame(
        {
            "asset": np.repeat(np.arange(assets), len(years)),
            "time": np.tile(years, assets),
            "state": np.array(model.states)[np.transpose(states).ravel()],
        }
    )


def bridge_history(seed: int = 8) -> pd.DataFrame:
    """Bridges along roads that fan out from a town. Only their states come from the fit."""
    history, rng = simulate(massachusetts(), BRIDGES, YEARS, seed), np.random.default_rng([seed, 1])
    first = history.groupby("asset")["state"].first().to_numpy()
    distance = rng.uniform(0.02, 0.45, BRIDGES)
    bearing = rng.integers(ROADS, size=BRIDGES) * 2 * np.pi / ROADS + rng.normal(distance, 0.07)
    traffic = rng.lognormal(9.2 - 4 * distance, 1.0)
    bridges = pd.DataFrame(
        {
            "built": YEARS[0] - rng.gamma(6, 0.5 + 2.4 * (9 - first)).clip(1, 130).astype(int),
            "deck_area_m2": (rng.lognormal(3.2, 0.7, BRIDGES) * traffic**0.3).round().astype(int),
            "traffic": traffic.round(-1).astype(int),
            "detour_km": rng.gamma(2, 1 + 8 * distance).round().clip(min=1).astype(int),
            "latitude": (42.3 + 0.74 * distance * np.sin(bearing)).round(4),
            "longitude": (-72.0 + distance * np.cos(bearing)).round(4),
        }
    )
    history = history.join(bridges, on="asset")
    return history.assign(asset=history["asset"].map(lambda k: f"B{k + 1:03}"))


def pump_lifetimes(seed: int = 8) -> pd.DataFrame:
    """Records kept for 15 years, which know nothing of the pumps that had failed before."""
    rng = np.random.default_rng(seed)
    life, entry = 30 * rng.weibull(3, 4 * PUMPS), rng.integers(0, 31, 4 * PUMPS)
    life, entry = (each[life > entry + 0.1][:PUMPS] for each in (life, entry))
    names = [f"P{k + 1:03}" for k in range(PUMPS)]
    time, failed = np.minimum(life, entry + 15).round(1), (life <= entry + 15).astype(int)
    return pd.DataFrame({"pump": names, "time": time, "failed": failed, "entry": entry})
