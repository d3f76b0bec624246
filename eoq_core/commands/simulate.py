"""`eoq simulate`: a scenario's outcome under every policy, as JSON."""

import json

import click


@click.command("simulate")
@click.argument("scenario_file", metavar="SCENARIO.json")
def command(scenario_file: str) -> None:
    """Simulate a scenario under every reorder policy."""
    from eoq_core.simulation.scenario import load_scenario
    from eoq_core.simulation.simulate import simulate

    scenario = load_scenario(scenario_file)
    for note in scenario.notes():
        click.echo(f"Note: {note}", err=True)
    click.echo(json.dumps(simulate(scenario).to_dict(), ensure_ascii=False))
