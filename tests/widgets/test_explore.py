import numpy as np
import pytest
from scipy import stats
from things import MATRIX, SLOPE, SYSTEM, THINGS, TREE, WEIGHTS

from riskkit import InputError, ahp, explore, fuzzy, slopes
from riskkit import distributions as d
from riskkit.faulttree import FaultTree, occurrence, weibull
from riskkit.widgets import Handle


@pytest.mark.parametrize("name", ["weights", "distribution", "system", "tree", "slope"])
def test_every_handle_goes_where_it_is_put_and_the_edits_replay(name, tmp_path):
    explorer = explore(THINGS[name])
    opening = explorer.summary
    for label in [label for label, mark in explorer.marks.items() if isinstance(mark, Handle)]:
        handle = explorer.marks[label]
        to_pixels = handle.ax.transData
        step = [-5 * ("x" in handle.along), -3 * (handle.along == "y")]
        wanted = to_pixels.transform((handle.x, handle.y)) + step
        explorer.use(label, *to_pixels.inverted().transform(wanted).tolist())
        assert explorer.error is None, label
        moved, axis = explorer.marks[label], int(handle.along == "y")
        if label not in ("Depth of the slip",):  # which moves only at right angles to its chord
            assert to_pixels.transform((moved.x, moved.y))[axis] == pytest.approx(
                wanted[axis], abs=1
            )
    edited, saved = explorer.summary, explorer.save_settings(tmp_path / "edits.yaml")
    explorer.reset()
    assert explorer.summary == opening != edited
    explorer.load_settings(saved)
    assert explorer.summary == edited


def test_typed_weights_stay_as_typed_beside_their_shares():
    explorer = explore(dict.fromkeys(WEIGHTS, 0.25))
    control = explorer.controls["weights"]
    for name, number in zip(WEIGHTS, (0.4, 0.3, 0.2, 0.1), strict=True):
        control.numbers[name].value = number
    assert explorer.value.tolist() == pytest.approx([0.4, 0.3, 0.2, 0.1])
    control.numbers["cost"].value = 1.1
    assert [box.value for box in control.numbers.values()] == [0.4, 0.3, 0.2, 1.1]
    assert control.sliders["cost"].value == 0.55
    control.numbers["cost"].value = -1
    assert ("from 0 up" in explorer.error, control.numbers["cost"].value) == (True, 1.1)


def test_the_one_wrong_judgment_is_marked_and_mended_in_its_cell():
    explorer = explore(MATRIX)
    marked = [label for label, cell in explorer.marks.items() if "imply" in cell.text]
    assert marked == ["safety against cost", "cost against safety"]
    explorer.use("cost against safety", choice="1/8")
    assert explorer.value.loc["safety", "cost"] == 8
    assert ahp.priorities(explorer.value).weights.tolist() == pytest.approx(
        np.divide([8, 4, 2, 1], 15)
    )
    assert not any("imply" in cell.text for cell in explorer.marks.values())


def test_a_matrix_without_names_and_with_a_gap():
    explorer = explore(np.array([[1, np.nan, 4], [np.nan, 1, 2], [0.25, 0.5, 1]]))
    first, second, _ = explorer.value.index
    assert explorer.marks[f"{first} against {second}"].text == "Not judged"
    assert explorer.controls["judgments"].judgment.label == "not judged"
    explorer.use(f"{first} against {second}", choice="2")
    assert (explorer.error, explorer.value.iloc[1, 0]) == (None, 0.5)


@pytest.mark.parametrize(
    "given",
    [
        stats.norm(3, 1),
        d.lognormal(3, 1),
        d.weibull(3, 1),
        d.gumbel(3, 1),
        stats.gamma(9, 0, 1 / 3),
        stats.beta(3, 7, scale=10),
    ],
    ids=lambda given: given.dist.name,
)
def test_a_distribution_keeps_its_family_and_bounds(given):
    explorer = explore(given)
    explorer.use("Spread", 3.5)
    explorer.use("Mean", 4)
    value = explorer.value
    assert (value.mean(), value.std()) == pytest.approx((4, 0.5))
    assert (value.dist.name, value.support()) == (given.dist.name, given.support())


@pytest.mark.parametrize(
    "thing", ["a", stats.poisson(3), stats.cauchy(), stats.norm, {"a": "b"}, {}]
)
def test_what_cannot_be_explored_is_refused(thing):
    with pytest.raises(InputError):
        explore(thing)


