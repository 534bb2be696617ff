"""A real browser, in which a page may neither log an error nor ask for anything."""

import contextlib
import os
import shutil
from functools import partial

import pytest
from playwright.sync_api import sync_playwright

FLAGS = "--host-resolver-rules=MAP * ~NOTFOUND", "--autoplay-policy=no-user-gesture-required"


@pytest.fixture(scope="module")
def opened():
    found = map(shutil.which, (os.environ.get("CSRAP_BROWSER", ""), "chromium", "google-chrome"))
    if not (program := next(filter(None, found), None)):
        pytest.skip("Chromium is not on PATH, and CSRAP_BROWSER is not set")
    with sync_playwright() as driver:
        yield partial(page_of, driver.chromium.launch(executable_path=program, args=FLAGS))


@contextlib.contextmanager
def page_of(browser, file, width=1366):
    with browser.new_page(viewport={"width": width, "height": 900}) as page:
        faults = []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.goto(file.as_uri())
        if page.locator("#replay").count():
            page.wait_for_selector("#replay[data-ready]")
        yield page
        assert faults == []
