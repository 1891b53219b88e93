"""Find a browser, for the PDF and for the browser tests."""

import os
import shutil

from playwright.sync_api import Playwright

HOW_TO_GET_IT = (
    "This needs Chromium. Install it (`apt-get install chromium`, or "
    "`.venv/bin/playwright install chromium`), or set CHROMIUM to the path of a copy or of Chrome."
)


def find_chromium(playwright: Playwright) -> str | None:
    if chosen := os.environ.get("CHROMIUM"):
        return shutil.which(chosen)
    names = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
    return next((path for name in names if (path := shutil.which(name))), None)


def find_light_chromium(playwright: Playwright) -> str | None:
    """Prefer the headless shell: the same engine, with no window to build for each new page."""
    shell = None if os.environ.get("CHROMIUM") else shutil.which("chromium-headless-shell")
    return shell or find_chromium(playwright)
