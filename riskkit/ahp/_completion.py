"""Filling in the judgments that were not made."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.ahp._matrix import Floats
from riskkit.ahp._weights import principal_vectors
from riskkit.errors import InputError, listing


def completed(matrix: pd.DataFrame) -> Floats:
    """The completion with the least lambda-max (Bozóki, Fülöp and Rónyai, 2010).

    Lambda-max is convex in the logarithms of the missing cells, and has one minimum when the
    judgments link all the items.
    """
    array = matrix.to_numpy(copy=True)
    rows, columns = np.nonzero(np.triu(np.isnan(array)))
    if not len(rows):
        return array
    from scipy.optimize import minimize

    check_linked(matrix.index, ~np.isnan(array), matrix.attrs.get("source"))
    logs = _least_squares_logs(array)

    def lambda_and_gradient(missing: Floats) -> tuple[float, Floats]:
        array[rows, columns], array[columns, rows] = np.exp(missing), np.exp(-missing)
        right, left = principal_vectors(np.stack([array, array.T]))
        shares = left[:, None] * array * right / (left @ right)
        return float(shares.sum()), shares[rows, columns] - shares[columns, rows]

    best = minimize(
        lambda_and_gradient,
        logs[rows] - logs[columns],
        jac=True,
        method="L-BFGS-B",
        options={"ftol": 1e-16, "gtol": 1e-11, "maxiter": 2000},
    )
    lambda_and_gradient(best.x)
    return array


def check_linked(items: pd.Index, judged: NDArray[np.bool_], source: str | None = None) -> None:
    """Refuse judgments that leave the items in separate groups. One triangle is enough."""
    from scipy.sparse.csgraph import connected_components

    count, group_of = connected_components(judged, directed=False)
    if count > 1:
        groups = listing((f"({listing(items[group_of == g])})" for g in range(count)), 4)
        place = f"{source}: " if source else ""
        raise InputError(
            f"{place}the groups {groups} are never compared with each other; "
            "add a judgment that links them"
        )


def _least_squares_logs(array: Floats) -> Floats:
    judged = ~np.isnan(array)
    laplacian = np.diag(judged.sum(axis=1)) - judged
    return np.linalg.solve(laplacian + 1.0, np.nansum(np.log(array), axis=1))
