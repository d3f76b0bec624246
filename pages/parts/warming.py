"""What a server does by itself: prepares the examples, and clears away expired copies."""

import logging
import threading
import time
from contextlib import suppress

from streamlit import config

from eoq_core.errors import InputError
from eoq_core.examples.copies import prepare_examples
from eoq_core.workspace import Home
from eoq_core.workspace.serving import chosen_mode

_SECONDS_BETWEEN_TIDYING = 3600

_started = threading.Lock()


def warm_up() -> None:
    """Starts the work in the background, the first time that a process calls it."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_keep_house, name="housekeeping", daemon=True).start()


def warm_up_from_page() -> None:
    """For `streamlit run`, which runs nothing of ours before the first visit."""
    if not config.get_option("global.appTest"):
        warm_up()


def _keep_house() -> None:
    try:
        # A visitor who meets the same refusal, such as a full disk, is told then.
        with suppress(InputError):
            prepare_examples(Home(), thoroughly=chosen_mode() == "workshop")
    except Exception:
        logging.getLogger(__name__).exception("The examples could not be prepared")
    while True:
        Home().tidy()
        time.sleep(_SECONDS_BETWEEN_TIDYING)
