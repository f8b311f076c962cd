"""The errors and the one warning that riskkit addresses to its users."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

__all__ = ["InputError", "RiskkitWarning"]


class InputError(ValueError):
    """A refusal of a user's input. The message says where the fault is and what to fix."""


class RiskkitWarning(UserWarning):
    """Something that a user should know before relying on a result."""


class NotebookError(Exception):
    """A notebook stopped. The command line prints the message in place of a traceback."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where a refusal raised inside the block arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warn(message: str) -> None:
    """Give a `RiskkitWarning`, from the caller of the function that found the matter."""
    warnings.warn(message, RiskkitWarning, stacklevel=3)


def unknown_name(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    names = [str(each) for each in known]
    folded = {each.casefold(): each for each in names}
    if nearest := get_close_matches(str(name).casefold(), folded, n=1):
        return InputError(f"unknown {kind} {name!r}; did you mean {folded[nearest[0]]!r}?")
    return InputError(f"unknown {kind} {name!r}; choose from {listing(names, most=20)}")


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names separated by commas, cut short so that a message stays readable."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
