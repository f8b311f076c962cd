"""A tornado and Sobol indices from a notebook's settings."""

import math
from dataclasses import dataclass
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskkit import InputError, RiskkitWarning, io
from riskkit.errors import warn
from riskkit.notebook import NotebookSettings, sensitivity
from riskkit.plots.sensitivity import plot_sensitivity
from riskkit.studies import waterway


@dataclass(frozen=True)
class Settings(NotebookSettings):
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    count: int = 2
    name: str = "a"
    costs: dict[int | str, float] | None = None
    soils: dict[str, dict[str, float | str]] | None = None


def test_ishigami():
    def output(s):
        return math.sin(s.x) + 7 * math.sin(s.y) ** 2 + 0.1 * s.z**4 * math.sin(s.x)

    x, y, xz = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    ranges = dict.fromkeys("xyz", (-math.pi, math.pi))
    found = sensitivity(Settings(), ranges, output, samples=1024).sobol.sort_index()
    for order, parts in {"first_order": [x, y, 0], "total": [x + xz, y, xz]}.items():
        exact = np.divide(parts, x + y + xz)
        assert np.allclose(found[order], exact, atol=0.03)
        assert (found[f"{order}_low"] < exact).all()
        assert (exact < found[f"{order}_high"]).all()
        assert (found[f"{order}_high"] - found[f"{order}_low"] < 0.2).all()


def test_a_tornado_by_hand_and_the_seed():
    def run(seed):
        ranges = {"x": (0, 3), "y": stats.norm(0, 1), "z": (0, 1)}
        return sensitivity(Settings(x=1), ranges, lambda s: s.x - 2 * s.y, samples=16, seed=seed)

    found = run(1)
    assert list(found.tornado.index) == ["y", "x", "z"]
    expected = [[1 + 3.2897, 1 - 3.2897], [0, 3], [1, 1]]
    assert np.allclose(found.tornado[["at_low", "at_high"]], expected, atol=1e-4)
    assert (found.sobol.loc["z"] == 0).all()
    pd.testing.assert_frame_equal(found.table, run(1).table, check_exact=True)
    assert not found.sobol.equals(run(2).sobol)
    swings, _ = plot_sensitivity(found)
    assert [bar.get_width() for bar in swings.patches[:3]] == pytest.approx([3.2897, -1, 0], 1e-4)
    plt.close("all")


@pytest.mark.parametrize("given", [(1, 4), stats.uniform(0.5, 4), stats.randint(1, 5)])
def test_whole_numbers_stay_whole_and_are_as_likely(given):
    found = sensitivity(Settings(), {"count": given}, lambda s: len(range(s.count)))
    assert found.outputs.value_counts().to_dict() == dict.fromkeys([1, 2, 3, 4], 128)
    assert found.sobol.loc["count", "total"] == pytest.approx(1, abs=0.1)


def test_entries_of_mappings_vary_alone():
    settings = Settings(costs={2030: 1.0, "No. 2": 5.0, "kept": 100.0})
    ranges = {"costs.2030": (0, 2), "costs.No. 2": (4, 7), "soils.Clay.cohesion": (10, 30)}
    found = sensitivity(
        settings, ranges, lambda s: sum(s.costs.values()) + s.soils["Clay"]["cohesion"], samples=16
    )
    assert "126 at the settings (with the median for soils.Clay.cohesion)" in repr(found)
    assert found.tornado["swing"].tolist() == [20, 3, 2]
    assert settings.costs[2030] == 1


def test_the_waterway_study():
    weights = {"Severity": 0.6, "Occurrence": 0.3, "Detection": 0.1}
    settings = waterway.Settings.default(weights=weights)
    values = waterway.analyse(settings).ranking.values.loc["FM7"]
    ranges = {"weights.Severity": (0.2, 0.9), "trials": (100, 200)}
    found = sensitivity(
        settings, ranges, lambda s: waterway.analyse(s).ranking.scores["FM7"], samples=16
    )
    assert found.tornado["at_low"].iloc[0] == pytest.approx(values @ [0.2, 0.3, 0.1] / 0.6)
    assert found.sobol.loc["trials", "total"] == 0
    with pytest.raises(InputError, match=r"with weights\.Severity = -1: .*Narrow the ranges"):
        sensitivity(
            settings, {"weights.Severity": (-1, 1)}, lambda s: len(waterway.analyse(s).table)
        )


def test_an_output_that_does_not_move():
    found = sensitivity(Settings(), {"x": (0, 1)}, lambda s: s.x + 0.3 - s.x, samples=16)
    assert repr(found) == "Output does not move over these ranges: it stays at 0.3."
    assert plot_sensitivity(found)[1].texts[0].get_text() == "The output does not move"
    plt.close("all")


def test_warnings_come_as_one():
    def output(s):
        if s.x > 0.5:
            warn(f"{s.x} is high")
            io.record("a.csv", "row", "odd", warn=True)
        return s.x

    with pytest.warns(RiskkitWarning, match="17 of 34 .* x = 1: 1.0 is high, a.csv: odd") as seen:
        sensitivity(Settings(), {"x": (0, 1)}, output, samples=16)
    assert len(seen) == 1


def test_a_fault_in_the_output_keeps_its_kind_and_gains_the_values():
    with pytest.raises(ZeroDivisionError, match="failed with x = 0"):
        sensitivity(Settings(), {"x": (0, 1)}, lambda s: 1 / s.x)


def test_in_a_kernel_the_bar_ends_as_it_began(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=None))
    for name in ("display", "update"):
        monkeypatch.setattr(
            f"IPython.display.DisplayHandle.{name}", lambda _, data, raw: shown.append(data)
        )
    sensitivity(Settings(), {"x": (0, 1)}, lambda s: s.x, samples=16)
    assert shown[0] == shown[-1] == {"text/plain": "34 evaluations"}
    assert "0/34" in shown[1]["text/plain"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ranges": {}}, "at least one"),
        ({"ranges": {"cuont": (1, 2)}}, "did you mean 'count'"),
        ({"ranges": {"costs.rial": (1, 2)}}, "did you mean 'rail'"),
        ({"ranges": {"costs": (1, 2)}}, "cannot take a range"),
        ({"ranges": {"name": (1, 2)}}, "name is text"),
        ({"ranges": {"x.a": (1, 2)}}, "no entries"),
        ({"ranges": {"x": (1, 2), "X": (1, 2)}}, "the same parameter"),
        ({"ranges": {"x": (2, 1)}}, "must rise"),
        ({"ranges": {"x": [1, 2, 3]}}, "a pair of numbers"),
        ({"ranges": {"x": stats.norm(0, -1)}}, "valid parameters"),
        ({"ranges": {"count": (0.5, 2)}}, "whole number"),
        ({"samples": 100}, "power of 2"),
        ({"output": "x"}, "must be a function"),
        ({"output": lambda s: [s.x]}, "one number, not a list"),
        ({"output": lambda s: math.inf if s.x == 1 else 0}, "with x = 1: the output is inf"),
    ],
)
def test_faults_are_named(changes, message):
    arguments = {"ranges": {"x": (0, 1)}, "output": lambda s: s.x} | changes
    with pytest.raises(InputError, match=message):
        sensitivity(Settings(costs={"rail": 1.0}), **arguments)
