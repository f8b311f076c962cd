"""The two factors of the risk that a repair removes."""

from typing import Any

import numpy as np

RATING_POWER = 3  # likelihood grows with the cube of a rating's shortfall
_LEAST_IMPORTANCE = 0.1  # the failure of the least important asset still matters


def likelihood_removed(shortfall: Any, power: int = RATING_POWER) -> Any:
    """From a `shortfall` that is 0 in the state that a repair gives, and 1 in the worst."""
    return np.abs(np.clip(shortfall, 0, 1)) ** power


def importance(utility: Any) -> Any:
    """How much a failure matters, from the mean `utility` of the criteria that no work changes."""
    return _LEAST_IMPORTANCE + (1 - _LEAST_IMPORTANCE) * utility
