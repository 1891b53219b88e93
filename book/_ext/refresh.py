"""Execute the given notebooks again, side by side, and store them with their new outputs."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from netldp_core.extras._writing import replacing

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# One more than the cores, since a kernel also waits. At most four, since one can need 1 GB.
WORKERS = min((os.cpu_count() or 1) + 1, 4)
CELL_SECONDS = 600


def drop_widgets(notebook: Any) -> None:
    """A widget dies with its kernel. Without it, Jupyter shows the explorer's picture."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)


def execute(path: Path, *, skip: str = "skip-execution") -> Any:
    """Run a notebook in its own folder, but for the cells with the tag `skip`, and return it."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        # Two kernels that start together could choose the same port. Sockets in files cannot clash.
        possible = os.name == "posix" and len(os.fsencode(folder)) < 90
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if possible else {}
        NotebookClient(
            notebook,
            km=AsyncKernelManager(**sockets),
            resources={"metadata": {"path": str(path.parent)}},
            timeout=CELL_SECONDS,
            shutdown_kernel="immediate",
            skip_cells_with_tag=skip,
            coalesce_streams=True,
            record_timing=False,
            store_widget_state=False,
        ).execute(cleanup_kc=True)
    notebook.metadata.language_info.pop("version", None)
    drop_widgets(notebook)
    return notebook


def refresh(path: Path) -> None:
    """Store one notebook, newly run. If a cell fails, the file stays as it was."""
    print(f"Executing {path}", flush=True)
    notebook = execute(path)
    with replacing(path) as draft:
        nbformat.write(notebook, draft)


if __name__ == "__main__":
    with ThreadPoolExecutor(WORKERS) as pool:
        list(pool.map(refresh, map(Path, sys.argv[1:])))
