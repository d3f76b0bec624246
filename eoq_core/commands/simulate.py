"""`eoq simulate`: a scenario's outcome under every policy, as JSON."""

import json

import click

from eoq_core.commands.inputs import note, scenario_named, workspace_option


@click.command("simulate")
@click.argument("scenario_file", metavar="SCENARIO.json")
@workspace_option
def command(scenario_file: str, workspace: str | None) -> None:
    """Simulate a scenario under every reorder policy.

    With --workspace, name a saved scenario or a group instead of a file.
    """
    from eoq_core.simulation.simulate import simulate

    scenario = scenario_named(scenario_file, workspace)
    note(scenario.notes())
    click.echo(json.dumps(simulate(scenario).to_dict(), ensure_ascii=False))
