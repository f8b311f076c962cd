"""The risk index of Abouhamad and Zayed (2019): its fuzzy system, and Table 4 by inference.

The text gives the probability terms (Table 3) and Table 4's results. The other terms and the 30
rules were inferred by fitting to Table 4, so agreement with it is a calibration, not a check.
"""

import warnings
from collections.abc import Sequence
from typing import Literal, get_args

import pandas as pd

from riskkit import fuzzy
from riskkit.errors import unknown_name
from riskkit.hierarchy import Network
from riskkit.io import Column, FilePath, cached_reader, read_columns
from riskkit.notebook import input_path, recompute

__all__ = [
    "compare_systems",
    "compare_table_4",
    "compare_with_text",
    "infer_risk",
    "read_table_4",
    "recompute_claims",
    "risk_system",
    "rule_evidence",
]

SystemName = Literal["reconstructed", "shouldered", "described"]
INPUTS = ["probability", "consequence", "criticality"]
_TERMS = ("table-3", "reconstructed-terms")
_FILES = {
    "reconstructed": (*_TERMS, "reconstructed-rules"),
    "shouldered": (*_TERMS, "shouldered-terms", "reconstructed-rules"),
    "described": (*_TERMS, "shouldered-terms", "described-terms", "described-rules"),
}


def risk_system(
    name: SystemName = "shouldered", system_files: Sequence[FilePath] = ()
) -> fuzzy.System:
    """The system that turns probability, consequence and criticality into risk (Equation 14).

    Parameters
    ----------
    name
        ``"reconstructed"`` matches Table 4, but has no answer at a criticality of 0 or 1.
        ``"shouldered"`` holds the two criticality terms at 1 out to those ends. ``"described"``
        also does what the text says: a high consequence is serious, and a medium one adds a level.
    system_files
        A system to use instead: a ``.fis`` file, a workbook, or tables of terms and rules.

    Examples
    --------
    >>> risk_system("reconstructed").explain([0.513, 0.279, 0.252]).outputs.round(3).to_dict()
    {'risk': 0.5}
    """
    if system_files:
        system, remarks = _read_own(tuple(system_files))
        for remark in remarks:
            warnings.warn(remark, stacklevel=2)
        return system
    if name not in _FILES:
        raise unknown_name("risk system", name, _FILES)
    return _read_system(tuple(input_path(f"subway/{stem}.csv") for stem in _FILES[name]), name=name)


_read_system = cached_reader(fuzzy.read_system)


