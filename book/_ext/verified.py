"""A pytest plugin that keeps the notebooks as nbval ran them, so that the build need not run them.

`make test` loads it, and names a folder in NETLDP_VERIFIED. A notebook is written there only if
all its cells pass. The comparison with the stored outputs is nbval's own, and is not touched.
"""

import copy
from collections.abc import Generator
from pathlib import Path
from typing import Any

import nbformat
import pytest

from _ext.chapters import LIVE_ONLY, slowest_first, verified_copy
from _ext.refresh import CELL_SECONDS, drop_widgets

# nbval sees an explorer's live sliders. The site needs its frames, which the same kernel draws.
_DRAW_FRAMES = """\
__import__("IPython").display.publish_display_data(
    {{"text/html": get_ipython().last_execution_result.result._static({first_frame!r})}}
)"""
_PASSED = pytest.StashKey[dict[str, Any]]()  # of one notebook: its cells as they ran, by id


def _outputs_of(code: str, kernel: Any) -> list[Any]:
    """Run some code that is not in the notebook, and fail if it does."""
    messages: list[Any] = []
    reply = kernel.kc.execute_interactive(
        code, store_history=False, timeout=CELL_SECONDS, output_hook=messages.append
    )["content"]
    if reply["status"] != "ok":
        trace = "\n".join(reply["traceback"])
        pytest.fail(f"A frame of this cell's explorer cannot be drawn.\n{trace}", pytrace=False)
    shown = [x for x in messages if x["msg_type"] in ("stream", "display_data")]
    return [nbformat.v4.output_from_msg(message) for message in shown]


def _for_the_site(item: Any) -> Any:
    """Return a cell with the outputs that it has just given, and its explorer's frames."""
    cell = copy.deepcopy(item.cell)
    if LIVE_ONLY in cell.metadata.get("tags", []):
        return cell
    cell.outputs = nbformat.from_dict(item.test_outputs)
    for output in list(cell.outputs):
        if output.output_type == "execute_result":
            output.execution_count = cell.execution_count  # nbval does not count
        if output.get("data", {}).get("text/plain", "").startswith("Explorer("):
            if output.output_type != "execute_result":
                pytest.fail("An explorer must be the last line of its cell.", pytrace=False)
            code = _DRAW_FRAMES.format(first_frame=output.data["image/png"])
            *remarks, frames = _outputs_of(code, item.parent.kernel)
            output.data.update(frames.data)
            cell.outputs[:0] = remarks  # a warning among them stops the build
    return cell


def _keep_if_whole(stored: Any, passed: dict[str, Any], target: Path) -> None:
    if any(cell.cell_type == "code" and cell.id not in passed for cell in stored.cells):
        return
    notebook = copy.deepcopy(stored)
    notebook.cells = [passed.get(cell.id, cell) for cell in notebook.cells]
    drop_widgets(notebook)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """The sort is stable, so each notebook's cells stay in order."""
    items.sort(key=lambda item: slowest_first(item.path))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    yield  # raises if the cell fails
    if item.path.suffix == ".ipynb" and (target := verified_copy(item.path)):
        passed = item.parent.stash.setdefault(_PASSED, {})
        passed[item.cell.id] = _for_the_site(item)
        _keep_if_whole(item.parent.nb, passed, target)
