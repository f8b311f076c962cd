import shutil

import pytest

from riskkit.notebook import check_claims, data_path
from riskkit.studies import subway
from riskkit.studies.subway import case


def test_abouhamad2019_table_5_losses():
    losses = case.compare_table_5().xs("revenue loss", level="result")["recomputed"]
    assert losses.round().to_dict() == {"4 station": 583_779, "6 station": 526_706}


def test_abouhamad2019_equation_6_on_table_4():
    lines = case.case_network().failure(case.table_4()["probability"]).lines
    assert lines.to_dict() == pytest.approx({"A": 0.00379, "B": 0.00440, "C": 0}, abs=5e-6)


def test_abouhamad2019_table_4_gives_tunnels_their_own_criticality():
    table = case.tunnel_criticality()
    assert table["own segment"].equals(table["published"])
    assert table.index[table["higher station"] != table["published"]].tolist() == ["1 tunnel"]


def test_abouhamad2019_table_4_is_recorded_as_reconstructed():
    claims = check_claims(subway)
    risks = claims[(claims["item"] == "Table 4") & claims["claim"].str.startswith("Risk index")]
    assert risks["status"].tolist() == ["reconstructed"] * 18
    assert risks["tolerance"].max() <= 0.001
    assert claims["status"].tolist() == claims["expected"].tolist()


@pytest.mark.parametrize(
    ("file", "old", "new", "claim"),
    [
        ("reconstructed-fare.csv", "3.00", "3.01", "station 4, revenue loss"),
        ("table-5.csv", ",50,", ",51,", "station 6, revenue loss"),
        ("table-2.csv", "strong,4", "strong,3", "reciprocal of strong"),
    ],
)
def test_a_changed_input_fails_its_claim(tmp_path, monkeypatch, file, old, new, claim):
    folder = shutil.copytree(data_path("subway"), tmp_path / "data" / "subway")
    (tmp_path / "notebooks").mkdir()
    (folder / file).write_bytes((folder / file).read_bytes().replace(old.encode(), new.encode()))
    monkeypatch.chdir(tmp_path)
    assert check_claims(subway).set_index("claim").at[claim, "status"] == "differs"
