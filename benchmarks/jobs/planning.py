"""Programmes for a budget, and multi-attribute utility."""

import numpy as np

from benchmarks.harness import Job, Peer, close

PROMISED_GAP = 1e-3
YEARS = 5


def _options(assets):
    """Three options for each asset, whose benefits follow their costs, which makes choice hard."""
    import pandas as pd

    generator = np.random.default_rng(0)
    asset = np.repeat(np.arange(assets), 3)
    cost = generator.lognormal(10.5, 1, assets)[asset] * np.tile([1, 2.5, 6], assets)
    cost = (cost * generator.uniform(0.8, 1.2, len(asset))).round(2)
    merit = generator.lognormal(0, 0.5, assets)[asset] * generator.uniform(0.9, 1.1, len(asset))
    return pd.DataFrame(
        {
            "asset": asset,
            "cost": cost,
            "benefit": cost**0.7 * merit,
            "closure_days": generator.integers(0, 6, len(asset)),
            "must_do": (generator.random(assets) < 0.02)[asset],
        }
    )


def _planned(options, budget, **limits):
    from riskkit import planning

    def call():
        programme = planning.select(options, budget, **limits)
        if programme.gap > PROMISED_GAP:
            raise AssertionError(f"the gap is {programme.gap:.3%}")
        return programme.benefit

    return call


def one_budget(size):
    options = _options(size)
    return _planned(options, options["cost"].sum() / 20)


def whole_model(size):
    """The same integer programme, handed to HiGHS whole."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    options = _options(size)

    def call():
        count = len(options)
        one_each = csr_array((np.ones(count), (options["asset"], np.arange(count))))
        required = options.groupby("asset")["must_do"].any().to_numpy(float)
        rules = [
            LinearConstraint(options["cost"].to_numpy(), ub=options["cost"].sum() / 20),
            LinearConstraint(one_each, required, 1),
        ]
        return -milp(
            -options["benefit"].to_numpy(),
            integrality=np.ones(count),
            bounds=Bounds(0, 1),
            constraints=rules,
            options={"mip_rel_gap": PROMISED_GAP},
        ).fun

    return call


def five_years(size):
    options = _options(size)
    budget = [options["cost"].sum() / 20 / YEARS] * YEARS
    return _planned(options, budget, closure_days=size / 10, discount_rate=0.035, time_limit=600)


def utilities(size):
    import pandas as pd

    from riskkit import maut

    table = pd.DataFrame(np.random.default_rng(0).random((size, 6)), columns=list("abcdef"))
    curves = dict.fromkeys(table, maut.ExponentialUtility.from_certainty_equivalent(0, 1, 0.3))
    return lambda: maut.rank(table, curves, dict.fromkeys(table, 1)).ranks.to_numpy()


JOBS = [
    Job(
        "one-budget",
        "5,000 assets with three options each, planned to within 0.1%",
        one_budget,
        size=5000,
        peer=Peer("HiGHS on the whole model", whole_model, close(PROMISED_GAP), isolated=False),
        growth=True,
    ),
    Job(
        "five-years",
        "5,000 assets over five years with a cap on closures, to within 0.1%",
        five_years,
        size=5000,
        growth=True,
        repeat=False,
    ),
    Job("utilities", "100,000 assets ranked by MAUT", utilities, size=100_000, growth=True),
]
