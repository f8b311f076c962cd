from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st

from riskkit import InputError
from riskkit.io._parameters import read_parameters, typed_value, write_parameters
from riskkit.notebook import NotebookSettings, find_notebook
from riskkit.studies import waterway


@dataclass(frozen=True)
class Example(NotebookSettings):
    rate: float = 1.0
    trials: int = 1
    column: str | None = None
    names: list[str] | None = None
    weights: dict[str, float] | None = None
    method: Literal["a", "b"] = "a"


scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
tricky = st.sampled_from(["010", "no", "None", "1e3", "1_000", "12:30", "2020-01-01", "1/3", "~"])
values = st.recursive(
    scalars | tricky,
    lambda inner: st.lists(inner) | st.dictionaries(st.text() | tricky, inner),
    max_leaves=8,
)


@given(values)
def test_any_literal_survives_a_parameter_file(tmp_path, value):
    path = write_parameters(tmp_path / "p.yaml", {"value": value}, "heading")
    assert repr(read_parameters(path)["value"]) == repr(value)


def test_yaml_makes_no_guesses(write):
    text = "a: 010\nb: NO\nc: 1e6\nd: 12:30\ne: 2020-01-01\nf: None\ng: 1_000\n"
    expected = ["010", "NO", 1e6, "12:30", "2020-01-01", None, 1000]
    assert list(read_parameters(write(text.encode("utf-16"))).values()) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2: a is given twice"),
        ("a: &x [1]\nb: *x", "line 2: aliases and tags"),
        ("a: !!python/name:len", "aliases and tags"),
        ("a: [1\nb: 2", "line 2"),
        ("a: " + "[" * 5000, "nested too deeply"),
        ("- 1", "name: value"),
    ],
    ids=range(6),
)
def test_bad_parameter_files_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_parameters(write(text))


def test_paths_start_from_the_parameter_file(write, tmp_path):
    read = read_parameters(write("a_file: x.csv\nb_files: [y.csv]\nc_file: null"))
    paths = [str(tmp_path / name) for name in ("x.csv", "y.csv")]
    assert read == {"a_file": paths[0], "b_files": paths[1:], "c_file": None}


def test_the_template_is_a_parameter_file_of_notebook_01():
    template = read_parameters(ROOT / "data" / "templates" / "illustrative-parameters.yaml")
    result = waterway.analyse(waterway.Settings.default(**template))
    assert result.synthesis.matrices["goal"].matrix.loc["Safety", "Traffic"] == 2


def test_typed_text_stays_text_where_the_default_is_text():
    assert typed_value("1.10", "column", "id", "") == "1.10"
    assert typed_value("1.10", "rate", 0.5, "") == 1.1
    assert typed_value("None", "fmea_file", "x.csv", "") is None


def test_settings_hold_plain_values():
    settings = Example(np.float64(2), 1e3, 2019, Path("x"), {"a": np.int64(1)})
    assert repr(list(settings.parameters.values())) == "[2.0, 1000, '2019', ['x'], {'a': 1.0}, 'a']"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": "0,5"}, "rate must be a number, not '0,5'"),
        ({"rate": True}, "rate must be a number"),
        ({"rate": float("nan")}, "rate must be a number"),
        ({"trials": 1.5}, "whole number"),
        ({"weights": {"a": "x"}}, "each value a number"),
        ({"method": "c"}, "one of a, b"),
        ({"trails": 1}, "did you mean 'trials'"),
    ],
)
def test_settings_refuse_other_types(changes, message):
    with pytest.raises(InputError, match=message):
        Example().replace(**changes)


@pytest.mark.parametrize("name", ["1", "01", "waterway", "01_waterway_fmea_ahp.ipynb"])
def test_a_notebook_is_found_by_number_or_name(name):
    assert find_notebook(name).stem == "01_waterway_fmea_ahp"
