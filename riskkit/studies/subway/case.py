"""The six segments of the papers: the printed tables, and what follows from them."""

import pandas as pd

from riskkit.hierarchy import Network, read_network
from riskkit.io import Column, read_columns
from riskkit.notebook import input_path
from riskkit.studies.subway.indices import revenue_loss
from riskkit.studies.subway.risk_system import INPUTS, infer_risk, read_table_4, risk_system

__all__ = [
    "case_network",
    "compare_table_5",
    "equation_3",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "tunnel_criticality",
]


def table_2() -> pd.DataFrame:
    """The linguistic scale and its reciprocals, by term."""
    corners = ("lowest", "likeliest", "highest")
    columns = [
        Column(side + corner, "number") for side in ("", "reciprocal_") for corner in corners
    ]
    return read_columns(input_path("subway/table-2.csv"), [Column("term"), *columns]).set_index(
        "term"
    )


def table_3() -> pd.DataFrame:
    """The corners of each triangular term for the probability of failure."""
    corners = {"p1": "lowest", "p2": "peak", "p3": "highest"}
    columns = [Column("term"), *(Column(name, "number") for name in corners)]
    table = read_columns(input_path("subway/table-3.csv"), columns)
    return table.set_index("term").rename(columns=corners)


def table_4() -> pd.DataFrame:
    """The four printed indices of each structure, labelled as in `case_network`.

    Examples
    --------
    >>> float(table_4().at["4 station", "risk"])
    0.821
    """
    table = read_table_4()
    return table.set_axis(pd.Index([f"{n} {kind}" for n, kind in table.index], name="asset"))


def table_5() -> pd.DataFrame:
    """The printed report of the two stations at most risk."""
    numbers = [*INPUTS, "risk", "revenue_loss", "repair_cost", "repair_days", "traffic"]
    columns = [Column("segment"), *(Column(name, "number") for name in numbers)]
    table = read_columns(input_path("subway/table-5.csv"), columns, keep_others=True)
    return table.set_axis(pd.Index(table.pop("segment") + " station", name="asset"))


def fare() -> float:
    """The price of a journey that gives Table 5's losses."""
    fares = read_columns(input_path("subway/reconstructed-fare.csv"), [Column("fare", "number")])
    return float(fares["fare"].iloc[0])


def compare_table_5() -> pd.DataFrame:
    """Table 5's risk indices and revenue losses, beside what its other rows give.

    Examples
    --------
    >>> round(compare_table_5().at[("4 station", "revenue loss"), "recomputed"])
    583779
    """
    table = table_5()
    recomputed = {
        "risk index": infer_risk(risk_system("reconstructed"), table[INPUTS]),
        "revenue loss": revenue_loss(table["traffic"], fare(), table["repair_days"]),
    }
    published = table[["risk", "revenue_loss"]].set_axis(list(recomputed), axis=1)
    both = pd.DataFrame(
        {"published": published.stack(), "recomputed": pd.DataFrame(recomputed).stack()}
    )
    both["difference"] = both["recomputed"] - both["published"]
    return both.rename_axis(["asset", "result"])


def case_network() -> Network:
    """The six segments on their three lines. Each structure is one part, as in Table 4.

    Examples
    --------
    >>> case_network().lines["B"]
    ['2', '4', '5']
    """
    parts = read_table_4().index.to_frame(index=False, name=["segment", "structure"]).astype(str)
    labels = parts["segment"] + " " + parts["structure"]
    parts = parts.assign(element="whole " + labels, kind="whole", arrangement="series")
    return read_network(parts, input_path("subway/case-segments.csv"))


def tunnel_criticality() -> pd.DataFrame:
    """Each tunnel's criticality in Table 4, and under each of the two readings of the rule."""
    network, printed = case_network(), table_4()["criticality"]
    kinds = network.structures["structure"]
    stations = printed[kinds == "station"].rename(network.structures["segment"])
    readings = {
        "own segment": network.criticality(stations, "own").structures,
        "higher station": network.criticality(stations, "higher").structures,
    }
    return pd.DataFrame({"published": printed, **readings})[kinds == "tunnel"]


def equation_3(element_index: float) -> pd.Series:
    """The failure index of a one-floor station whose six elements all have this index.

    Examples
    --------
    >>> equation_3(0).to_dict()
    {'as printed': 1.0, 'as described': 0.0}
    """
    kinds = [f"{side} {k}" for k in ("wall", "slab", "stairs") for side in ("exterior", "interior")]
    parts = pd.DataFrame({"element": kinds, "kind": kinds, "segment": "1", "structure": "station"})
    station, values = read_network(parts), dict.fromkeys(kinds, element_index)
    return pd.Series(
        {
            "as printed": station.failure(values, inverted_walls=True).structures.iloc[0],
            "as described": station.failure(values).structures.iloc[0],
        },
        name="failure index",
    )
