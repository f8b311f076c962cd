"""The inputs of a life-cycle plan, checked and turned into arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, listing, located, unknown_name, warn
from riskkit.io import Column, FilePath, cell_text, name_key, read_columns, read_table

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

SLACK = 1 + 1e-12  # so that three jobs of 0.1 fit a budget of 0.3
_LEAST_LATER_RATE = 0.01  # with no discount at all, the years after the last would sum to infinity
_ROUNDING = 0.005
_ASSETS = [
    Column("state"),
    Column("size", "number", minimum=0),
    Column("exposure", "number", minimum=0),
]
_ACTIONS = [Column("action"), Column("from"), Column("to"), Column("cost", "number", minimum=0)]


@dataclass(frozen=True, eq=False)
class Network:
    """Assets, and the options in each state. States are positions in `states`.

    Options are sorted by `source`. Each state's first option, at `idle`, is to do nothing.
    """

    assets: pd.Index
    state: Indices
    size: Floats
    exposure: Floats
    states: pd.Index
    yearly: Floats
    loss: Floats
    actions: list[str]
    source: Indices
    target: Indices
    unit_cost: Floats
    idle: Indices
    budgets: Floats
    rate: float
    terminal: bool

    @property
    def years(self) -> int:
        return len(self.budgets)

    @property
    def later_discount(self) -> float:
        """A year's discount factor after the last year."""
        return 1 / (1 + max(self.rate, _LEAST_LATER_RATE))

    @property
    def discounts(self) -> Floats:
        """The factor for each year, and for the start of the years after."""
        return (1 + self.rate) ** -np.arange(self.years + 1.0)

    @property
    def allowances(self) -> Floats:
        """Each year's budget, then all later ones at their start. All are finite."""
        usable = np.minimum(self.budgets, 2 * self.unit_cost.max() * self.size.sum())
        return np.append(usable, self.terminal * usable[-1] / (1 - self.later_discount))


def read_network(
    assets: FilePath | pd.DataFrame,
    yearly: Any,
    actions: FilePath | pd.DataFrame,
    loss: Any,
    budgets: Any,
    rate: float,
    terminal: bool,
) -> Network:
    if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 <= rate < 1:
        raise InputError(f"discount_rate must be a fraction, such as 0.035 for 3.5%, not {rate!r}")
    if not isinstance(terminal, bool | np.bool_):
        raise InputError(f"terminal must be True or False, not {terminal!r}")
    loss = pd.Series(loss) if isinstance(loss, Mapping) else loss
    with located("yearly"):
        states, matrix = _chain(yearly, loss)
    with located("loss"):
        losses = _amounts(loss)
        if len(losses) != len(states):
            raise InputError(f"give one for each of the states {listing(states)}")
        losses = losses[_order(loss.index, states)] if isinstance(loss, pd.Series) else losses
    with located("assets"):
        names, table = _assets(assets)
        state = positions(table["state"], states)
    with located("actions"):
        options = _options(actions, states)
    with located("budgets"):
        money = _budgets(budgets)
    source = options["from"].to_numpy(np.intp)
    return Network(
        assets=names,
        state=state,
        size=table["size"].to_numpy(float),
        exposure=table["exposure"].to_numpy(float),
        states=states,
        yearly=matrix,
        loss=losses,
        actions=options["action"].tolist(),
        source=source,
        target=options["to"].to_numpy(np.intp),
        unit_cost=options["cost"].to_numpy(float),
        idle=np.searchsorted(source, np.arange(len(states))),
        budgets=money,
        rate=float(rate),
        terminal=bool(terminal),
    )


def positions(labels: Iterable[Any], known: pd.Index, kind: str = "state") -> Indices:
    """Where each label stands among those known. The number 5, 5.0 and the text "5" are one."""
    places = {_text(label): place for place, label in enumerate(known)}
    try:
        return np.array([places[_text(label)] for label in labels], dtype=np.intp)
    except KeyError as error:
        raise unknown_name(kind, error.args[0], places) from None


