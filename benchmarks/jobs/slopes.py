"""Slip circles beside pyslope, the register, and the general reliability methods."""

import sys

import numpy as np

from benchmarks.harness import ROOT, Job, Peer, close

HEIGHT, RUN, SLICES = 10.0, 20.0, 50
SOILS = ROOT / "data/earthworks/illustrative-soils.csv"


def _circles(count):
    """Circles that enter behind the crest, at (-RUN, HEIGHT), and leave beyond the toe."""
    x, y, depth = np.random.default_rng(0).uniform((-9, 18, 0.5), (-3, 26, 3), (count, 3)).T
    return np.column_stack([x, y, np.hypot(x, y) + depth])


def circles(size):
    from riskkit import slopes

    ground, trials = [(-60, HEIGHT), (-RUN, HEIGHT), (0, 0), (40, 0)], _circles(size)

    def call():
        slope = slopes.Slope(ground, [slopes.Layer(ground, 10, 30, 20)])
        return slopes.try_circles(slope, trials, slices=SLICES)

    return call


def peer_circles(size):
    from pyslope import Material, Slope

    slope = Slope(height=HEIGHT, angle=None, length=RUN)
    slope.set_materials(
        Material(unit_weight=20, friction_angle=30, cohesion=10, depth_to_bottom=50)
    )
    slope.update_analysis_options(slices=SLICES)
    trials = (_circles(size) + np.array([*slope.get_bottom_coordinates(), 0])).tolist()
    # Its public search adds a progress bar and a sort, so this is the quicker way to its answers.
    return lambda: np.array([slope._analyse_circular_failure_bishop(*each) for each in trials])


def register(size):
    from concurrent.futures import ThreadPoolExecutor

    from riskkit import slopes
    from riskkit.studies.earthworks.synthetic import synthetic_register

    table = synthetic_register(size)

    def call():
        with ThreadPoolExecutor(1) as executor:
            return slopes.assess_register(table, SOILS, executor=executor)["beta"].to_numpy()

    return call


def _dense_search():
    sys.path.insert(0, str(ROOT / "tests" / "slopes"))
    import dense_search

    return dense_search


def search(size):
    from riskkit import slopes

    earthworks = _dense_search().earthworks(size)
    return lambda: np.array([slopes.assess(each).betas["rotational"] for each in earthworks])


def dense(size):
    earthworks, least = _dense_search().earthworks(size), _dense_search().least
    return lambda: np.array([least(each.cross_section()) for each in earthworks])


def _as_accurate_as_asked(ours, theirs):
    gaps = np.abs(ours - theirs)
    return np.quantile(gaps, 0.95) < 0.02 and gaps.max() < 0.05


def sampling(size):
    from riskkit import distributions, reliability

    variables = {"r": distributions.lognormal(150, 20), "s": distributions.lognormal(50, 10)}
    return lambda: reliability.simulate(lambda r, s: r - s, variables, trials=size).probability


JOBS = [
    Job(
        "circles",
        "Bishop's method on 100,000 circles of 50 slices",
        circles,
        size=100_000,
        peer=Peer("pyslope", peer_circles, agree=close(0.005), size=2_000),
        growth=True,
        first_call=True,
    ),
    Job(
        "register",
        "The register of 3,404 slopes",
        register,
        size=3404,
        growth=True,
        first_call=True,
        repeat=False,
    ),
    Job(
        "search",
        "The least index of 200 slopes of the register",
        search,
        size=200,
        peer=Peer("a dense search", dense, agree=_as_accurate_as_asked, isolated=False),
        repeat=False,
    ),
    Job("sampling", "Importance sampling, a million trials", sampling, 1_000_000, growth=True),
]
