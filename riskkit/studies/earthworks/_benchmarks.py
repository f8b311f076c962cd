"""Published problems on which the methods of the paper's Section 2 are shown to work."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from riskkit import distributions, reliability, slopes
from riskkit.errors import InputError
from riskkit.io import read_table
from riskkit.notebook import data_path

_BRANCH = 7 / np.sqrt(2)


def compare_methods(
    g: Any,
    variables: dict[str, Any],
    correlation: Any = None,
    *,
    trials: int = 50_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Each reliability method's index and probability for one limit state.

    A method that does not apply has a blank row, and its reason in a column ``problem``. One that
    counts only the nearest of several ways to fail says so in a column ``caveat``.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> compare_methods(lambda x: 1 - x, {"x": norm()})["beta"].round(1).unique().tolist()
    [1.0]
    """
    problem = g, variables, correlation
    methods = {
        "Equation 4": lambda: reliability.moment_index(*problem),
        "FORM": lambda: reliability.form(*problem),
        "genetic search": lambda: reliability.genetic_search(*problem, seed),
        "SORM": lambda: reliability.sorm(*problem),
        "Monte Carlo": lambda: reliability.simulate(
            *problem, seed, trials=trials, method="monte_carlo"
        ),
        "importance sampling": lambda: reliability.simulate(
            *problem, seed, trials=trials, method="importance"
        ),
    }
    rows = {name: _outcome(method) for name, method in methods.items()}
    table = pd.DataFrame(rows.values(), index=pd.Index(list(rows), name="method"))
    if "caveat" in table:
        table["caveat"] = table.pop("caveat").fillna("")
    return table


def benchmark_slips() -> dict[str, slopes.Slip]:
    """Bishop's method on each published slope, on its given circle or the critical one."""
    soils = slopes.read_soils(data_path("earthworks/benchmark-soils.csv"))
    sections, slips = _read("sections"), {}
    for name, row in _read("slopes").iterrows():
        ru = distributions.normal(row["ru"], cov=row["ru_cov"]) if row["ru_cov"] else row["ru"]
        slope = slopes.read_section(sections.loc[[name]], soils, ru)
        circle = row.filter(like="circle_").dropna().tolist()
        slips[str(name)] = slopes.bishop(slope, circle or None)
    return slips


def benchmark_factors() -> pd.DataFrame:
    """Published factors of safety beside ours.

    Examples
    --------
    >>> bool(benchmark_factors()["difference (%)"].abs().max() < 1)
    True
    """
    wedges = _read("wedges")
    ours = {name: slip.factor_of_safety for name, slip in benchmark_slips().items()}
    for name, row in wedges.drop(columns=["feature", "factor_of_safety", "source"]).iterrows():
        ours[str(name)] = float(slopes.rock_wedge(**row))
    both = pd.concat([_read("slopes"), wedges])
    table = both[["feature"]].assign(published=both["factor_of_safety"], recomputed=pd.Series(ours))
    return table.assign(**{"difference (%)": 100 * (table["recomputed"] / table["published"] - 1)})


def benchmark_slope_indices() -> pd.DataFrame:
    """Published indices of slopes beside ours, and the least index of any circle."""
    published, slips, rows = _read("slopes")["lognormal_beta"].dropna(), benchmark_slips(), {}
    for name, beta in published.items():
        slope, circle = slips[name].slope, slips[name].circle
        moments = reliability.moment_index(slopes.limit_state(slope, circle), slope.variables)
        rows[name] = {
            "published (lognormal)": beta,
            "ours (lognormal)": moments.lognormal_beta,
            "Equation 4": moments.beta,
            "FORM": slopes.reliability(slope, circle).beta,
            "FORM, least of any circle": slopes.reliability(slope).beta,
        }
    return pd.DataFrame(rows).T.rename_axis("problem")


def benchmark_limit_states() -> pd.DataFrame:
    """Each method's index on published limit states, beside that of the reference probability."""
    published, problems = _read("limit-states"), _limit_states()
    tables = {name: compare_methods(*problems[name]) for name in published.index}
    betas = {name: table["beta"] for name, table in tables.items()}
    caveats = {name: t.loc["FORM"].get("caveat", "") for name, t in tables.items()}
    reference = published[["feature"]].assign(reference=-special.ndtri(published["probability"]))
    return reference.join(pd.DataFrame(betas).T).assign(**{"FORM's caveat": pd.Series(caveats)})


def _outcome(method: Any) -> dict[str, Any]:
    try:
        found = method()
    except InputError as refusal:
        return {"beta": np.nan, "probability": np.nan, "problem": str(refusal)}
    error = getattr(found, "standard_error", np.nan)
    row = {"beta": found.beta, "probability": found.probability, "standard_error": error}
    if rivals := len(getattr(found, "rival_betas", ())):
        row["caveat"] = f"counts only the nearest of {rivals + 1} design points"
    return row


def _read(kind: str) -> pd.DataFrame:
    return read_table(data_path(f"earthworks/benchmark-{kind}.csv")).set_index("problem")


def _limit_states() -> dict[str, tuple[Any, dict[str, Any]]]:
    normal, lognormal = distributions.normal, distributions.lognormal
    standard = dict.fromkeys("xy", normal(0, 1))
    frame = dict.fromkeys("abcd", lognormal(120, 12)) | {
        "e": lognormal(50, 10),
        "f": lognormal(40, 8),
    }
    return {
        "R-S": (lambda r, s: r - s, {"r": normal(4, 1), "s": normal(2, 1)}),
        "RP8": (lambda a, b, c, d, e, f: a + 2 * b + 2 * c + d - 5 * e - 5 * f, frame),
        "RP22": (lambda x, y: 2.5 - (x + y) / np.sqrt(2) + 0.1 * (x - y) ** 2, standard),
        "Four branches": (_four_branches, standard),
    }


def _four_branches(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.minimum(3 + 0.1 * (x - y) ** 2 - abs(x + y) / np.sqrt(2), _BRANCH - abs(x - y))
