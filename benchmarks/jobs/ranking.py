"""AHP and weighted rankings, beside pyDecision."""

import numpy as np

from benchmarks.harness import Job, Peer, close

ASSETS, CRITERIA = 190, 6


def _matrices(count):
    scale = np.array([*(1 / np.arange(9, 1, -1)), *range(1, 10)])
    rows, columns = np.triu_indices(13, 1)
    stack = np.ones((count, 13, 13))
    stack[:, rows, columns] = np.random.default_rng(0).choice(scale, (count, len(rows)))
    stack[:, columns, rows] = 1 / stack[:, rows, columns]
    return stack


def eigenvectors(size):
    from riskkit import ahp

    stack = _matrices(size)

    def call():
        result = ahp.many_priorities(stack, random_indices="saaty_1980")
        return result.weights, result.consistency_ratio

    return call


def peer_eigenvectors(size):
    from pyDecision.algorithm import ahp_method

    stack = _matrices(size)

    def call():
        weights, ratios = zip(*(ahp_method(each, wd="max_eigen") for each in stack), strict=True)
        return np.array(weights), np.array(ratios)

    return call


def _values_and_weightings(count):
    generator = np.random.default_rng(0)
    values = generator.random((ASSETS, CRITERIA))
    return values / values.max(axis=0), generator.dirichlet(np.ones(CRITERIA), count)


def weightings(size):
    from riskkit import ranking

    values, weights = _values_and_weightings(size)
    return lambda: ranking.scenarios(values, weights).ranks.to_numpy().T


def peer_weightings(size):
    from pyDecision.algorithm import saw_method

    values, weights = _values_and_weightings(size)
    directions, places = ["max"] * CRITERIA, np.arange(1, ASSETS + 1)

    def call():
        ranks = np.empty((size, ASSETS), dtype=int)
        for row, each in zip(ranks, weights, strict=True):
            scores = saw_method(values, directions, each, graph=False, verbose=False)[:, 1]
            row[np.argsort(-scores)] = places
        return ranks

    return call


def topsis(size):
    from riskkit import ranking

    values = np.random.default_rng(0).random((size, CRITERIA))
    return lambda: ranking.topsis(values, np.arange(1, CRITERIA + 1)).ranks.to_numpy()


def rank_chances(size):
    from riskkit import ranking

    values, _ = _values_and_weightings(1)
    return lambda: ranking.smaa(values, trials=size).acceptability.to_numpy()


JOBS = [
    Job(
        "eigenvectors",
        "Eigenvector and ratio of 10,000 matrices of 13 x 13",
        eigenvectors,
        size=10_000,
        peer=Peer("pyDecision", peer_eigenvectors, agree=close(1e-8)),
        growth=True,
    ),
    Job(
        "weightings",
        "190 assets ranked under 10,000 weightings",
        weightings,
        size=10_000,
        peer=Peer("pyDecision", peer_weightings, agree=np.array_equal),
        growth=True,
    ),
    Job("topsis", "100,000 assets ranked by TOPSIS", topsis, size=100_000, growth=True),
    Job("smaa", "Rank chances of 190 assets, 10,000 trials", rank_chances, 10_000, growth=True),
]
