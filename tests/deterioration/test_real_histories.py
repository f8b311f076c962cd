"""Real histories, read in place, against R's msm 1.7, ReLife 3.0.0 and what happened."""

import numpy as np
import pandas as pd
import pytest
from conftest import REFERENCE, ROOT

from benchmarks.jobs.histories import FALLS, STATES, massachusetts_falls
from riskkit import deterioration, io, planning
from tools.count_history import counts_of

FOLDER, POOR = REFERENCE / "histories", [4, 3]
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="no ../shared/reference/histories")


@pytest.fixture(scope="module")
def massachusetts():
    return deterioration.read_history(FOLDER / "massachusetts-bridges.csv.gz")


@pytest.fixture(scope="module")
def maryland():
    return pd.read_csv(FOLDER / "maryland-bridges.csv.gz", dtype={"bridge": str})


def test_msm_cav():
    cav = pd.read_csv(FOLDER / "msm-cav.csv.gz").rename(columns={"PTNUM": "asset", "years": "time"})
    moves = [(1, 2), (1, 4), (2, 1), (2, 3), (2, 4), (3, 2), (3, 4)]
    model = deterioration.fit_states(cav, [1, 2, 3, 4], moves, exact=4)
    assert -2 * model.log_likelihood == pytest.approx(3968.798, abs=5e-4)
    rates = [0.12787, 0.04249, 0.22510, 0.34261, 0.04027, 0.13063, 0.30646]
    assert model.table["rate"].tolist() == pytest.approx(
        rates, abs=2e-5
    )  # msm stops a little short


def test_msm_massachusetts(massachusetts):
    model = deterioration.fit_states(massachusetts_falls(massachusetts), STATES, FALLS)
    # msm's search stops just short of the maximum: at 23261.1209 with its defaults.
    assert 23261.11 < -2 * model.log_likelihood <= 23261.1209


def test_massachusetts_from_2011(massachusetts):
    test = deterioration.backtest(massachusetts, STATES, 2011, 5, POOR)
    ours = test.table.loc["markov"]
    assert (test.assets, ours["observed"]) == (3966, 203)
    assert ours["auc"] >= 0.8 and ours["brier"] < test.table.at["no change", "brier"]
    assert test.table["expected"].round().tolist() == [287, 0, 292, 1420]  # as the manual says


def test_the_shipped_counts_are_those_of_the_real_file(massachusetts):
    shipped = (ROOT / "data/histories/massachusetts-counts.csv").read_bytes()
    assert io.csv_bytes(counts_of(massachusetts)) == shipped


@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
def test_massachusetts_rates_overpredict_maryland(massachusetts, maryland):
    history = deterioration.read_history(maryland.drop(columns="inspected"))
    test = deterioration.backtest(history, STATES, 2007, 10, POOR, learn_from=massachusetts)
    assert test.table.loc["markov", ["expected", "observed"]].round().tolist() == [440, 182]
    assert not test.covered


def test_fhwa_files_agree_with_a_table_that_was_made_from_them(maryland):
    history = deterioration.read_history(FOLDER / "fhwa-maryland-2017.txt.gz")
    theirs = maryland[maryland["year"] == 2017]
    theirs = theirs.set_axis("24-" + theirs["bridge"].str.lstrip("0 "))
    theirs = theirs[~theirs.index.duplicated(keep=False)]
    ours = deterioration.latest_states(history).loc[theirs.index]
    lowest = theirs[["deck", "superstructure", "substructure", "culvert"]].min(axis=1)
    assert len(ours) > 4900 and (ours["state"] == lowest.clip(lower=3)).all()
    for name, other in {
        "time": "inspected",
        "traffic": "adt",
        "latitude": "lat",
        "longitude": "lon",
    }.items():
        both = ours[name].notna() & theirs[other].notna()
        assert both.mean() > 0.95
        assert np.allclose(
            ours[name][both], theirs[other][both], rtol=0, atol=0.0051
        )  # theirs are rounded


def life(name, family):
    table = deterioration.read_lifetimes(FOLDER / f"relife-{name}.csv")
    return deterioration.fit_lifetimes(table["time"], table["failed"], table["entry"], family)


def test_relife_transformers():
    fit = life("transformers", "weibull")
    assert (fit.shape, 1 / fit.scale) == pytest.approx((3.46597, 0.0122785), 2e-6)


def test_relife_breakers_and_their_best_ages():
    fit = life("breakers", "gompertz")
    assert (fit.shape, 1 / fit.scale) == pytest.approx((0.00390781, 0.0757955), 1e-5)
    ages = [planning.replacement_age(fit.distribution, 10, c, 0.04).age for c in (900, 500, 100)]
    assert ages == pytest.approx([20.92, 25.55, 41.61], abs=0.005)
