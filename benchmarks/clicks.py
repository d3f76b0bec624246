"""From an edit in each step to the redrawn screen, in Chromium, beside a bare Streamlit page.

python -m benchmarks.clicks [--home FOLDER] [--steps 4 5] [--only demo] [--group G000]

The 10-million-line workspace is made first, unless FOLDER already holds one named "chain".
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import Page, sync_playwright

from benchmarks.chain import Chain
from eoq_core.workspace import Home
from pages.parts.shell.navigation import SCREENS
from tests.browser.driving import (
    Server,
    grid_rows,
    launch_options,
    open_example,
    settle,
    type_in_cell,
    visit,
)

EDITS = 9
BARE_PAGE = """
import pandas as pd, plotly.graph_objects as go, streamlit as st
st.title("Bare")
table = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]})
table = st.data_editor(table, key="bare", hide_index=True)
st.plotly_chart(go.Figure(go.Scatter(y=table["b"].tolist())), key="line")
"""
# Timed in the page, from the last key or click to the frame after the element changed.
WATCH = """selector => {
  const read = () => {
    const found = document.querySelector(selector);
    return found && (found.data ? JSON.stringify(found.data) : found.textContent);
  };
  const before = read();
  for (const kind of ["keydown", "click"])
    window.addEventListener(kind, event => { window.pressed = event.timeStamp }, true);
  window.redrawn = new Promise(done => {
    const look = () => read() && read() !== before
      ? requestAnimationFrame(() => done((performance.now() - window.pressed) / 1000))
      : setTimeout(look, 15);
    look();
    setTimeout(() => done(null), 60000);
  });
}"""

# Each edit is something to do, and the element that must follow it.
Edits = Iterator[tuple[Callable[[], None], str]]


@dataclass(frozen=True)
class Timing:
    seconds: float
    server_seconds: float
    """Processor time, which a busy machine disturbs less."""


def plot(key: str) -> str:
    return f".st-key-{key} .js-plotly-plot"


def typing(page: Page, table: str, row: int, column: int, watched: str, unit: float = 1) -> Edits:
    """Every edit has a new value, so that none is answered from a cache."""
    for edit in range(4, 4 + EDITS):
        yield partial(type_in_cell, page, table, row, column, f"{edit * unit:g}"), watched


def add_members(page: Page, home: Path) -> Edits:
    chosen = dict(parse_qsl(urlsplit(page.url).query))
    workspace = Home(home).open(chosen["workspace"])
    members = workspace.groups[chosen["group"]]
    for code in sorted(set(workspace.known_products or ()) - set(members))[-EDITS:]:
        page.get_by_label("Add a product").fill(code)
        add = page.locator(f".st-key-add-{code} button")
        add.wait_for()
        settle(page)
        yield add.click, f".st-key-remove-{code}"
        page.locator(f".st-key-remove-{code} button").click()
        add.wait_for()


def overrule(page: Page, home: Path) -> Edits:
    for choice in ["0: no link", "1: substitutes", "Follow the evidence"] * (EDITS // 3):
        yield page.get_by_role("radio", name=choice).click, plot("dependencies")


def type_factors(page: Page, home: Path) -> Edits:
    return typing(page, "factor_matrix", 0, 2, "h2", unit=0.01)


def type_demand(page: Page, home: Path) -> Edits:
    """The Sankey follows the demand of the product that is out."""
    out = page.get_by_role("table", name="Usual and new demand").locator("td").first.inner_text()
    return typing(page, "terms", terms_row(page, out), 3, plot("flows"))


def type_lead_time(page: Page, home: Path) -> Edits:
    shown = page.get_by_role("radiogroup", name="Show the stock of").get_by_role(
        "radio", checked=True
    )
    listed = page.get_by_role("combobox", name="Show the stock of")
    shown.or_(listed).wait_for()
    name = shown.inner_text() if shown.count() else listed.input_value()
    return typing(page, "terms", terms_row(page, name), 1, plot("curves"))


def terms_row(page: Page, product: str) -> int:
    if not page.locator('[class*="st-key-terms-"]').count():
        page.get_by_text("Product terms", exact=True).click()
        settle(page)
    return [cells[0].strip("≈ ") for cells in grid_rows(page, "terms")].index(product.strip())


STEPS = {
    1: ("groups", add_members),
    2: ("baskets", overrule),
    3: ("factors", type_factors),
    4: ("stockout", type_demand),
    5: ("reorder", type_lead_time),
}


def processor_seconds(server: Server) -> float:
    status = Path(f"/proc/{server.process.pid}/stat")
    if not status.exists():
        return float("nan")
    user, system = status.read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def median_timing(page: Page, server: Server, edits: Edits) -> Timing:
    waits, work = [], []
    for edit, watched in edits:
        page.evaluate(WATCH, watched)
        before = processor_seconds(server)
        edit()
        if (seconds := page.evaluate("window.redrawn")) is None:
            raise RuntimeError(f"'{watched}' did not follow the edit, at {page.url}.")
        settle(page)  # A table runs the page once more, as it forgets the edit.
        waits.append(seconds)
        work.append(processor_seconds(server) - before)
    return Timing(statistics.median(waits), statistics.median(work))


def bare_timing(page: Page, folder: Path) -> Timing:
    (folder / "bare.py").write_text(BARE_PAGE)
    server = Server(folder, folder=folder)
    flags = [f"--server.port={server.port}", "--server.address=127.0.0.1", "--server.headless=true"]
    server.command = [sys.executable, "-m", "streamlit", "run", "bare.py", *flags]
    server.command += ["--browser.gatherUsageStats=false", "--logger.hideWelcomeMessage=true"]
    with server:
        page.goto(server.url)
        page.locator(".js-plotly-plot").wait_for(timeout=90_000)
        return median_timing(page, server, typing(page, "bare", 0, 1, plot("line"), unit=10))


def make_chain(home: Path, folder: Path) -> None:
    chain = Chain()
    chain.write(folder / "sales.csv")
    chain.write_tables(folder)
    tables = [f"--{name}={folder / name}.csv" for name in ("sales", "stock", "groups", "products")]
    add = [sys.executable, "-m", "eoq_core", "workspace", "add", "chain", *tables]
    subprocess.run(add, env=Server(home).environment, check=True, capture_output=True)


def open_workspace(page: Page, server: Server, name: str, group: str) -> None:
    if name == "demo":
        open_example(page, server, "Open the demo pharmacy")
    else:
        page.goto(f"{server.url}/workspace?workspace=chain&group={group}")
        settle(page)


def report_step(page: Page, server: Server, name: str, step: int, bare: Timing) -> None:
    screen, edits = STEPS[step]
    started = time.perf_counter()
    visit(page, SCREENS[screen].title)
    opening = time.perf_counter() - started
    edit = median_timing(page, server, edits(page, server.home))
    print(
        f"| {name} | {step} | {opening:.1f} s | {edit.seconds:.2f} s "
        f"| {edit.seconds / bare.seconds:.1f} | {edit.server_seconds:.2f} s |",
        flush=True,
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time edits in a real browser.")
    parser.add_argument("--home", type=Path, help="holds a workspace 'chain', which gets edited")
    parser.add_argument("--steps", type=int, nargs="+", choices=STEPS, default=list(STEPS))
    parser.add_argument("--only", choices=["demo", "chain"])
    parser.add_argument("--group", default="G001", help="the chain's G000 has 50 products, G001 4")
    given = parser.parse_args(arguments)
    names = [given.only] if given.only else ["demo", "chain"]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        home = given.home or Path(scratch) / "home"
        if "chain" in names and not Home(home).exists("chain"):
            make_chain(home, Path(scratch))
        browser = playwright.chromium.launch(**launch_options())
        page = browser.new_page(viewport={"width": 1366, "height": 1400})
        bare = bare_timing(page, Path(scratch))
        print(
            f"Median of {EDITS} edits. A bare page with one table and one chart takes "
            f"{bare.seconds:.2f} s, and {bare.server_seconds:.2f} s of the server's processor.\n"
        )
        print("| Workspace | Step | First opening | An edit | ÷ bare | Server's processor |")
        print("| --- " * 6 + "|")
        with Server(home) as server:
            for name in names:
                open_workspace(page, server, name, given.group)
                for step in given.steps:
                    report_step(page, server, name, step, bare)


if __name__ == "__main__":
    main()
