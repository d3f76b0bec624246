"""Starts Streamlit for `eoq app`, in the command's process, so that both stop together."""

import importlib
import pkgutil
from contextlib import suppress

from streamlit import net_util
from streamlit.web import cli

from eoq_core.paths import DASHBOARD
from eoq_core.workspace.serving import Mode
from pages import parts
from pages.parts.shell.warming import warm_up

# Uploads are held in memory, and a whole room may send one at once.
_WORKSHOP_UPLOAD_MEGABYTES = 200


def serve(host: str, port: int, mode: Mode) -> None:
    # On a request from another origin Streamlit would ask an outside service for this
    # computer's address, and it has no option to prevent that.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--server.showEmailPrompt=false",
        "--browser.gatherUsageStats=false",
        "--runner.postScriptGC=false",  # It would take a fifth of each click.
        "--logger.hideWelcomeMessage=true",
    ]
    if mode == "local":
        # Otherwise a web site could point its own name at this computer, and read the dashboard.
        flags += [f"--server.allowedHosts={name}" for name in ("localhost", "127.0.0.1", host)]
    if mode == "workshop":
        flags.append(f"--server.maxUploadSize={_WORKSHOP_UPLOAD_MEGABYTES}")
    _import_parts()
    warm_up()
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], standalone_mode=False)


def _import_parts() -> None:
    """Before any visitor's thread does: threads that import at once can see half a library."""
    for module in pkgutil.iter_modules(parts.__path__, f"{parts.__name__}."):
        with suppress(ImportError):  # It stops only the page that needs it, which says so.
            importlib.import_module(module.name)
