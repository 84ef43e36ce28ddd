import os
import shutil

import pytest

import graphkin
from tests.report.samples import fill

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-sync", "--disable-component-update"]


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """A connection to the collections of `samples.py`."""
    with graphkin.connect() as db:
        fill(db, tmp_path_factory.mktemp("samples"))
        yield db


@pytest.fixture(scope="module")
def browser():
    # Per module, since Playwright keeps an event loop running that other tests would trip on.
    if (program := next(filter(None, map(shutil.which, BROWSERS)), None)) is None:
        (pytest.fail if os.environ.get("GRAPHKIN_NEEDS_BROWSER") else pytest.skip)("no Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML. The test fails if a page logs anything, raises, asks or makes a request."""
    context, faults = browser.new_context(offline=True), []
    context.set_default_timeout(20_000)

    def open_page(html):
        file = tmp_path / f"page{len(context.pages)}.html"
        file.write_text(html, "utf-8")
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: faults.append(what))
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request))
        page.goto(file.as_uri())
        return page

    yield open_page
    context.close()
    assert not faults
