"""`riskkit.explore`: the pieces, put together for one object with no study behind it."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from riskkit.distributions import is_distribution
from riskkit.errors import InputError
from riskkit.faulttree import FaultTree
from riskkit.fuzzy import System
from riskkit.slopes import Slope
from riskkit.widgets._things._base import ThingExplorer
from riskkit.widgets._things._fault_tree import explore_tree
from riskkit.widgets._things._fuzzy_system import explore_system
from riskkit.widgets._things._numbers import explore_distribution, explore_matrix, explore_weights
from riskkit.widgets._things._slope import explore_slope


def explore(thing: Any) -> ThingExplorer:
    """An explorer in which one object is edited by hand. Its ``.value`` is the edited object.

    Parameters
    ----------
    thing
        A `fuzzy.System`, a `faulttree.FaultTree`, a `slopes.Slope`, a frozen SciPy distribution,
        a comparison matrix (whatever `ahp.comparison_matrix` takes), or weights by name. It is
        left as it is.

    Examples
    --------
    >>> explorer = explore({"safety": 3, "cost": 1})
    >>> explorer.use("Share of cost", 0.4)
    >>> explorer.value.to_dict()
    {'safety': 0.6, 'cost': 0.4}
    """
    if isinstance(thing, System):
        return explore_system(thing)
    if isinstance(thing, FaultTree):
        return explore_tree(thing)
    if isinstance(thing, Slope):
        return explore_slope(thing)
    if is_distribution(thing):
        return explore_distribution(thing)
    if isinstance(thing, Mapping | pd.Series):
        if all(isinstance(name, tuple) for name in dict(thing)):
            return explore_matrix(dict(thing))
        if all(isinstance(weight, Real) for weight in dict(thing).values()):
            return explore_weights(pd.Series(thing))
    if isinstance(thing, pd.DataFrame | np.ndarray | list):
        return explore_matrix(thing)
    raise InputError(
        "explore takes a fuzzy system, a fault tree, a Slope, a SciPy distribution, a comparison "
        f"matrix or weights by name, not {thing!r:.60}"
    )
