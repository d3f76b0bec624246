"""A room of visitors walking the demo in `eoq app --workshop`, against one visitor alone.

Thirty browsers on the server's machine would measure the browsers. So visitors speak the browser's
protocol, and a click is timed until the server has sent the last part of the page. Each types
values of their own, so that nothing after the first edit is served from another's results.
"""

import argparse
import asyncio
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np
from websockets import WebSocketException

from benchmarks.visitor import Visitor, visiting

HOST = "127.0.0.1"
TARGET_SECONDS = 2.0
# The presenter starts the server before the room is ready.
_HEAD_START = 10


@dataclass
class Timings:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)

    @property
    def clicks(self) -> list[float]:
        return [each for times in self.seconds.values() for each in times]


def walk(visitor: Visitor, number: int) -> dict[str, Callable[[], Awaitable[None]]]:
    return {
        "Start": visitor.arrive,
        "Open the demo": lambda: visitor.press("Open the demo"),
        "1 Groups": lambda: visitor.follow("1 Groups"),
        "2 Basket analysis": lambda: visitor.follow("2 Basket"),
        "3 Dependency factors": lambda: visitor.follow("3 Dependency"),
        "Edit a factor": lambda: visitor.type_in_cell(0, "1", f"0.{101 + 2 * number}"),
        "4 Stockout": lambda: visitor.follow("4 Stockout"),
        "Change the outage": lambda: visitor.type_number("Lasts", 10 + number % 10),
        "5 Reorder": lambda: visitor.follow("5 Reorder"),
        "Choose another group": lambda: visitor.choose("Group", 1 + number % 10),
        "Orders": lambda: visitor.follow("Orders"),
        "Workspace": lambda: visitor.follow("Workspace"),
    }


async def _visit(port: int, number: int, think: float, timings: Timings) -> None:
    pauses = random.Random(number)
    try:
        async with visiting(HOST, port) as visitor:
            for name, click in walk(visitor, number).items():
                await asyncio.sleep(think * pauses.uniform(0.5, 1.5))
                start = time.perf_counter()
                await click()
                timings.seconds[name].append(time.perf_counter() - start)
            timings.errors += visitor.errors
            if not visitor.sees("Set the factor"):
                timings.errors.append("The visitor's edit is not in the history.")
    except (OSError, LookupError, WebSocketException) as error:
        timings.errors.append(repr(error))


async def measure(port: int, numbers: range, think: float) -> Timings:
    timings = Timings()
    await asyncio.gather(*(_visit(port, number, think, timings) for number in numbers))
    return timings


async def first_opening(port: int) -> float:
    """Seconds to open the demo for someone who clicks the moment the server answers."""
    async with visiting(HOST, port) as visitor:
        await visitor.arrive()
        start = time.perf_counter()
        await visitor.press("Open the demo")
        return time.perf_counter() - start


@contextmanager
def workshop() -> Iterator[int]:
    """A fresh server, and its port."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--workshop", "--no-browser", "--host", HOST, "--port", str(port)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        command = [sys.executable, "-m", "eoq_core", "app", *options]
        server = subprocess.Popen(command, env={**os.environ, "EOQ_HOME": home})
        try:
            while not _is_listening(port):
                if server.poll() is not None:
                    raise SystemExit("The dashboard did not start.")
                time.sleep(0.1)
            yield port
        finally:
            server.terminate()
            server.wait()


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
        return True
    return False


def _row(name: str, alone: list[float], together: list[float]) -> str:
    figures = [np.median(alone), *np.percentile(together, [50, 95, 100])]
    return f"| {name} | {' | '.join(f'{figure:.2f} s' for figure in figures)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--think", type=float, default=10, help="Mean seconds between clicks.")
    options = parser.parse_args()
    with workshop() as port:
        cold = asyncio.run(first_opening(port))
        time.sleep(_HEAD_START)
        room = asyncio.run(measure(port, range(options.visitors), options.think))
        alone = asyncio.run(measure(port, range(options.visitors, options.visitors + 1), 0))

    print(f"| Click | Alone | {options.visitors} visitors: median | 95th percentile | Slowest |")
    print("| --- | --- | --- | --- | --- |")
    for name, seconds in room.seconds.items():
        print(_row(name, alone.seconds.get(name, [np.nan]), seconds))
    print(_row("All", alone.clicks, room.clicks))
    quick = np.mean(np.less(room.clicks, TARGET_SECONDS))
    errors = room.errors + alone.errors
    print(
        f"\n{quick:.1%} of {len(room.clicks)} clicks took under {TARGET_SECONDS:g} s, with "
        f"{options.think / 2:g} to {options.think * 1.5:g} s between a visitor's clicks. "
        f"Errors: {len(errors)}."
    )
    print(f"Opening the demo the moment a fresh server answers: {cold:.1f} s.")
    print(*sorted(set(errors)), sep="\n")


if __name__ == "__main__":
    main()
