"""An action lands on what was on screen when it was begun, and happens once."""

import json
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.driving import ROOT, Server, assert_no_fault, grid, grid_rows, settle, type_here


@pytest.fixture(scope="module")
def bench(browser_path, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("home"), environment={"PYTHONPATH": str(ROOT)})
    flags = [f"--server.port={server.port}", "--server.headless=true"]
    server.command = [sys.executable, "-m", "streamlit", "run", "tests/browser/bench.py", *flags]
    with server:
        yield server


def test_clicks_and_typing_land_once_on_what_was_shown(page, bench):
    seen = 0

    def news():
        nonlocal seen
        settle(page)
        done = json.loads(page.get_by_test_id("stText").inner_text())
        new, seen = done[seen:], len(done)
        return new

    def click_in(key, x, y, count=1):
        box = grid(page, key).bounding_box()
        page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
        page.wait_for_timeout(200)
        for number in range(1, count + 1):
            page.mouse.down(click_count=number)
            page.mouse.up(click_count=number)
            page.wait_for_timeout(150)

    page.goto(bench.url)
    page.locator(".js-plotly-plot .point").wait_for()
    settle(page)

    # A double click that is slow enough for the next item to have come up.
    delete = page.get_by_role("button", name="Delete")
    delete.click()
    assert news() == [["deleted", "a"]]
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert news() == []
    delete.click()
    assert news() == [["deleted", "b"]]
    click_in("queue_table", grid(page, "queue_table").bounding_box()["width"] / 2, 52, count=2)
    assert news() == [["deleted", "c"]]

    page.get_by_label("Reason").press_sequentially("same brand")
    page.locator(".js-plotly-plot .nsewdrag").click()
    page.wait_for_timeout(500)
    assert news() == [["reason", 0, "same brand"]]

    # Sorted by product, descending, and scrolled: P49 is first, and P37 the 13th.
    click_in("counts", 30, 18)
    click_in("counts", 30, 18)
    click_in("counts", 20, 52)
    for key in ["ArrowRight", *["ArrowDown"] * 12]:
        page.keyboard.press(key)
        page.wait_for_timeout(50)
    for units in ("70", "5000"):  # The first takes its row off the list, and the second is refused.
        type_here(page, units)
    assert news() == [["on_hand", "P37", 70]]
    expect(page.get_by_text("Too many.")).to_be_visible()
    shown = [row[:2] for row in grid_rows(page, "counts")]
    assert ["P37", "70"] in shown
    assert ["P36", "36"] in shown
    assert ["P49", "49"] not in shown

    # This column is blank again after each entry, and none may be taken twice.
    page.keyboard.press("ArrowRight")
    for units in ("5", "5"):
        type_here(page, units)
    assert news() == [["came", "P35", 5], ["came", "P34", 5]]

    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    page.locator("#portal input").fill("34")
    page.get_by_role("button", name="Place").click()
    assert news() == [["on_hand", "P33", 34], ["placed", sum(range(60)) + 33 + 1]]
    assert_no_fault(page)
