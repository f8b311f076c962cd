"""Markov chains fitted to histories of inspections, beside R's msm."""

import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

from benchmarks.harness import Absent, Job, Peer, close, reference

STATES = [9, 8, 7, 6, 5, 4, 3]
FALLS = [(state, state - by) for state in STATES for by in (1, 2) if state - by >= 3]
MOST_BYTES = 4e9

# msm's default search: on these pairs it is quicker, and ends higher, than with fnscale.
_MSM = """
suppressMessages(library(msm))
pairs <- read.csv(commandArgs(TRUE)[1])
allowed <- outer(1:7, 1:7, function(i, j) (j - i) %in% 1:2) * 1
fit <- msm(state ~ time, asset, data = pairs, qmatrix = allowed, gen.inits = TRUE)
cat(format(fit$minus2loglik, digits = 12))
"""


def massachusetts_falls(history):
    """Consecutive years up to 2011 with no rise, each pair as an asset of its own."""
    import pandas as pd

    step = history.groupby("asset")[["time", "state"]].diff()
    second = np.flatnonzero((step["time"] == 1) & (step["state"] <= 0) & (history["time"] <= 2011))
    rows = history.iloc[np.c_[second - 1, second].ravel()]
    asset = np.repeat(np.arange(len(second)), 2)
    return pd.DataFrame({"asset": asset, "time": rows["time"].array, "state": rows["state"].array})


def _falls():
    from riskkit.deterioration import read_history

    return massachusetts_falls(read_history(reference("histories/massachusetts-bridges.csv.gz")))


def massachusetts(size):
    from riskkit.deterioration import fit_states

    history = _falls()
    return lambda: -2 * fit_states(history, STATES, FALLS).log_likelihood


def peer_massachusetts(size):
    history, folder = _falls(), tempfile.TemporaryDirectory()
    history.assign(state=10 - history["state"]).to_csv(Path(folder.name) / "pairs.csv")

    def call():
        command = [
            "Rscript",
            "-e",
            _MSM,
            str(Path(folder.name) / "pairs.csv"),
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if "no package called" in done.stderr:
            raise Absent("R has no msm; install r-cran-msm")
        done.check_returncode()
        return float(done.stdout)

    return call


def national(size):
    from benchmarks.worker import peak_memory
    from riskkit.deterioration import fit_states
    from tools.invent.histories import massachusetts as truth
    from tools.invent.histories import simulate

    model = truth()
    history = simulate(model, size, range(1995, 2025), seed=0)

    def call():
        with warnings.catch_warnings(action="error"):
            fitted = fit_states(history, STATES)
        if not np.allclose(fitted.probabilities(1), model.probabilities(1), atol=0.003):
            raise AssertionError("the fit does not recover the chain that made the history")
        if peak_memory() > MOST_BYTES:
            raise AssertionError(f"the fit took {peak_memory() / 1e9:.1f} GB")
        return fitted.log_likelihood

    return call


JOBS = [
    Job(
        "massachusetts",
        "A Markov chain fitted to 11 years of Massachusetts's bridges",
        massachusetts,
        peer=Peer("msm", peer_massachusetts, close(rtol=0, atol=0.01), program="Rscript"),
    ),
    Job(
        "national",
        "A Markov chain fitted to 600,000 assets over 30 years",
        national,
        size=600_000,
        repeat=False,
    ),
]
