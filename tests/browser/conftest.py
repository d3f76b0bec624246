import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import Server, find_browser

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser_path():
    path = find_browser()
    if path is None:
        message = "No Chromium or Chrome found. Install one, or name it in EOQ_BROWSER."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    return path


@pytest.fixture(scope="module")
def browser(browser_path):
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=browser_path)
        yield launched
        launched.close()


@pytest.fixture
def new_page(browser):
    """Opens a page in a browser profile of its own, as another visitor would have."""
    contexts = []

    def open_page():
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 1200}))
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def server(browser_path, tmp_path_factory):
    """Shared, since a start takes seconds. Each test works in a workspace of its own."""
    with Server(tmp_path_factory.mktemp("home")) as started:
        yield started
