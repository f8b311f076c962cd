"""The history that notebooks 08 and 09 both start from, read once."""

from typing import Any

import pandas as pd

from riskkit import deterioration
from riskkit.io import cached_reader

State = int | float | str


def reading_of(settings: Any) -> tuple[Any, ...]:
    """The arguments of `history_of`, in a form that a cache can keep."""
    files = tuple(map(str, deterioration.history_files(settings.history_files)))
    return files, tuple(settings.states or ()), tuple(settings.bands.items())


@cached_reader
def history_of(files: Any, states: Any, bands: Any) -> pd.DataFrame:
    return deterioration.read_history(files, states, dict(bands))
