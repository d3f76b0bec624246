"""`eoq simulate`: a scenario's outcome under every policy, as JSON."""

import json

import click

import eoq_core
from eoq_core.commands.inputs import note, workspace_option


@click.command("simulate")
@click.argument("scenario_file", metavar="SCENARIO.json")
@workspace_option
def command(scenario_file: str, workspace: str | None) -> None:
    """Simulate a scenario under every reorder policy.

    With --workspace, name a saved scenario or a group instead of a file.
    """
    scenario = eoq_core.load_scenario(scenario_file, workspace=workspace)
    note(scenario.notes())
    click.echo(json.dumps(eoq_core.simulate(scenario).to_dict(), ensure_ascii=False))
