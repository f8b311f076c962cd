"""An analysis in the words of a decision paper."""

import pandas as pd

from riskkit.errors import listing
from riskkit.io import amount_text, file_of, per_cent
from riskkit.notebook import Brief
from riskkit.studies.drainage._analysis import Analysis
from riskkit.studies.drainage._case import NO_SITE
from riskkit.studies.drainage._impacts import KINDS
from riskkit.studies.drainage._paper import paper

_FIRM = 0.9  # the chance of an order above which it is not called in doubt
_NAMES = {
    "point": "probability at the mean rates",
    "mean": "mean probability",
    "chance_above_next": "chance of being worse than the next",
    "share_removed": "share removed",
    "first_order": "share of the variance, alone",
    "total": "with interactions",
    "fussell_vesely": "Fussell-Vesely",
    "order": "number of events",
    "reading": "calculation",
    "model": "model of occurrence",
}


def brief(result: Analysis) -> Brief:
    """Which site comes first, why, and how firm that is, for the top of a report."""
    table, years = result.table, result.settings.years
    site, first = str(table.index[0]), table.iloc[0]
    period = "a year" if years == 1 else f"{years:g} years"
    spread = f"{per_cent(first['p5'])} to {per_cent(first['p95'])}"
    figures = {"First": site} if len(table) > 1 else {}
    figures |= {f"Mean chance in {period}": per_cent(first["mean"]), "90% range": spread}
    if "risk" in table:
        figures["Risk at all sites"] = amount_text(table["risk"].sum())
    return Brief(_advice(result, period), figures, caveats=_caveats(result), names=_NAMES)


def causes(result: Analysis, most_sites: int = 10, most_causes: int = 3) -> pd.DataFrame:
    """The worst sites' leading causes, with the share of the probability that each accounts for.

    A share is the exact criticality: what goes if that event alone is prevented.
    """
    rows = []
    for site in result.table.index[:most_sites]:
        if (tree := result.tree_at(site)).probability(result.gate):
            shares = tree.importance(result.gate, fussell_vesely=False)["criticality"]
            leading = shares[shares > 0].nlargest(most_causes)
            rows += [(site, _named(result, event), 100 * each) for event, each in leading.items()]
    return pd.DataFrame(rows, columns=["site", "cause", "share removed if prevented (%)"])


def _named(result: Analysis, name: object) -> str:
    label = result.tree.labels.get(str(name))
    if name not in result.tree.events and name not in result.tree.gates:
        return f"failure of {name}, in a common-cause group"
    return f"{label} ({name})" if label else str(name)


def _advice(result: Analysis, period: str) -> list[str]:
    table, by_risk = result.table, result.impacts is not None
    site, first = table.index[0], table.iloc[0]
    if not table["mean"].any():
        return [f"With these inputs, “{_named(result, result.gate)}” cannot occur."]
    mean = per_cent(first["mean"])
    chance = f"chance of “{_named(result, result.gate)}” in {period} averages {mean}"
    if len(table) == 1:
        advice = [f"The {chance}." if site == NO_SITE else f"At {site} the {chance}."]
    else:
        tied = table.index[table["rank"] == 1]
        measure = "risk (probability times impact)" if by_risk else "probability"
        advice = [
            f"Attend first to {listing(tied)}, with the highest {measure} of the {len(table):,} "
            f"sites. At {site} the {chance}."
        ]
    if len(leading := causes(result, 1)):
        shares = [f"{cause} {share:.0f}%" for _, cause, share in leading.to_numpy()]
        advice.append(f"Preventing one cause would remove this much of it: {'; '.join(shares)}.")
    if len(routes := result.routes()) > 1:
        measure = "risk" if by_risk else "expected failures"
        advice.append(f"Of the {len(routes):,} routes, {routes.index[0]} has the most {measure}.")
    if cuts := result.settings.reductions:
        before, after = result.gains[["before", "after"]].sum()
        advice.append(
            f"These figures assume the work on {listing(_named(result, event) for event in cuts)}, "
            f"which removes {1 - after / before:.0%} of the expected failures."
        )
    return advice


def _caveats(result: Analysis) -> list[str]:
    table, settings, caveats = result.table, result.settings, []
    files = [file_of(file).name for file in (*settings.tree_files, *settings.site_files)]
    if "table-4.csv" in files and "Ardsley" in result.sites and not settings.exposed_lengths:
        case, exposed = paper(), result.lengths().at["Ardsley", "exposed"]
        if exposed > (even := case.break_even_length()):
            caveats.append(
                f"The order hangs on Ardsley's exposed length, which we take as {exposed:,.0f} m, "
                f"twice what the paper prints. On the paper's rates, Ardsley is likelier to fail "
                f"than Clay Cross below {even:,.0f} m."
            )
    if settings.reading == "published":
        caveats.append(
            "Probabilities are added as in the paper, so a cause with several effects is counted "
            "several times and the chance of failure is overstated."
        )
    if (firmness := table["chance_above_next"].iloc[0]) < _FIRM:
        caveats.append(
            f"First place is not firm: the chance that {table.index[0]} is worse than "
            f"{table.index[1]} is {firmness:.0%}."
        )
    if settings.impacts_file and (absent := [k for k in KINDS if k not in result.risks()]):
        caveats.append(f"The risk leaves out these kinds of impact: {listing(absent)}.")
    if result.impacts is None and len(table) > 1:
        caveats.append("No impacts are given, so the order ignores what a failure would cost.")
    if "reconstructed-gates.csv" in files:
        caveats.append(
            "The tree is our reconstruction of the paper's. Its links are model-labelled: a "
            "language model chose them to fit the paper, and no drainage engineer has checked them."
        )
    return caveats
