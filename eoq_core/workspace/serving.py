"""Whom the dashboard serves. `eoq app` chooses, and every page enforces the choice."""

import hashlib
import hmac
import ipaddress
import os
import threading
import time
from typing import Literal
from weakref import WeakValueDictionary

Mode = Literal["local", "share", "workshop"]

MODE_VARIABLE = "EOQ_MODE"
PASSPHRASE_VARIABLE = "EOQ_PASSPHRASE"
SECONDS_AFTER_A_WRONG_GUESS = 1.0

_guard = threading.Lock()
_turns: WeakValueDictionary[str | None, threading.Lock] = WeakValueDictionary()


def chosen_mode() -> Mode:
    chosen = os.environ.get(MODE_VARIABLE, "").strip().lower()
    if chosen == "workshop":
        return "workshop"
    # A misspelt mode gets the strictest one.
    return "local" if chosen in ("", "local") else "share"


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def passphrase() -> str:
    return os.environ.get(PASSPHRASE_VARIABLE, "").strip()


def is_passphrase(guess: str, visitor: str | None) -> bool:
    """Guesses from one address take turns, so more connections do not make guessing faster."""
    with _guard:
        turn = _turns.setdefault(visitor, threading.Lock())
    with turn:
        if passphrase() and hmac.compare_digest(_digest(guess.strip()), _digest(passphrase())):
            return True
        time.sleep(SECONDS_AFTER_A_WRONG_GUESS)
        return False


def _digest(text: str) -> bytes:
    """Of equal length for every text, so that comparing does not give the length away."""
    return hashlib.sha256(text.encode(errors="replace")).digest()
