"""Say what is wrong with a lecturer's notebook, without running it.

The kinds of cell are called what JupyterLab's nbgrader panel calls them.
"""

import re
import textwrap
from collections.abc import Iterator

from nbformat import NotebookNode

from coursework import edition
from coursework.assignments import settings
from coursework.authoring.cells import name_of

_MARKER = re.compile(r"\s*### (BEGIN|END) (SOLUTION|HIDDEN TESTS)\s*")
# nbgrader acts on the capitals wherever they stand, and passes over any other spelling.
_NEAR_MARKER = re.compile(
    r"(BEGIN|END) (SOLUTION|HIDDEN TESTS)|(?i:^\W*(begin|start|end)[\s_-]*(solution|hidden))"
)
_CELL_NAME = re.compile(r"[a-zA-Z0-9_-]{1,64}")
_STATED_TOTAL = re.compile(r"\*\*Points\.\*\* (\d+) in all: (\d+) from tests")
_OPENING = 40  # characters of a cell, by which its author will know it
_DISTINCTIVE = 40  # characters; a shorter solution could appear in a task by chance


def _marker_faults(text: str) -> Iterator[str]:
    inside = ""
    for line in text.splitlines():
        if not (marker := _MARKER.fullmatch(line)):
            if _NEAR_MARKER.search(line):
                yield (
                    f"has the line {line.strip()!r}. A marker is a line of its own, exactly "
                    "'### BEGIN SOLUTION' or '### BEGIN HIDDEN TESTS', or the same with END"
                )
                return
        elif marker[1] == "BEGIN":
            if inside:
                break
            inside = marker[2]
        elif marker[2] == inside:
            inside = ""
        else:
            yield f"has '### END {marker[2]}' with no '### BEGIN {marker[2]}' before it"
            return
    if inside:
        yield f"has '### BEGIN {inside}' with no '### END {inside}' to close it"


def _kind_faults(cell: NotebookNode) -> Iterator[str]:
    stated, is_code = settings(cell), cell.cell_type == "code"
    is_answer, is_graded = stated.get("solution"), stated.get("grade")
    points = stated.get("points") or 0
    if "BEGIN SOLUTION" in cell.source and not is_answer:
        kind = "Autograded answer" if is_code else "Manually graded answer"
        yield f"has a solution, so its type must be '{kind}'"
    if "BEGIN HIDDEN TESTS" in cell.source and not (is_code and is_graded and not is_answer):
        yield "has hidden tests, so it must be code of the type 'Autograded tests'"
    if "**Model answer" in cell.source and not is_answer:
        yield "would show students a model answer. Give it the type 'Manually graded answer'"
    elif re.search(r"\*\*(Rubric|Model answer)|MARK SCHEME", _split(cell)[0]):
        yield "would show students a rubric. Put it with the model answer, inside any markers"

    if not (isinstance(points, int | float) and points >= 0 and points % 1 == 0):
        yield f"has {points!r} points. Give it a whole number"
    elif stated.get("task") or (is_graded and not is_code and not is_answer):
        yield "is a task with no answer. Add a Markdown cell of the type 'Manually graded answer'"
    elif is_code and is_answer and is_graded:
        yield "is code to be marked by hand, and only Markdown can be. Make it 'Autograded answer'"
    elif is_answer and not is_code and not (is_graded and points):
        yield "is a written answer with no points"
    elif is_graded and not points and re.search(r"(?m)^assert\b", cell.source):
        yield "is a test with no points"


def _name_faults(cell: NotebookNode, earlier: list[str]) -> Iterator[str]:
    stated, name = settings(cell), name_of(cell)
    if (stated.get("solution") or stated.get("grade")) and not stated.get("grade_id"):
        yield "has no ID (grade_id). Give it one in the nbgrader panel"
    elif not _CELL_NAME.fullmatch(name):
        yield f"has the ID {name!r}. Use up to 64 letters, digits, hyphens and underscores"
    elif name == edition.CELL:
        yield f"has the ID {name!r}, which the grader keeps for itself"
    elif name in earlier:
        yield f"has the same ID (grade_id) as cell {earlier.index(name) + 1}, {name!r}. Change one"


def _where(place: int, cell: NotebookNode) -> str:
    line = next(iter(cell.source.strip().splitlines()), "")
    return f"Cell {place + 1} ({textwrap.shorten(line, _OPENING, placeholder='…')!r})"


def _total_faults(cells: list[NotebookNode]) -> Iterator[str]:
    graded = [cell for cell in cells if settings(cell).get("grade")]
    points = [(cell.cell_type, settings(cell).get("points") or 0) for cell in graded]
    total = sum(each for _, each in points)
    from_tests = sum(each for kind, each in points if kind == "code")
    if not from_tests:
        yield "No cell has the type 'Autograded tests' and some points. At least one must."
        return
    for place, cell in enumerate(cells):
        stated = _STATED_TOTAL.search(cell.source)
        if stated and (int(stated[1]), int(stated[2])) != (total, from_tests):
            yield (
                f"{_where(place, cell)} promises {stated[1]} points, {stated[2]} from tests, but "
                f"the cells have {total:g}, {from_tests:g} from tests."
            )


def _split(cell: NotebookNode) -> tuple[str, list[str]]:
    """Return what students see of a cell, and each solution in it, without their spacing."""
    parts = re.split(r"(?s)### BEGIN (SOLUTION|HIDDEN TESTS)(.*?)### END \1", cell.source)
    shown = " ".join(parts[::3])
    regions = zip(parts[1::3], parts[2::3], strict=True)
    solutions = [text for kind, text in regions if kind == "SOLUTION"]
    if settings(cell).get("solution") and not solutions:
        shown, solutions = "", [shown]
    return " ".join(shown.split()), [" ".join(text.split()) for text in solutions]


def _copied_solutions(cells: list[NotebookNode]) -> Iterator[str]:
    """Notice a draft of a solution that was left in a cell that students get."""
    parts = [_split(cell) for cell in cells]
    for place, (shown, _) in enumerate(parts):
        for home, (_, solutions) in enumerate(parts):
            if any(len(text) >= _DISTINCTIVE and text in shown for text in solutions):
                where = _where(place, cells[place])
                yield f"{where} would show students the solution of cell {home + 1}."


def of(notebook: NotebookNode) -> list[str]:
    """List the faults, as sentences. Cells are counted from 1."""
    if edition.of(notebook):
        return ["This is a students' copy. Put the notebook with the solutions here."]
    found: list[str] = []
    names: list[str] = []
    for place, cell in enumerate(notebook.cells):
        faults = *_marker_faults(cell.source), *_kind_faults(cell), *_name_faults(cell, names)
        found += [f"{_where(place, cell)} {fault}." for fault in faults]
        names.append(name_of(cell))
    # These two take the markers and the points on trust.
    return found or [*_total_faults(notebook.cells), *_copied_solutions(notebook.cells)]