@cached_reader
def _read_own(files: tuple[FilePath, ...]) -> tuple[fuzzy.System, list[Warning | str]]:
    """The system with its reader's warnings, which a remembered result would otherwise lose."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return fuzzy.read_system(files), [each.message for each in caught]


def infer_risk(system: fuzzy.System, indices: pd.DataFrame, *, exact: bool = False) -> pd.Series:
    """The risk index for each row of probability, consequence and criticality (Equation 12).

    Examples
    --------
    >>> round(float(infer_risk(risk_system(), read_table_4())[4, "station"]), 2)
    0.82
    """
    return system.evaluate(indices[INPUTS], exact=exact).iloc[:, 0].rename("risk")


def carried_up(network: Network, risk: pd.Series, level: str) -> pd.Series:
    """Risk in series and parallel at a higher level; NaN where it hangs on a part with none."""
    low, high = (getattr(network.risk(risk.fillna(end)), level) for end in (0, 1))
    return low.where(low == high).rename("risk")


def read_table_4() -> pd.DataFrame:
    """Table 4 as printed, by segment and element. Every index runs from 0 to 1.

    Examples
    --------
    >>> read_table_4().loc[4, "station"].tolist()
    [0.673, 0.343, 0.743, 0.821]
    """
    indices = [Column(name, "number", minimum=0, maximum=1) for name in [*INPUTS, "risk"]]
    columns = [Column("segment", "integer"), Column("element"), *indices]
    table = read_columns(input_path("subway/table-4.csv"), columns, decimal=".")
    return table.set_index(["segment", "element"])


def compare_table_4() -> pd.DataFrame:
    """Table 4's risk as published and as inferred, with MATLAB's centroid and the exact one.

    Examples
    --------
    >>> bool(compare_table_4()["difference"].abs().max() < 0.001)
    True
    """
    table, system = (
        read_table_4().rename(columns={"risk": "published"}),
        risk_system("reconstructed"),
    )
    recomputed = infer_risk(system, table)
    return table.assign(
        recomputed=recomputed,
        difference=(recomputed - table["published"]).round(12) + 0.0,  # no -0.0 from rounding
        exact=infer_risk(system, table, exact=True),
    )


def rule_evidence(tolerance: float = 0.0015) -> pd.DataFrame:
    """Which rules Table 4 supports, by trying every conclusion for one rule at a time.

    Parameters
    ----------
    tolerance
        How far any risk index may stray from Table 4.

    Returns
    -------
    DataFrame
        Each rule, the conclusions that keep the match (``fits``), and the ``evidence``: ``pinned``
        if one does, ``narrowed`` if some do, ``assumed`` if all do and ``refuted`` if its own
        does not.

    Examples
    --------
    >>> rule_evidence()["evidence"].value_counts().to_dict()
    {'assumed': 16, 'pinned': 10, 'narrowed': 4}
    """
    system, table = risk_system("reconstructed"), read_table_4()
    levels, inputs = system.variables["risk"].term_names, table[INPUTS]

    def matches(number: int, level: str) -> bool:
        rule = fuzzy.Rule(system.rules[number - 1].when, {"risk": level})
        risk = system.with_rule(number, rule).evaluate(inputs, warn=False).to_numpy()[:, 0]
        return bool((abs(risk - table["risk"].to_numpy()) <= tolerance).all())

    rules, verdicts = system.table[[*INPUTS, "risk"]], {1: "pinned", len(levels): "assumed"}
    fits = [[level for level in levels if matches(number, level)] for number in rules.index]
    evidence = [
        verdicts.get(len(fit), "narrowed") if own in fit else "refuted"
        for own, fit in zip(rules["risk"], fits, strict=True)
    ]
    return rules.assign(fits=[", ".join(fit) for fit in fits], evidence=evidence)


def compare_systems(
    points: int = 101, names: Sequence[SystemName] = ("reconstructed", "shouldered")
) -> pd.DataFrame:
    """How closely each system follows Table 4, and how far it is from whole and monotone.

    Parameters
    ----------
    points
        The values tried of each input; 101 is a grid of 0.01.

    Examples
    --------
    >>> compare_systems(points=11).loc["share of the grid with no answer"].round(3).to_dict()
    {'reconstructed': 0.182, 'shouldered': 0.0}
    """
    table = read_table_4()
    columns = {name: _faults(risk_system(name), table, points) for name in names}
    return pd.DataFrame(columns).rename_axis("measure")


def _faults(system: fuzzy.System, table: pd.DataFrame, points: int) -> dict[str, float]:
    review = fuzzy.check(system, points=points, lines=points**2)
    falls = review.falls.set_index("input")["fall"]
    return {
        "largest difference from Table 4": (infer_risk(system, table) - table["risk"]).abs().max(),
        "share of the grid with no answer": review.gap_share,
        **{f"largest fall in risk as {name} rises": fall for name, fall in falls.items()},
    }


def compare_with_text() -> pd.DataFrame:
    """Each system's gap to Table 4, and its risk for some cases of which the text speaks.

    Examples
    --------
    >>> compare_with_text().loc["risk of a high consequence alone"].round(2).to_dict()
    {'reconstructed': 0.25, 'shouldered': 0.25, 'described': 0.92}
    """
    cases = {
        "risk of a high probability alone": (1, 0, 0.3),
        "risk of a high consequence alone": (0, 1, 0.3),
        "risk of a medium consequence alone": (0, 0.5, 0.3),
        "risk of a critical station alone": (0, 0, 0.7),
        "risk with all three low": (0, 0, 0.3),
    }
    table, rows = read_table_4(), pd.DataFrame(cases, INPUTS).T
    systems = {name: risk_system(name) for name in get_args(SystemName)}
    found = pd.DataFrame({name: infer_risk(each, rows) for name, each in systems.items()})
    gaps = [(infer_risk(each, table) - table["risk"]).abs().max() for each in systems.values()]
    found.loc["largest difference from Table 4"] = gaps
    return found.rename_axis("measure")


def recompute_claims() -> dict[tuple[str, str], float | str]:
    """What the papers say of the risk index, recomputed, by the ledger's item and claim.

    Examples
    --------
    >>> recompute_claims()["Text on Table 4", "Highest risk"]
    '4 station'
    """
    from riskkit.studies.subway._claims import RISK_CHECKS  # which imports this module

    return recompute("subway", RISK_CHECKS)
