"""Names that look like a formula, markup or Markdown stay as typed, wherever they are shown."""

import csv
import io
import re
from datetime import date, timedelta
from urllib.parse import urlencode

import openpyxl
from playwright.sync_api import expect

from eoq_core.intake.options import Upload
from eoq_core.service.results import Results
from eoq_core.workspace import Home
from pages.parts.shell.navigation import SCREENS
from tests.browser.driving import assert_no_fault, settle, visit

NAMES = FORMULA, MARKUP, MARKDOWN = "=1+1", "<b>x</b>", "$5 *deal*"
ALL = " ".join(NAMES)
# What is left of a name that was escaped twice, or not at all.
REMAINS = re.compile(r".{0,40}(?:1\\?\+1|\bdeal\b|\\[<*$=]|</?b>|&lt;|&#36;).{0,40}")
SHOWN = """() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const bold = all("b, tspan[style*=bold]").map(each => each.textContent);
  const hovers = all(".js-plotly-plot").flatMap(plot => plot.data).map(t => [
    t.name, t.text, t.hovertext, t.hovertemplate, /customdata/.test(t.hovertemplate) && t.customdata
  ]);
  const body = document.body.cloneNode(true);
  body.querySelectorAll("style, script").forEach(each => each.remove());
  body.querySelectorAll("td, th, p, text").forEach(each => each.append("\\n"));
  return {
    text: body.textContent,
    rendered: bold.includes("x") || !!document.querySelector(".katex")
      || JSON.stringify(hovers).includes("<b>x</b>"),
  };
}"""


def table(name, heading, rows):
    text = io.StringIO()
    csv.writer(text).writerows([heading.split(), *rows])
    return Upload(f"{name}.csv", text.getvalue().encode())


def fill(workspace):
    """Three products at two locations. The first was once out for ten days, and is late again."""
    today, places, sales = date.today(), (FORMULA, f"{MARKUP} {MARKDOWN}"), []
    for back in range(1, 91):
        units = (0, 15, 14) if 40 <= back < 50 else (10, 10, 10)
        sales += [
            (today - timedelta(back), code, f"{code} tea", sold, place, ALL)
            for code, sold in zip(NAMES, units, strict=True)
            for place in places
            if sold
        ]
    sales.append((today, FORMULA, f"{FORMULA} tea", "many", FORMULA, ALL))
    products = [(code, place, 5, 45, 100, 4, code) for code in NAMES for place in places]
    tables = {
        "sales": ("date product name quantity location category", sales),
        "products": ("product location lead_time on_hand order_quantity price supplier", products),
        "orders": ("product location quantity due", [(code, FORMULA, 5, today) for code in NAMES]),
        "outages": ("product start end", [(FORMULA, today, today + timedelta(30))]),
    }
    for name, (heading, rows) in tables.items():
        workspace.add(name, table(f"{MARKDOWN} {name}", heading, rows))
    workspace.save_group(ALL, NAMES)
    results = Results.of(workspace)
    for name in NAMES:
        outages = [{"product": name, "start": 1, "end": 20}]
        what_if = results.what_ifs.suggested_what_if(NAMES).changed(outages=outages, runs=20)
        workspace.save_scenario(name, results.what_ifs.scenario_of(ALL, NAMES, what_if))


def faults_on(page):
    shown = page.evaluate(SHOWN)
    text = shown["text"]
    for name in NAMES:
        text = text.replace(name, "…")
    return REMAINS.findall(text) + ["a name was rendered as markup"] * shown["rendered"]


def faults_in(name, content):
    """No cell of a spreadsheet is a formula, and no name in it is changed."""
    cells, formulas = [], []
    if name.endswith(".xlsx"):
        sheets = openpyxl.load_workbook(io.BytesIO(content))
        found = [cell for sheet in sheets for row in sheet for cell in row]
        cells = [str(cell.value) for cell in found]
        formulas = [cell.value for cell in found if cell.data_type == "f"]
    elif name.endswith(".csv"):
        cells = [
            cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row
        ]
        formulas = [cell for cell in cells if cell.startswith("=")]
    elif name.endswith(".json"):
        cells = content.decode().splitlines()
    rest = re.sub("|".join(map(re.escape, NAMES)), "…", "\n".join(cells))
    return [f"{name}: {fault}" for fault in [*set(formulas), *REMAINS.findall(rest)]]


def download_all(page, place, done):
    faults = []
    for button in place.get_by_test_id("stDownloadButton").locator("button:visible:enabled").all():
        with page.expect_download() as started:
            button.click()
        done.add(name := started.value.suggested_filename)
        faults += faults_in(name, started.value.path().read_bytes())
    return faults


def inspect(page, done):
    """Unfold everything on the screen, and try each download."""
    main = page.get_by_test_id("stMain")
    for summary in main.locator("details > summary").all():
        if summary.is_visible() and not summary.evaluate("each => each.parentElement.open"):
            summary.click()
            settle(page)
    assert_no_fault(page)
    faults = faults_on(page) + download_all(page, main, done)
    for popover in main.get_by_test_id("stPopoverButton").locator("visible=true").all():
        popover.click()
        body = page.get_by_test_id("stPopoverBody")
        expect(body).to_be_visible()
        settle(page)
        faults += faults_on(page) + download_all(page, body, done)
        page.keyboard.press("Escape")
        expect(body).to_have_count(0)
    return faults


def test_odd_names_stay_text_on_every_screen_and_in_every_download(page, server):
    fill(Home(server.home).create(ALL))
    page.goto(f"{server.url}/?{urlencode({'workspace': ALL})}")
    settle(page)
    faults, done = {}, set()
    for screen in SCREENS.values():
        visit(page, screen.title)
        expect(page.get_by_test_id("stSidebar")).to_contain_text(ALL)
        found = inspect(page, done)
        for tab in page.get_by_role("tab").all()[1:]:
            tab.click()
            settle(page)
            found += inspect(page, done)
        faults[screen.title] = sorted(set(found))

    visit(page, "Scenarios")
    for name in NAMES:
        expect(page.get_by_role("columnheader", name=name, exact=True)).to_have_count(2)
    page.get_by_role("button", name="More").last.click()
    page.get_by_role("menuitem", name="Delete").click()
    expect(page.get_by_role("dialog")).to_contain_text(f"Delete “{MARKDOWN}”?")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)
    page.get_by_role("button", name="Download").last.click()
    with page.expect_download() as started:
        page.get_by_role("button", name="HTML").click()
    page.set_content(started.value.path().read_text(encoding="utf-8"))
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKDOWN)
    expect(page.locator(".chart svg").get_by_text(f"Delay of {MARKDOWN} tea").first).to_be_visible()
    faults["Report"] = faults_on(page)

    assert {screen: found for screen, found in faults.items() if found} == {}
    assert {name.rpartition(".")[2] for name in done} == {"csv", "xlsx", "html", "json", "zip"}


def test_the_walk_would_notice_a_name_that_is_not_text(page):
    for wrong in (MARKUP, "$5 <em>deal</em>", "&amp;lt;b&amp;gt;x", r"\=1\+1"):
        page.set_content(f"<p>{wrong}</p>")
        assert faults_on(page), wrong
