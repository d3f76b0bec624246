"""`eoq report`: a scenario as one HTML file or an Excel workbook."""

from pathlib import Path

import click

import eoq_core
from eoq_core.commands.inputs import note, workspace_option


@click.command("report")
@click.argument("scenario_file", metavar="SCENARIO.json")
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write: F.html or F.xlsx.",
)
@workspace_option
def command(scenario_file: str, output: Path, workspace: str | None) -> None:
    """Write a scenario's report, as HTML or Excel.

    With --workspace, name a saved scenario or a group instead of a file.
    """
    scenario = eoq_core.load_scenario(scenario_file, workspace=workspace)
    eoq_core.write_report(scenario, output)
    note(scenario.notes())
    click.echo(f"Wrote {output}", err=True)
