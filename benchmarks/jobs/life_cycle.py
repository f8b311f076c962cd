"""Life-cycle plans for an illustrative network."""

import numpy as np

from benchmarks.harness import Job

PROMISED_GAP = 0.02
YEARS = 30


def network(count, budget=0.02, spread=1.0):
    """Seven states, three kinds of work, and sizes and traffic that vary a hundredfold."""
    import pandas as pd

    generator = np.random.default_rng(0)
    falls = np.array([0.2, 0.12, 0.08, 0.07, 0.06, 0.08, 0])
    yearly = np.diag(1 - falls) + np.diag(falls[:-1] * 0.9, 1) + np.diag(falls[:-2] * 0.1, 2)
    yearly[5, 6] = falls[5]
    assets = pd.DataFrame(
        {
            "state": generator.choice(7, count, p=[0.05, 0.15, 0.3, 0.25, 0.15, 0.07, 0.03]),
            "size": generator.lognormal(6, spread, count),
            "exposure": generator.lognormal(8, 1.3 * spread, count),
        }
    )
    rows = [("preserve", state, state - 1, 250 * state) for state in (2, 3)]
    rows += [("repair", state, 2, 900 * state - 1800) for state in (4, 5)]
    rows += [("replace", state, 0, 5000) for state in (3, 4, 5, 6)]
    actions = pd.DataFrame(rows, columns=["action", "from", "to", "cost"])
    budgets = [budget * 5000 * assets["size"].sum()] * YEARS
    return assets, yearly, actions, [0, 0, 1, 4, 15, 60, 200], budgets


def planned(size):
    from riskkit import planning

    inputs = network(size, budget=0.007)

    def call():
        plan = planning.life_cycle(*inputs)
        if plan.gap > PROMISED_GAP:
            raise AssertionError(f"the gap is {plan.gap:.2%}")
        return plan.expected_cost

    return call


JOBS = [
    Job(
        "plan",
        "5,000 assets planned over 30 years, to within 2% of the bound",
        planned,
        size=5000,
        growth=True,
    ),
]
