"""Lets a click's callbacks run to their end, one click after the other.

When a second click arrives, Streamlit stops the first one's thread wherever it next touches the
session, and starts another beside it. Halfway through a callback, that loses what was typed: the
new thread finds the widget's value already taken, and does not call the callback again.
"""

import threading
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner_utils.script_requests import (
    ScriptRequest,
    ScriptRequests,
    ScriptRequestType,
)
from streamlit.runtime.state import SafeSessionState

_thread = threading.local()
_turns: WeakValueDictionary[int, Any] = WeakValueDictionary()
_turns_guard = threading.Lock()
_run_callbacks = SafeSessionState.on_script_will_rerun
_next_request = ScriptRequests.on_scriptrunner_yield


@cache
def finish_callbacks() -> None:
    SafeSessionState.on_script_will_rerun = _run_callbacks_whole  # type: ignore[method-assign, assignment]
    ScriptRequests.on_scriptrunner_yield = _next_request_after_callbacks  # type: ignore[method-assign, assignment]


def _run_callbacks_whole(session: SafeSessionState, *states: Any, **replayed: Any) -> None:
    with _turns_guard:
        turn = _turns.setdefault(id(session._state), threading.Lock())
    with turn:
        session._yield_callback()  # If it is overtaken already, the later click has its values.
        _thread.in_callbacks = True
        try:
            _run_callbacks(session, *states, **replayed)
        finally:
            _thread.in_callbacks = False


def _next_request_after_callbacks(requests: ScriptRequests) -> ScriptRequest | None:
    request = _next_request(requests)
    stops = request is not None and request.type is ScriptRequestType.STOP
    # A request to stop stands, so it is met as soon as the callbacks are done.
    return None if stops and getattr(_thread, "in_callbacks", False) else request
