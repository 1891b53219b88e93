"""Work a page's cells as a reader would."""

from urllib.parse import urlsplit

PATIENCE = 600_000  # milliseconds; only a hang should ever reach it

UNFOLD = """() => {
  document.querySelectorAll(".toggle-hidden > .admonition-title").forEach((x) => x.click());
  document.querySelectorAll("details.hide").forEach((fold) => (fold.open = true));
}"""


def requests_of(page):
    """Record the address of every request, the worker's included."""
    addresses = []
    page.context.on("request", lambda request: addresses.append(request.url))
    return addresses


def outside(addresses, home):
    return [x for x in addresses if urlsplit(x).scheme != "data" and not x.startswith(home)]


def cell_of(page, name):
    return page.locator(f'[id="code-{name}"]')


def press(cell, name):
    cell.locator(".run-bar").get_by_role("button", name=name, exact=True).click()


def finished(cell):
    """Wait for a run to end, and return its output."""
    ended = cell.and_(cell.page.locator("[data-run]:not([data-run=busy])"))
    ended.wait_for(timeout=PATIENCE)
    return cell.locator(".live-output")


def write(cell, code):
    if not cell.locator(".cm-content").count():
        press(cell, "Edit")
    cell.locator(".cm-content").press("ControlOrMeta+a")
    cell.page.keyboard.insert_text(code)


def run(cell, code=None):
    if code is not None:
        write(cell, code)
    press(cell, "Run")
    return finished(cell)
