"""One slip surface, sliced: its factor of safety and its index."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning, listing
from riskkit.reliability import NoDesignPointError, Variables
from riskkit.slopes._arrays import NORMAL, POINT, VALUES, Array, Soils


@dataclass(frozen=True, eq=False)
class Surface:
    """A slice table with the soil values that act on it."""

    table: Array
    soils: Soils
    joint: Variables
    solved: tuple[float, Array] | None = None  # the index and FORM's space, if found another way

    def factors(self, soil_vectors: Array) -> Array:
        """Return the factor of safety for each row of soil values."""
        from riskkit.slopes._kernels.surfaces import solve_for_soils

        factors = np.empty(len(soil_vectors))
        solve_for_soils(self.table, soil_vectors, factors)
        return factors

    def factor_of_safety(self) -> float:
        """Return the factor of safety at the mean values."""
        factor = float(self.factors(self.soils.means[None])[0])
        if math.isnan(factor):
            raise InputError("Bishop's equation did not converge on this circle")
        return factor

    def limit_state(self) -> Callable[..., Array]:
        """Return F - 1 as a function of named soil values, each at its mean unless given."""
        means = self.joint.means

        def g(**values: Any) -> Array:
            if unknown := values.keys() - means.keys():
                raise InputError(f"{min(unknown)!r} is not one of {', '.join(means)}")
            vectors = np.stack(np.broadcast_arrays(*(means | values).values()), axis=-1)
            rows = np.ascontiguousarray(vectors.reshape(-1, len(means)), dtype=float)
            return self.factors(rows).reshape(vectors.shape[:-1]) - 1

        return g

    def negatives(self) -> list[str]:
        """Return the soil values that are below zero at the design point."""
        beta, work = self._solution
        values = zip(self.joint.means, work[VALUES].tolist(), strict=True)
        return [name for name, value in values if value < 0 and math.isfinite(beta)]

    def index(self) -> float:
        """Return FORM's index: infinite if no soil values within reach make it fail."""
        return self._solution[0]

    def design_table(self) -> pd.DataFrame:
        """Return the design point and each variable's share."""
        _, work = self._solution
        count = len(self.soils.positions)
        return self.joint.design_table(work[POINT, :count], work[NORMAL, :count])

    @cached_property
    def _solution(self) -> tuple[float, Array]:
        from riskkit.slopes._kernels.surfaces import index_of

        if self.solved:
            return self.solved
        work = self.soils.form_space()
        beta = index_of(self.table, self.soils, work)
        if not beta > -math.inf:
            slip = f"a slip with F = {self.factor_of_safety():.2f}"
            if math.isnan(beta):
                raise NoDesignPointError(f"No design point: FORM did not converge on {slip}")
            raise NoDesignPointError(f"No design point: {slip} fails whatever the uncertain values")
        return beta, work


def warn_of_negatives(names: list[str], kind: str = "") -> None:
    """Warn, from a public function, that an index rests on soil values that cannot occur."""
    if names:
        warnings.warn(
            f"the design point has a negative value for {kind}{listing(names)}, so the index is "
            "too low. Use a distribution that stays positive, such as the lognormal",
            RiskkitWarning,
            stacklevel=3,
        )
