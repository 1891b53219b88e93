"""Execute the book's notebooks side by side while Sphinx reads. MyST-NB would take them in turn."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from _ext.chapters import LIVE_ONLY, slowest_first, verified_copy
from _ext.refresh import WORKERS, execute

_pool = ThreadPoolExecutor(WORKERS)
_running: dict[str, Future[Any]] = {}


def _chapters(env: BuildEnvironment) -> list[str]:
    """The assignments are in a folder of their own. They are unanswered, so they would fail."""
    paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
    return [
        k for k, path in paths.items() if path.suffix == ".ipynb" and path.parent.name == "book"
    ]


def executed(path: Path) -> Any:
    """Run a chapter for the site, unless nbval has just done so in this run of `make test`."""
    verified = verified_copy(path)
    if verified and verified.exists():
        return nbformat.read(verified, as_version=4)
    return execute(path, skip=LIVE_ONLY)


def _start(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    """Run every chapter, changed or not: the package that it imports may have changed."""
    chapters = _chapters(env)
    to_read[:] = sorted(set(to_read) - set(chapters)) + chapters
    for name in sorted(chapters, key=lambda name: slowest_first(Path(name))):
        _running[name] = _pool.submit(executed, Path(env.doc2path(name)))


def _swap_in(app: Sphinx, name: str, source: list[str]) -> None:
    if name in _running:
        try:
            source[0] = nbformat.writes(_running.pop(name).result())
        except BaseException as error:
            _pool.shutdown(wait=False, cancel_futures=True)
            error.add_note(f"This happened while executing {name}.")
            raise


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("env-before-read-docs", _start)
    app.connect("source-read", _swap_in)
    return {"parallel_read_safe": False}
