"""Headless Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def window():
    """One for all tests: a window costs far more than a tab. Each port has its own storage."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program("chromium"), args=["--disable-gpu"]
        )
        window = browser.new_context(viewport={"width": 1440, "height": 900})
        window.new_page()  # The window would close with its last tab.
        yield window


@pytest.fixture
def page(window):
    """A page that fails its test on a script error, a breach of the CSP or a foreign request."""
    faults = []
    page = window.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    page.on(
        "request",
        lambda to: to.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or faults.append(to),
    )
    yield page
    page.close()
    assert not faults


@pytest.fixture
def wordy_page(page):
    """A page without its plots, whose script is slow to load."""
    page.route("**/plotly.min.js", lambda route: route.abort())
    return page
