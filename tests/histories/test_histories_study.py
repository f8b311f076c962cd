"""Notebook 08's pipeline, brief and explorers."""

import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning
from riskkit.notebook import data_path
from riskkit.studies import histories
from riskkit.studies.histories.explorers import backtest_explorer, outlook_explorer


def test_the_shipped_counts_give_the_findings_in_the_notebooks_text():
    result = histories.analyse(histories.Settings.default())
    assert result.backtest.table["expected"].round().tolist() == [287, 0, 292, 1420]
    caveats = histories.brief(result).caveats
    assert "too high in 9" in caveats[0] and "outcome in 5, so take it as too narrow" in caveats[0]


def test_a_history_of_assets_lists_each_one():
    file = data_path("histories/illustrative-bridges.csv")
    result = histories.analyse(histories.Settings.default(history_files=[file]))
    last = pd.read_csv(file).query("time == 2024")
    assert result.illustrative
    assert set(result.chances.index) == set(last["asset"][last["state"] > 4])
    assert result.poor_outlook.loc[2024].tolist() == [(last["state"] <= 4).sum()] * 2


def test_two_rounds_give_an_outlook_that_is_called_untested(tmp_path):
    rows = ["good,good"] * 60 + ["good,poor"] * 40
    (tmp_path / "a.csv").write_text(
        "id,2018,2020\n" + "".join(f"{k},{r}\n" for k, r in enumerate(rows))
    )
    settings = histories.Settings.default(history_files=[tmp_path], years=2)
    result = histories.analyse(settings)
    assert result.poor_outlook.iloc[-1, 0] == pytest.approx(64, 1e-4)
    with pytest.warns(RiskkitWarning, match="untested"):
        assert "untested" in histories.brief(result).recommendation[1]
    assert "too short" in backtest_explorer(settings).summary
    with pytest.raises(InputError, match="choose a later origin"):
        _ = histories.analyse(settings.replace(origin=2018)).backtest


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"poor": [5]}, "worst of the states"),
        ({"exact": ["gone"]}, "unknown state"),
        ({"covariates": ["trafic"]}, "unknown covariate"),
        ({"lifetimes_file": "absent.csv"}, "no such file"),
        ({"years": 0}, "from 1 to 200"),
    ],
)
def test_checking_the_inputs_finds_faults(change, message):
    with pytest.raises(InputError, match=message):
        histories.Settings.default(**change).read_inputs()


def test_dragging_the_share_of_poor_assets_finds_the_repairs_that_give_it():
    explorer = outlook_explorer(histories.Settings.default())
    explorer.use("Share poor", y=0.06)
    result = explorer.result
    assert explorer.settings.repair_factor > 1
    assert result.poor_outlook.iloc[-1, 0] / result.present.sum() == pytest.approx(0.06, abs=0.001)
