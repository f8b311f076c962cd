"""What a view offers to the pointer, placed in the data units of its Axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib.axes import Axes

Changes = Mapping[str, Any]


@dataclass(frozen=True)
class Handle:
    """A point that is dragged, or moved with the arrow keys.

    Attributes
    ----------
    label
        Its name, which no other mark of the view has and which stays the same as it moves.
    move
        Gives the parameters to set, from the x and y that it was moved to.
    along
        The directions in which it moves.
    text
        Its value in words, for the tooltip and for screen readers.
    """

    label: str
    ax: Axes
    x: float
    y: float
    move: Callable[[float, float], Changes]
    along: Literal["x", "y", "xy"] = "x"
    text: str = ""


@dataclass(frozen=True)
class Region:
    """A rectangle that shows its `label` and `text` under the pointer, and may be clicked.

    Attributes
    ----------
    box
        Left, right, bottom and top.
    click
        Gives the parameters to set, from the x and y of the click. One that only changes what the
        view shows gives none.
    choices, chosen, choose
        A menu that opens on a click: its entries, the present one, and a function from an entry
        to the parameters to set.
    """

    label: str
    ax: Axes
    box: tuple[float, float, float, float]
    text: str = ""
    click: Callable[[float, float], Changes] | None = None
    choices: Sequence[str] = ()
    chosen: str = ""
    choose: Callable[[str], Changes] | None = None


Mark = Handle | Region
