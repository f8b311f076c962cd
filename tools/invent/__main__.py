"""Write the generated illustrative files into a folder: ``python -m tools.invent FOLDER``."""

from pathlib import Path

import click

from riskkit.errors import InputError
from riskkit.io import write_csv, write_workbook
from riskkit.studies.earthworks.synthetic import synthetic_register
from tools.invent.assets import asset_register
from tools.invent.hierarchy import hierarchy_sheets
from tools.invent.histories import bridge_history, pump_lifetimes
from tools.invent.subway import subway_network


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Write the generated illustrative files into FOLDER, laid out as data/ is.

    Files of the same names are replaced.
    """
    tables = {f"subway/illustrative-{name}.csv": each for name, each in subway_network().items()}
    tables["assets/illustrative-register.csv"] = asset_register()
    tables["earthworks/illustrative-register.csv"] = synthetic_register()
    tables["histories/illustrative-bridges.csv"] = bridge_history()
    tables["histories/illustrative-lifetimes.csv"] = pump_lifetimes()
    workbook = folder / "templates/illustrative-hierarchy.xlsx"
    try:
        for name, table in tables.items():
            click.echo(write_csv(folder / name, table))
        click.echo(write_workbook(workbook, hierarchy_sheets()))
    except InputError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
