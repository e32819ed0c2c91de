"""A real browser for the tests of pages. BNP_BROWSER names one that is not on the PATH."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason='the browser test needs pip install ".[test]"')
expect = playwright.expect

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("BNP_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no browser: install Chromium (apt-get install chromium), or set BNP_BROWSER to its path")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@contextmanager
def watched(browser):
    """Gives a function that opens page.html. The test fails if that logs an error or asks for anything but itself."""
    page = browser.new_page(viewport={"width": 1300, "height": 850}, offline=True)
    page.set_default_timeout(120_000)
    expect.set_options(timeout=60_000)
    faults, address = [], Path("page.html").resolve().as_uri()
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url != address and faults.append(request.url))

    def open_page():
        page.goto(address)
        page.wait_for_selector("body.ready")
        return page

    yield open_page
    page.close()
    assert faults == []
