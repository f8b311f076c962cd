from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from helpers import snapshot

from riskkit import InputError, RiskkitWarning
from riskkit.io._markup import shown_cells
from riskkit.notebook import check_claims
from riskkit.workbench._saving import write_together


@pytest.fixture
def check(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "data" / "toy").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)

    def checked(row, values):
        text = f"item,claim,published,tolerance,status,note\n{row}\n"
        (tmp_path / "data" / "toy" / "claims.csv").write_text(text)
        return check_claims(SimpleNamespace(__name__="x.toy", recompute_claims=lambda: values))

    return checked


@pytest.mark.parametrize(
    ("published", "tolerance", "expected", "value", "found"),
    [
        ("0.17", "0.005", "reproduced", 0.175, "reproduced"),
        ("0.17", "0.005", "reproduced", 0.1751, "differs"),
        ("0.17", "0.005", "reconstructed", 0.17, "reconstructed"),
        ("0.17", "0.005", "differs", 0.17, "reproduced"),
        ("0.17", "0.005", "reproduced", float("nan"), "differs"),
        ("0.17", "0.005", "reproduced", float("inf"), "differs"),
        ("0.17", "0.005", "reproduced", None, "unpublished"),
        ("< 0.1", "0", "reproduced", 0.1, "differs"),
        (">= 3", "", "reproduced", 3, "reproduced"),
        ("5 to 8", "0.5", "reproduced", 8.4, "reproduced"),
        ("5 to 8", "0.5", "reproduced", 4.4, "differs"),
        ("yes", "", "reproduced", False, "differs"),
        ("A > B", "", "reproduced", "B > A", "differs"),
    ],
)
def test_the_status_follows_from_the_value(check, published, tolerance, expected, value, found):
    claims = check(f"T,c,{published},{tolerance},{expected},", {("T", "c"): value})
    assert claims.loc[0, ["status", "expected"]].tolist() == [found, expected]


def test_a_recomputed_value_has_six_figures(check):
    assert check("T,c,1,1,reproduced,", {("T", "c"): 2 / 3}).loc[0, "recomputed"] == "0.666667"


def test_a_claim_that_the_ledger_lacks_is_a_note(check):
    with pytest.warns(RiskkitWarning, match="no row for T, d"):
        claims = check("T,c,1,0,reproduced,", {("T", "c"): 1, ("T", "d"): 2})
    assert claims["status"].tolist() == ["reproduced"]


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), PermissionError(13, "in use")])
@pytest.mark.parametrize("step", range(4))
def test_a_write_that_stops_at_any_step_changes_nothing(tmp_path, monkeypatch, step, fault):
    for name in ("a", "old"):
        (tmp_path / name).write_text(name)
    before, replace, calls = snapshot(tmp_path), Path.replace, iter(range(99))

    def failing(source, target):
        if next(calls) == step:
            raise fault
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_together({tmp_path / "a": b"1", tmp_path / "b": b"2"}, [tmp_path / "old"], tmp_path)
    assert snapshot(tmp_path) == before


def test_shown_numbers_keep_what_matters():
    table = pd.DataFrame({"p": [2e-9, -1e-17, None], "cost": [12345.6, 300.0, 0], "ok": True})
    assert shown_cells(table, 3).to_numpy().T.tolist() == [
        ["2.0e-09", "0.000", ""],
        ["12,346", "300", "0"],
        ["yes"] * 3,
    ]


def test_every_kind_of_refusal_is_known_by_name():
    from riskkit import InputError, planning, reliability
    from riskkit.workbench._execute import REFUSALS, StoppedError

    kinds = {InputError, StoppedError, planning.ShortfallError, reliability.NoDesignPointError}
    assert {kind.__name__ for kind in kinds.union(InputError.__subclasses__())} == set(REFUSALS)
