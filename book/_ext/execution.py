"""Execute the book's notebooks side by side while Sphinx reads. MyST-NB would take them in turn.

Each chapter's outputs are kept in `_build/outputs`, and serve until its `run_key` changes.
"""

import json
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from _ext.chapters import LIVE_ONLY, ROOT, run_key, slowest_first, verified_copy
from _ext.refresh import WORKERS, execute
from netldp_core.extras._writing import replacing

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


def with_outputs(path: Path, root: Path = ROOT) -> Any:
    """Return a chapter with the outputs of its code, which is run only if they could be stale."""
    notebook = nbformat.read(path, as_version=4)
    key = run_key(notebook, root)
    record = root / "_build/outputs" / f"{path.stem}.json"
    kept = json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}
    if key not in kept:
        kept = {key: [cell.outputs for cell in _code_cells(executed(path))]}
        record.parent.mkdir(parents=True, exist_ok=True)
        with replacing(record) as draft:
            draft.write_text(json.dumps(kept), encoding="utf-8")
    for cell, outputs in zip(_code_cells(notebook), kept[key], strict=True):
        cell.outputs = nbformat.from_dict(outputs)
    return notebook


def _code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _start(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    """Have Sphinx read the chapters last, so that it reads the other pages while they run."""
    chapters = [name for name in _chapters(env) if name in to_read]
    to_read[:] = sorted(set(to_read) - set(chapters)) + chapters
    for name in sorted(chapters, key=lambda name: slowest_first(Path(name))):
        _running[name] = _pool.submit(with_outputs, Path(env.doc2path(name)))


def _all_pages(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Write every page again, since any may quote a number or a title from one that was edited."""
    return env.found_docs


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
    app.connect("env-updated", _all_pages)
    app.connect("source-read", _swap_in)
    return {"parallel_read_safe": False}
