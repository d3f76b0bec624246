"""From an edit in steps 3 to 5 to the redrawn chart, in Chromium, beside a bare Streamlit page.

python -m benchmarks.clicks [--home FOLDER]

The 10-million-line workspace is made first, unless FOLDER already holds one named "chain".
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.chain import Chain
from eoq_core.workspace import Home
from tests.browser.driving import (
    Server,
    find_browser,
    grid_rows,
    open_example,
    settle,
    type_in_cell,
    visit,
)

EDITS = 9
# Each step's screen, the table and column that are edited, and the chart that must follow.
STEPS = [
    ("3 Dependency factors", "factor_matrix", 2, "factor_map"),
    ("4 Stockout", "terms", 3, "flows"),
    ("5 Reorder", "terms", 1, "curves"),
]
BARE_PAGE = """
import pandas as pd, plotly.graph_objects as go, streamlit as st
st.title("Bare")
table = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]})
table = st.data_editor(table, key="bare", hide_index=True)
st.plotly_chart(go.Figure(go.Scatter(y=table["b"].tolist())), key="line")
"""
# Timed in the page, from the last key pressed to the frame after the chart's data changed.
WATCH = """key => {
  const data = () => JSON.stringify(document.querySelector(`.st-key-${key} .js-plotly-plot`)?.data);
  const before = data();
  window.addEventListener("keydown", event => { window.pressed = event.timeStamp }, true);
  window.redrawn = new Promise(done => {
    const look = () => data() && data() !== before
      ? requestAnimationFrame(() => done((performance.now() - window.pressed) / 1000))
      : setTimeout(look, 15);
    look();
    setTimeout(() => done(null), 120000);
  });
}"""


def median_seconds(page: Page, table: str, row: int, column: int, chart: str) -> float:
    """Every edit has a new value, so that none is answered from a cache."""
    times = []
    for edit in range(1, EDITS + 1):
        page.evaluate(WATCH, chart)
        value = edit / 100 if table == "factor_matrix" else 3 + edit
        type_in_cell(page, table, row, column, str(value))
        if (seconds := page.evaluate("window.redrawn")) is None:
            raise RuntimeError(f"The chart '{chart}' did not follow the edit.")
        times.append(seconds)
        settle(page)  # The table runs the page once more, as it forgets the edit.
    return statistics.median(times)


def steps(page: Page) -> Iterator[float]:
    for title, table, column, chart in STEPS:
        visit(page, title)
        if table == "terms" and not page.locator('[class*="st-key-terms-"]').count():
            page.get_by_text("Product terms", exact=True).click()
            settle(page)
        row = 0
        if chart == "flows":  # The Sankey follows the demand of the product that is out.
            out = page.get_by_role("table", name="Usual and new demand").locator("td").first
            row = [cells[0] for cells in grid_rows(page, table)].index(out.inner_text())
        elif chart == "curves":
            shown = page.locator('[data-testid="stButtonGroup"] button')
            row = [each.get_attribute("aria-checked") for each in shown.all()].index("true")
        yield median_seconds(page, table, row, column, chart)


def bare_seconds(page: Page, folder: Path) -> float:
    (folder / "bare.py").write_text(BARE_PAGE)
    server = Server(folder, folder=folder)
    flags = [f"--server.port={server.port}", "--server.address=127.0.0.1", "--server.headless=true"]
    server.command = [sys.executable, "-m", "streamlit", "run", "bare.py", *flags]
    server.command += ["--browser.gatherUsageStats=false", "--logger.hideWelcomeMessage=true"]
    with server:
        page.goto(server.url)
        page.locator(".js-plotly-plot").wait_for()
        return median_seconds(page, "bare", 0, 1, "line")


def make_chain(home: Path, folder: Path) -> None:
    chain = Chain()
    chain.write(folder / "sales.csv")
    chain.write_tables(folder)
    tables = [f"--{name}={folder / name}.csv" for name in ("sales", "stock", "groups", "products")]
    add = [sys.executable, "-m", "eoq_core", "workspace", "add", "chain", *tables]
    subprocess.run(add, env=Server(home).environment, check=True, capture_output=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time edits in a real browser.")
    parser.add_argument("--home", type=Path, help="holds a workspace 'chain', which gets edited")
    given = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        home = given.home or Path(scratch) / "home"
        if not Home(home).exists("chain"):
            make_chain(home, Path(scratch))
        browser = playwright.chromium.launch(executable_path=find_browser())
        page = browser.new_page(viewport={"width": 1366, "height": 1400})
        bare = bare_seconds(page, Path(scratch))
        with Server(home) as server:
            open_example(page, server, "Open the demo pharmacy")
            rows = {"Demo": list(steps(page))}
            page.goto(f"{server.url}/groups?workspace=chain&group=G001")
            settle(page)
            rows["10 million lines"] = list(steps(page))
    print(f"Median of {EDITS} edits. A bare page with one table and one chart: {bare:.2f} s.\n")
    print("| Workspace | Step 3 | Step 4 | Step 5 | Slowest ÷ bare |\n" + "| --- " * 5 + "|")
    for name, times in rows.items():
        cells = " | ".join(f"{seconds:.2f} s" for seconds in times)
        print(f"| {name} | {cells} | {max(times) / bare:.1f} |")


if __name__ == "__main__":
    main()
