"""Whom the dashboard serves. `eoq app` chooses, and every page enforces the choice."""

import hashlib
import hmac
import ipaddress
import os
import secrets
import threading
import time
from typing import Literal
from weakref import WeakValueDictionary

Mode = Literal["local", "share", "workshop"]

MODE_VARIABLE = "EOQ_MODE"
PASSPHRASE_VARIABLE = "EOQ_PASSPHRASE"
SECONDS_AFTER_A_WRONG_GUESS = 1.0
SECONDS_A_TICKET_LASTS = 12 * 3600

_guard = threading.Lock()
_turns: WeakValueDictionary[str | None, threading.Lock] = WeakValueDictionary()
# In memory only, so that a restart, as for a new passphrase, withdraws them all.
_issued: dict[bytes, float] = {}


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


def new_ticket() -> str:
    """Lets a browser that has signed in download files, and come in again after a refresh."""
    ticket = secrets.token_urlsafe(32)
    _issued[_digest(ticket)] = time.time()
    return ticket


def admits(ticket: str) -> bool:
    return time.time() - _issued.get(_digest(ticket), float("-inf")) < SECONDS_A_TICKET_LASTS


def withdraw(ticket: str) -> None:
    _issued.pop(_digest(ticket), None)


def _digest(text: str) -> bytes:
    """Of equal length for every text, so that comparing does not give the length away."""
    return hashlib.sha256(text.encode(errors="replace")).digest()
