"""Put an assignment's model answer, and its blank copy, through the grader."""

import secrets
import tempfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from coursework.assignments import SOURCES, for_students, out_of, settings, source
from coursework.authoring import folder
from coursework.grader import batch
from coursework.grader.execution import Outcome, Program, Step
from coursework.grader.limits import Limits
from coursework.grader.reading import read
from coursework.grader.running import Marked, Script
from coursework.grader.sandbox import find_sandbox
from coursework.grader.session import Conditions


def _filled_in(name: str) -> NotebookNode:
    notebook = for_students(name)
    for cell, model in zip(notebook.cells, source(name).cells, strict=True):
        if settings(cell)["solution"]:
            cell.source = model.source
    return notebook


def _handed_in(notebook: NotebookNode, path: Path) -> Script:
    nbformat.write(notebook, path)
    return Script(read(path))


def _model_faults(model: Marked) -> list[str]:
    failed = [
        f"The model answer fails {test}. {why}"
        for test, (got, most, why) in model.tests.items()
        if got < most
    ]
    return [*failed, *(f"With the model answer: {note}" for note in model.notes)]


def _blank_faults(blank: Marked) -> list[str]:
    return [
        f"A blank copy passes {test}. Does that test call the answer? Is all of the solution "
        "between its markers?"
        for test, (got, _, _) in blank.tests.items()
        if got
    ]


def _students_faults(code: list[NotebookNode], outcomes: list[Outcome]) -> list[str]:
    return [
        f"The cell {cell.id} would fail for students, who lack the hidden lines. {outcome.error}"
        for cell, outcome in zip(code, outcomes, strict=True)
        if not outcome.finished
    ]


def _faults(name: str, conditions: Conditions, jobs: int) -> list[str]:
    filled = _filled_in(name)
    code = [cell for cell in filled.cells if cell.cell_type == "code"]
    as_students_run_it = Program(tuple(Step("given", cell.source) for cell in code))
    with tempfile.TemporaryDirectory() as work:
        model = _handed_in(filled, Path(work, "model.ipynb"))
        blank = _handed_in(for_students(name), Path(work, "blank.ipynb"))
        programs = model.program, blank.program, as_students_run_it
        try:
            runs = batch.run_all(programs, conditions, Path(work), jobs)
            outcomes = {place: found for place, found, _ in runs}
        except OSError as error:  # a test imports what is not there
            return [str(error)]
    found = _model_faults(model.marked(outcomes[0])) or _students_faults(code, outcomes[2])
    return found + _blank_faults(blank.marked(outcomes[1]))


def check(
    private: Path | None = None, *, seed: str | None = None, seconds: int = 60, jobs: int = 0
) -> bool:
    """Try each private assignment, or with no folder each of ours. Return whether all are sound."""
    if jobs < 0:
        raise ValueError(f"JOBS must be a number of notebooks to run at once, got {jobs}.")
    seed = seed or secrets.token_hex(4)
    are_sound = True
    with folder.using(private) as names:
        sandbox = find_sandbox(folder.secrets_of(private))
        print(f"{sandbox.announcement} The seed is {seed}.", flush=True)
        for name in names or SOURCES:
            faults = _faults(name, Conditions(seed, Limits(seconds), sandbox), jobs)
            if faults:
                are_sound = False
                print(f"Mend {name}:", *faults, sep="\n  ", flush=True)
            else:
                verdict = "The model answer passes every test, and a blank copy none."
                print(f"{name} is sound, and out of {out_of(name)}. {verdict}", flush=True)
    return are_sound
