"""Mark one notebook: put the student's cells among the lecturer's tests, and run them."""

import os
import re
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from coursework.assignments import FOLDER, settings, source
from coursework.grader.reading import Work, blank, is_as_given, read

# A student's endless printing must not fill the marker's memory.
_QUIET = "import os, sys; sys.stdout = sys.stderr = open(os.devnull, 'w', encoding='utf-8')"


@dataclass
class Marked:
    """The outcome for one file. Tests and written questions are keyed by their cell's name."""

    assignment: str = ""
    tests: dict[str, tuple[int, int, str]] = field(default_factory=dict)  # got, out of, why
    answers: dict[str, tuple[int, str]] = field(default_factory=dict)  # out of, the answer
    notes: list[str] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)  # answers that may be in some other cell


def _merged(work: Work, result: Marked) -> list[NotebookNode]:
    """Return the lecturer's cells, with the student's answers and added cells among them."""
    name, notes = work.assignment, result.notes
    cells = {settings(cell)["grade_id"]: cell for cell in source(name).cells}
    given = {key: cell.source for key, cell in blank(name).items()}
    theirs: dict[str, str] = {}
    added: dict[str, list[NotebookNode]] = {key: [] for key in cells}
    last = next(iter(cells))
    wrote_at: set[str] = set()  # our cells that the student edited, or wrote after
    for key, cell in work.cells:
        if cell.source.strip() and not (key in cells and is_as_given(name, key, cell.source)):
            wrote_at.add(key if key in cells else last)
        if key in cells and key not in theirs:
            theirs[key], last = cell.source, key
        elif cell.cell_type == "code":
            added[last].append(nbformat.v4.new_code_cell(cell.source))
        elif cells[last].cell_type == "markdown" and settings(cells[last])["solution"]:
            theirs[last] = f"{theirs[last].replace(given[last], '')}\n\n{cell.source}"
    merged, before = [], ""
    for key, cell in cells.items():
        if settings(cell)["solution"]:
            cell.source = theirs.get(key, given[key])
            if key not in theirs:
                notes.append(f"The answer cell {cell.id} is missing.")
                result.missing.add(cell.id)
            elif cell.source.strip() in ("", "YOUR ANSWER HERE") and wrote_at & {before, key}:
                notes.append(
                    f"The answer to {cell.id} is blank, but something is written beside it."
                )
                result.missing.add(cell.id)
            elif "(attachment:" in cell.source:
                notes.append(f"The answer to {cell.id} has a picture: open the notebook.")
            elif cell.cell_type == "code" and cell.source == given[key] and any(added.values()):
                notes.append(f"The answer cell {cell.id} is blank. Look at the added cells.")
        elif cell.cell_type == "code" and not is_as_given(name, key, theirs.get(key, "")):
            if key in theirs and not _is_test(cell):  # such as an import added to ours
                added[key].insert(0, nbformat.v4.new_code_cell(theirs[key]))
            else:
                what = "edited" if key in theirs else "deleted"
                notes.append(f"The given cell {cell.id} was {what}, and has been restored.")
        if _is_test(cell):  # a test's variables must not overwrite a student's helpers
            cell.source = f"exec({cell.source!r}, dict(globals()))"
        merged += [cell, *added[key]]
        before = key
    return merged


def _is_test(cell: NotebookNode) -> bool:
    return bool(cell.cell_type == "code" and settings(cell).get("points"))


def _manager(folder: str) -> AsyncKernelManager:
    """Talk to the kernel through sockets in a private folder, and not by unencrypted TCP."""
    if os.name == "posix" and len(os.fsencode(folder)) < 90:  # a socket's path has about 100 bytes
        return AsyncKernelManager(transport="ipc", ip=f"{folder}/kernel")
    return AsyncKernelManager()


def _errors(cells: list[NotebookNode], seed: str, seconds: int) -> dict[int, str]:
    """Run the code, and return each cell's error. After a hang or a crash, go on without it."""
    outcomes: dict[int, str] = {}
    fatal: set[int] = set()
    environment = {**os.environ, "COURSE_SEED": seed, "PYTHONPATH": str(FOLDER.parent)}
    code = [k for k, cell in enumerate(cells) if cell.cell_type == "code"]
    while len(outcomes) < len(code):
        wanted = [k for k in code if k not in fatal and not (k in outcomes and _is_test(cells[k]))]
        texts = [_QUIET, *(cells[k].source for k in wanted)]
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, texts)))
        with ExitStack() as stack:
            folder, sockets = (stack.enter_context(tempfile.TemporaryDirectory()) for _ in range(2))
            options = {"timeout": seconds, "allow_errors": True, "shutdown_kernel": "immediate"}
            client = NotebookClient(notebook, km=_manager(sockets), **options)
            client.log.disabled = True
            stack.enter_context(client.setup_kernel(cwd=folder, env=environment, cleanup_kc=True))
            client.execute_cell(notebook.cells[0], 0)
            for place, k in enumerate(wanted, 1):
                try:
                    outputs = client.execute_cell(notebook.cells[place], place).outputs
                except (CellTimeoutError, DeadKernelError) as error:
                    slow = isinstance(error, CellTimeoutError)
                    outcomes[k] = (
                        f"It did not finish in {seconds} s." if slow else "It crashed Python."
                    )
                    fatal.add(k)
                    break
                # Only the message is kept: a traceback would show the hidden tests.
                said = [f"{o.ename}: {o.evalue}" for o in outputs if o.output_type == "error"]
                outcomes[k] = re.sub(r"^AssertionError: (?=.)|: $", "", "".join(said))[:500]
    return outcomes


def mark(path: Path, seed: str, seconds: int = 60) -> Marked:
    """Mark one file, whatever it holds."""
    return mark_work(read(path), seed, seconds)


def mark_work(work: Work, seed: str, seconds: int = 60) -> Marked:
    """Mark a file that has been read."""
    result = Marked(work.assignment, notes=[work.note] * bool(work.note))
    if not work.cells:
        return result
    cells = _merged(work, result)
    errors = _errors(cells, seed, seconds)
    for k, cell in enumerate(cells):
        points, error = settings(cell).get("points", 0), errors.get(k, "")
        if _is_test(cell):
            why = "Not attempted." if error == "NotImplementedError" else error
            result.tests[cell.id] = 0 if error else points, points, why
        elif points:
            result.answers[cell.id] = points, cell.source
        if error.startswith("It ") or (error and not _is_test(cell) and "NotImpl" not in error):
            which = f"The cell {cell.id}" if settings(cell) else "An added cell"
            result.notes.append(f"{which} failed. {error}")
    return result
