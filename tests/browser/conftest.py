import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from _ext.chromium import HOW_TO_GET_IT, find_light_chromium
from inspection import SITE
from playwright.sync_api import sync_playwright
from reader import lender, opened_by


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        path = find_light_chromium(playwright)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(HOW_TO_GET_IT)
        # Left alone, the headless shell rounds the widths of letters, and breaks lines elsewhere.
        options = ["--disable-quic", "--font-render-hinting=none"]
        browser = playwright.chromium.launch(executable_path=path, args=options)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    context = browser.new_context()
    yield context.new_page()
    context.close()


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def served():
    """The site's address. It is in a folder of the server, as it is on GitHub Pages."""
    handler = partial(QuietHandler, directory=SITE.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def one_python(browser, served):
    page = lender(browser, served)
    yield page
    page.context.close()


@pytest.fixture
def open_quickly(one_python, served):
    """Open a page of the site, with the Python that this file's earlier tests have started."""
    yield lambda name: opened_by(one_python, served + name)
    for page in one_python.context.pages[1:]:
        page.close()


@pytest.fixture(scope="session")
def with_npm():
    if not (SITE / "_static/in_page").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The site was built without npm.")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]