def _text(label: Any) -> str:
    return cell_text(label.item() if isinstance(label, np.generic) else label)


def _order(labels: pd.Index, states: pd.Index) -> Indices:
    found = positions(labels, states)
    if len(set(found)) < len(states):
        raise InputError(f"name each state once, not {listing(labels)}")
    return found.argsort()


def _amounts(values: Any, dimensions: int = 1, unlimited: bool = False) -> Floats:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"expected numbers, not {values!r:.60}") from None
    if numbers.ndim != dimensions or not numbers.size:
        form = "a list of numbers" if dimensions == 1 else "a square table of numbers"
        raise InputError(f"expected {form}, not {values!r:.60}")
    if (bad := ~(numbers >= 0) | (np.isinf(numbers) & (not unlimited))).any():
        raise InputError(f"each must be a number from 0 up, not {numbers[bad][0]:g}")
    return numbers


def _chain(yearly: Any, loss: Any) -> tuple[pd.Index, Floats]:
    matrix = _amounts(yearly, dimensions=2)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError("give a row and a column for each state, and name the rows in the index")
    if isinstance(yearly, pd.DataFrame):
        states = yearly.index
        matrix = matrix[:, _order(yearly.columns, states)]
    else:
        named = isinstance(loss, pd.Series) and len(loss) == len(matrix)
        states = loss.index if named else pd.RangeIndex(len(matrix))
    sums = matrix.sum(axis=1)
    worst = np.abs(sums - 1).argmax()
    fault = f"the chances of going from state {states[worst]} add up to {sums[worst]:.6g}"
    if abs(sums[worst] - 1) > _ROUNDING:
        raise InputError(f"{fault}, not 1; each row is the state at the start of the year")
    if abs(sums[worst] - 1) > 1e-6:
        warn(f"yearly: {fault}; each row is scaled to 1, so give more decimals if that matters")
    return states, matrix / sums[:, None]


def _assets(assets: FilePath | pd.DataFrame) -> tuple[pd.Index, pd.DataFrame]:
    frame = assets if isinstance(assets, pd.DataFrame) else read_table(assets)
    table = read_columns(frame, _ASSETS, known=None)
    naming = [header for header in frame.columns if name_key(str(header)) == "asset"]
    names = pd.Index(frame[naming[0]]) if naming else frame.index.to_flat_index()
    if names.hasnans:
        raise InputError(f"row {table.index[names.isna()][0]} has no asset's name")
    if names.has_duplicates:
        raise InputError(f"{listing(names[names.duplicated()].unique())} must have one row each")
    if (empty := table["size"].to_numpy() == 0).any():
        raise InputError(f"the size of {listing(names[empty])} is 0, which would make work free")
    return names.rename("asset"), table


def _options(actions: FilePath | pd.DataFrame, states: pd.Index) -> pd.DataFrame:
    table = read_columns(actions, _ACTIONS, known=None, allow_empty=True)
    table = table.assign(**{end: positions(table[end], states) for end in ("from", "to")})
    for name, state in table.loc[table.duplicated(["action", "from"]), ["action", "from"]].values:
        raise InputError(f"{name} from state {states[state]} must have one row, with one result")
    every = np.arange(len(states))
    idle = pd.DataFrame({"action": "", "from": every, "to": every, "cost": 0.0})
    return pd.concat([idle, table]).sort_values(["from", "cost"], kind="stable")


def _budgets(budgets: Any) -> Floats:
    if isinstance(budgets, Real):
        raise InputError(f"give one for each year, such as [{budgets}] * 30")
    if isinstance(budgets, Mapping | pd.Series):
        budgets = pd.Series(budgets)
        if pd.api.types.is_numeric_dtype(budgets.index):
            budgets = budgets.sort_index()
            if (np.diff(budgets.index) != 1).any():
                raise InputError(f"give one for every year, not {listing(budgets.index)}")
    return _amounts(budgets, unlimited=True)
