"""Starts Streamlit for `eoq app`, in the command's process, so that both stop together."""

import gc
import importlib
import pkgutil
from contextlib import suppress

import click
from streamlit.web import cli

from eoq_core.paths import DASHBOARD
from eoq_core.workspace.serving import Mode
from pages import parts
from pages.parts.shell.guards import put_guards_in_place, unguarded
from pages.parts.shell.warming import warm_up

# Uploads are held in memory, and a whole room may send one at once.
_WORKSHOP_UPLOAD_MEGABYTES = 200


def serve(host: str, port: int, mode: Mode) -> None:
    put_guards_in_place(mode)
    # Streamlit refuses a flag that it does not know, but passes over such a line in config.toml.
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--server.showEmailPrompt=false",
        "--browser.gatherUsageStats=false",
        "--client.disableDataExport=true",
        "--client.showErrorDetails=none",
        "--runner.postScriptGC=false",  # It would take a fifth of each click.
        "--logger.hideWelcomeMessage=true",
    ]
    if mode == "local":
        # Otherwise a web site could point its own name at this computer, and read the dashboard.
        flags += [f"--server.allowedHosts={name}" for name in ("localhost", "127.0.0.1", host)]
    if mode == "workshop":
        flags.append(f"--server.maxUploadSize={_WORKSHOP_UPLOAD_MEGABYTES}")
    import_parts()
    gc.freeze()  # Or every few clicks would wait while all that was imported is searched.
    warm_up()
    try:
        cli.main(["run", str(DASHBOARD / "app.py"), *flags], standalone_mode=False)
    except click.NoSuchOption as error:
        raise unguarded(f"it has no setting {error.option_name}") from None


def import_parts() -> None:
    """Before any visitor's thread does: threads that import at once can see half a library."""
    for module in pkgutil.walk_packages(parts.__path__, f"{parts.__name__}."):
        with suppress(ImportError):  # It stops only the page that needs it, which says so.
            importlib.import_module(module.name)
