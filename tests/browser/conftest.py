import os
from pathlib import Path

import pytest
from _ext.chromium import HOW_TO_GET_IT, find_light_chromium
from playwright.sync_api import sync_playwright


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


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]
