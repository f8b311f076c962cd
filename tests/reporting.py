"""A run's report and workbook, made in this process from illustrative assets."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from riskkit import planning, ranking
from riskkit.notebook import Brief
from riskkit.workbench import Run
from riskkit.workbench._chapter import chapter_html
from riskkit.workbench._paper import gather
from riskkit.workbench._report import report_html

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror='window.hacked=1'>",
    "' onmouseover='window.hacked=1",
    '=1+1 "&amp;" $x$',
    "</title></svg><!--",
]
REASON = "long enough to be set beneath its row, and not beside it, is the reason for "
WEIGHTS = pd.Series({"deck_condition": 1 / 3, "traffic": 1 / 6, HOSTILE[1]: 1 / 2})


def scores_of(utilities, weights):
    """The weighted mean of the cells that are there."""
    return (utilities * weights).sum(axis=1) / (utilities.notna() * weights).sum(axis=1)


def planned_run(count=40):
    """A run with a ranking, a programme for a fifth of the work, and a brief with every part."""
    random = np.random.default_rng(0)
    names = pd.Index([*HOSTILE, *(f"Bridge {k}" for k in range(len(HOSTILE), count))], name="asset")
    utilities = pd.DataFrame(random.integers(0, 8, (count, 3)) / 7, names, WEIGHTS.index)
    utilities.iloc[1::7, 1] = np.nan
    score = scores_of(utilities, WEIGHTS)
    table = pd.DataFrame({"rank": ranking.ranks(score), "score": score})
    table["cost"] = random.integers(2, 400, count) * 1000.0
    table["built"] = random.integers(1900, 2020, count).astype(float)
    table["closure_days"] = pd.Series(random.integers(0, 30, count), names).mask(score < 0.2)
    table["why"] = REASON + names
    table = table.sort_values("rank", kind="stable")
    options = table[["rank", "cost"]].assign(benefit=score).reset_index()
    comparison = planning.compare(options, table["cost"].sum() / 5)
    unfunded = table.drop(comparison.best.chosen["asset"])
    places = random.uniform([-3, 53], [-2, 54], (count, 2))
    brief = Brief(
        recommendation=[f"Inspect {HOSTILE[0]}."],
        urgent=unfunded[["rank", "cost"]].iloc[:6],
        caveats=[HOSTILE[1]],
        utilities=utilities,
        weights=WEIGHTS,
        coordinates=pd.DataFrame(places, names, ["longitude", "latitude"]).iloc[:-1],
    ).with_programme(comparison, currency="£", benefit_total=score.sum())
    run = Run()
    run.table("ranking", table, "The ranking", digits=3, illustrative=True)
    run.table("programme", comparison.best.chosen, "The programme", digits=3, illustrative=True)
    run.brief(brief)
    return SimpleNamespace(run=run, brief=brief, table=table, options=options, plan=comparison.best)


def paper_of(run, notebook="own", account=(), **parameters):
    record = {"notebook": notebook, "parameters": parameters, "notes": [], "account": list(account)}
    return gather(run, record | {"inputs": {}, "versions": {"riskkit": "0"}})


def page_of(paper):
    notebook = b'{"cells": [{"cell_type": "markdown", "source": "# From the notebook"}]}'
    outcome = SimpleNamespace(notebook=notebook, record=paper.record, section=chapter_html(paper))
    return report_html([outcome])
