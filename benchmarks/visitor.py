"""A visitor without a browser, who speaks Streamlit's WebSocket protocol to a real server."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

_LONGEST_WAIT = 180


class Visitor:
    """Each action returns when the server has sent the whole page that results from it."""

    def __init__(self, socket: ClientConnection) -> None:
        self.errors: list[str] = []
        self._socket = socket
        self._page = self._query = ""
        self._shown: list[tuple[str, Any]] = []

    async def arrive(self) -> None:
        await self._run()

    async def follow(self, label: str) -> None:
        link = self._find("page_link", label)
        self._page, self._query = link.page_script_hash, link.query_string
        await self._run()

    async def press(self, label: str) -> None:
        await self._run(WidgetState(id=self._find("button", label).id, trigger_value=True))

    async def type_number(self, label: str, number: float) -> None:
        await self._run(WidgetState(id=self._find("number_input", label).id, double_value=number))

    async def choose(self, label: str, position: int) -> None:
        box = self._find("selectbox", label)
        option = box.options[position % len(box.options)]
        await self._run(WidgetState(id=box.id, string_value=option))

    async def type_in_cell(self, row: int, column: str, text: str) -> None:
        """In the page's first editable table."""
        grid = next(each for kind, each in self._shown if kind == "dataframe" and each.editing_mode)
        edit = {"edited_rows": {row: {column: text}}, "added_rows": [], "deleted_rows": []}
        await self._run(WidgetState(id=grid.id, string_value=json.dumps(edit)))

    def sees(self, text: str) -> bool:
        return any(text in str(element) for _, element in self._shown)

    def _find(self, kind: str, label: str) -> Any:
        for each, element in self._shown:
            if each == kind and element.label.startswith(label):
                return element
        raise LookupError(f"The page has no {kind} '{label}'.")

    async def _run(self, *changed: WidgetState) -> None:
        request = BackMsg()
        request.rerun_script.page_script_hash = self._page
        request.rerun_script.query_string = self._query
        request.rerun_script.widget_states.widgets.extend(changed)
        await self._socket.send(request.SerializeToString())
        async with asyncio.timeout(_LONGEST_WAIT):
            while not self._take(ForwardMsg.FromString(await self._socket.recv(decode=False))):
                pass

    def _take(self, message: ForwardMsg) -> bool:
        """Whether the page is complete."""
        match message.WhichOneof("type"):
            case "new_session":
                self._shown = []
            case "navigation":
                self._page = message.navigation.page_script_hash
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                element = getattr(message.delta.new_element, kind)
                self._shown.append((kind, element))
                if kind == "exception" or (kind == "alert" and element.format == Alert.ERROR):
                    self.errors.append(element.message if kind == "exception" else element.body)
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return False


@asynccontextmanager
async def visiting(host: str, port: int) -> AsyncIterator[Visitor]:
    address = f"ws://{host}:{port}/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, ping_interval=None) as socket:
        yield Visitor(socket)
