"""The `eoq` command: finds a subcommand, and turns bad input into one message."""

import importlib
import io
import sys
from typing import Any

import click

from eoq_core import __version__
from eoq_core.errors import InputError

# Each is a module of `eoq_core.commands` that defines `command`.
COMMANDS = (
    "app",
    "read",
    "suggest",
    "groups",
    "pairs",
    "factors",
    "forecast",
    "simulate",
    "plan",
    "losses",
    "range",
    "replay",
    "report",
    "workspace",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"eoq_core.commands.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="%(version)s")
def eoq() -> None:
    """What to reorder, and when, once a stockout sends buyers to substitutes."""


def main() -> None:
    # Results are UTF-8 whatever the console's code page.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", newline="\n")
    eoq(prog_name="eoq")
