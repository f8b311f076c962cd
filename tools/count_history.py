"""Count a yearly history: ``python -m tools.count_history HISTORY OUTPUT``."""

import click
import pandas as pd

from riskkit.deterioration import count_history, read_history
from riskkit.errors import InputError
from riskkit.io import write_csv

HORIZON = 5


def counts_of(history: pd.DataFrame) -> pd.DataFrame:
    """Every year's transitions, and the outcomes from every origin that has a whole horizon."""
    first, last = int(history["time"].min()), int(history["time"].max())
    counts = count_history(history, range(first, last - HORIZON + 1), HORIZON)
    # The earliest windows only teach the forecast from the present state, which needs no age.
    counts["age"] = counts["age"].where(counts["start"] >= first + HORIZON)
    keys = list(counts.columns.drop("count"))
    merged = counts.groupby(keys, dropna=False)["count"].sum().reset_index()
    return merged.convert_dtypes()


@click.command()
@click.argument("history")
@click.argument("output")
def main(history: str, output: str) -> None:
    """Write the counts of transitions and outcomes in HISTORY, a file or a folder, to OUTPUT."""
    try:
        click.echo(write_csv(output, counts_of(read_history(history))))
    except InputError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
