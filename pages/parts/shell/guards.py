"""Guards that Streamlit has no setting for. They reach into it, so each is checked once set."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import streamlit
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.routing import Route, Router
from starlette.types import Message, Receive, Scope, Send

from eoq_core.errors import InputError
from eoq_core.workspace import serving
from pages.parts.shell.browser import cookie_name

# Parts of the routes by which files leave and reach the server, past any page's gate.
_FILE_ROUTES = ("/media/", "/upload_file/")
_ADDRESS_LOOKUPS = ("get_external_ip", "get_internal_ip")
_FORBIDDEN = 403
_SIGN_IN = "Open the dashboard and sign in. Then download the file from there."

_unguarded_handle = Route.handle


def unguarded(danger: str) -> InputError:
    return InputError(
        f"The dashboard does not start with Streamlit {streamlit.__version__}, because {danger}. "
        "Install the tested versions: start it with `python run.py`, or run "
        "`pip install -c constraints.txt .` in the project's folder."
    )


@cache
def put_guards_in_place(mode: serving.Mode) -> None:
    """Raises if a guard does not hold. A page calls this too, for the sake of `streamlit run`."""
    _stop_address_lookups()
    if mode == "share":
        # Streamlit takes middleware only before it starts, which is too early for a page.
        Route.handle = _handle_with_a_ticket  # type: ignore[method-assign, assignment]
        if not _refuses_a_stranger():
            raise unguarded("downloads could not be put behind the passphrase or login")


def _stop_address_lookups() -> None:
    """On a request from another origin, Streamlit asks an outside service for our address."""
    net_util = import_module("streamlit.net_util") if find_spec("streamlit.net_util") else None
    for lookup in _ADDRESS_LOOKUPS:
        if not hasattr(net_util, lookup):
            raise unguarded("it could not be kept from looking up this computer's address outside")
        setattr(net_util, lookup, lambda: None)


async def _handle_with_a_ticket(route: Route, scope: Scope, receive: Receive, send: Send) -> None:
    async def send_uncached(message: Message) -> None:
        """A copy in the browser's cache, or a proxy's, would outlast logging out."""
        if message["type"] == "http.response.start":
            message["headers"] = [*message["headers"], (b"cache-control", b"no-store")]
        await send(message)

    if not any(part in route.path for part in _FILE_ROUTES):
        await _unguarded_handle(route, scope, receive, send)
    elif serving.admits(HTTPConnection(scope).cookies.get(cookie_name("ticket"), "")):
        await _unguarded_handle(route, scope, receive, send_uncached)
    else:
        await PlainTextResponse(_SIGN_IN, _FORBIDDEN)(scope, receive, send_uncached)


def _refuses_a_stranger() -> bool:
    """Asks Streamlit's own download routes for a file, without a ticket and without a network."""
    sent: list[Message] = []

    async def receive() -> Message:
        return {"type": "http.request"}

    async def send(message: Message) -> None:
        sent.append(message)

    try:
        routes = import_module("streamlit.web.server.starlette.starlette_routes")
        router = Router(routes.create_media_routes(None, ""))
        request = {"type": "http", "method": "GET", "path": "/media/file", "headers": []}
        with ThreadPoolExecutor(1) as thread:  # This thread may have an event loop already.
            thread.submit(asyncio.run, router(request, receive, send)).result()
    except Exception:  # Whatever has changed in Streamlit, the guard is not known to hold.
        return False
    return sent[0]["status"] == _FORBIDDEN
