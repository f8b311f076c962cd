"""Compile the inner loops side by side into numba's cache, so that no notebook waits for them.

Each job is a small use of the public functions, which gives the loops the types they will meet.
"""

from concurrent.futures import ProcessPoolExecutor

import pandas as pd
from scipy.stats import norm

from riskkit import planning, slopes

CIRCLE = (5, 20, 22)


def _slope(crack_depth: float = 0.0) -> slopes.Slope:
    ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    layer = slopes.Layer(ground, norm(10, 2), norm(30, 3), 20)
    return slopes.Slope(ground, [layer], ru=0.3, crack_depth=crack_depth)


def search_for_circles() -> None:
    slopes.reliability(_slope())


def given_circles() -> None:
    slopes.genetic_search(_slope())
    slopes.try_circles(_slope(), [CIRCLE])
    slopes.try_circles(_slope(), [CIRCLE], measure="beta")
    _ = slopes.bishop(_slope(crack_depth=1.0), CIRCLE).crack


def life_cycle() -> None:
    states = ["good", "poor"]
    yearly = pd.DataFrame([[0.9, 0.1], [0, 1]], states, states)
    assets = pd.DataFrame({"state": "poor", "size": 1, "exposure": [2, 5]})
    actions = pd.DataFrame([{"action": "renew", "from": "poor", "to": "good", "cost": 10}])
    planning.life_cycle(assets, yearly, actions, {"good": 0, "poor": 3}, [10] * 5, runs=2)


JOBS = (search_for_circles, given_circles, life_cycle)

if __name__ == "__main__":
    with ProcessPoolExecutor(len(JOBS)) as pool:
        for job in [pool.submit(job) for job in JOBS]:
            job.result()