def test_corners_push_each_other_and_cells_change_or_add_rules():
    explorer = explore(fuzzy.System(SYSTEM.inputs, SYSTEM.outputs, SYSTEM.rules[:-1]))
    explorer.use("wear is medium: left", 6)
    assert explorer.value.inputs[0].term("medium").parameters == (6, 6, 10)
    explorer.use("wear is low and traffic is high", choice="high")
    explorer.use("wear is high and traffic is high", choice="low")
    assert str(explorer.value.rules[2]) == "if wear is low and traffic is high then risk is high"
    assert str(explorer.value.rules[8]) == "if wear is high and traffic is high then risk is low"
    explorer.use("The surface", 1, 100)
    assert "fires at 0.800" in explorer.marks["wear is low and traffic is high"].text


def test_a_gaussian_sugeno_system_of_one_input():
    terms = [fuzzy.Term(name, "gaussmf", (2, centre)) for name, centre in (("new", 0), ("old", 10))]
    rules = ["if age is new then cost is none", "if age is old then cost is all"]
    cost = fuzzy.Variable("cost", (0, 1), {"none": 0, "all": 1})
    explorer = explore(fuzzy.System([fuzzy.Variable("age", (0, 10), terms)], [cost], rules))
    explorer.use("age is new: width", 3)
    assert explorer.value.inputs[0].terms[0].parameters == (3, 0)
    explorer.controls["variable"].widget.value = "cost"
    explorer.use("cost is all: value", 0.5)
    explorer.use("The point", 10)
    assert explorer.result.explanation.outputs["cost"] == pytest.approx(
        0.5 / (1 + np.exp(-100 / 18))
    )


def test_a_rate_is_edited_as_a_rate_and_gates_fold():
    explorer = explore(TREE)
    assert explorer.marks["pumps"].text == "Probability 0.028"  # 3 p^2 - 2 p^3
    explorer.use("Most likely", 0.6)
    expected = TREE.with_events({"storm": occurrence(d.pert(0.1, 0.6, 0.8))})
    assert explorer.value.probability() == pytest.approx(expected.probability())
    explorer.use("A duty pump fails")
    explorer.use("Maximum", 1.4)
    assert explorer.settings.estimates["A"] == [0.1, 0.1, 1, "pert"]
    explorer.use("drainage")
    assert "pumps" not in explorer.marks


def test_a_long_tree_is_paged_and_other_models_are_called_approximate():
    events = {f"e{k}": 0.01 for k in range(30)} | {"e0": weibull(10, 2), "on": True}
    explorer = explore(FaultTree({"top": f"on and ({' or '.join(list(events)[:-1])})"}, events))
    assert "only approximates e0" in explorer.summary
    assert "e0" in explorer.marks  # the picked event is on show
    assert "e29" not in explorer.marks
    explorer.use("Lines below")
    explorer.use("Lines below")
    explorer.use("e29")
    assert (explorer.error, explorer.marks["Maximum"].x) == (None, 0.01)


def test_the_slope_on_show_is_the_one_that_python_analyses():
    explorer = explore(SLOPE)
    explorer.use("The whole water table", y=explorer.marks["The whole water table"].y + 0.25)
    explorer.use("Load 1, left edge", 21)
    explorer.use("Mean", 8)
    fill = slopes.Layer(None, d.lognormal(8, 2), d.normal(30, 3), 20)
    water = np.add(SLOPE.water_table, [0, 0.25])
    same = slopes.Slope(SLOPE.ground, [fill, SLOPE.layers[1]], water, loads=[(21, 27, 30)])
    slip = explorer.result.slip
    assert slip.factor_of_safety == pytest.approx(slopes.bishop(same).factor_of_safety)
    assert slip.beta == pytest.approx(slopes.reliability(same, slip.circle).beta)
    explorer.use("Left end of the slip", 40)
    assert "cannot pass" in explorer.error


def test_a_dry_slope_facing_left_gains_water_and_a_load():
    ground = [(-50, 10), (-20, 10), (0, 0), (20, 0)]
    explorer = explore(slopes.Slope(ground, [slopes.Layer(None, 10, 30, 20)], crack_depth=1))
    for action in ("add_water", "add_load"):
        before = explorer.result.slip.factor_of_safety
        explorer.controls[action].widget.click()
        assert explorer.result.slip.factor_of_safety < before, explorer.error


def test_a_distribution_that_cannot_be_negative_stays_so():
    life = explore(stats.expon(scale=10))
    life.use("Mean", 5)
    assert (life.value.support()[0], life.value.mean(), life.value.std()) == pytest.approx(
        (0, 5, 10)
    )
    cut = explore(stats.truncnorm(-2, 2, 10, 5))
    cut.use("Mean", 5)
    assert "would reach below 0" in cut.error


def test_large_numbers_are_written_in_full():
    assert explore(stats.norm(12960, 1956)).summary.startswith(
        "Mean 12,960, standard deviation 1956."
    )
