"""An assignment of one function, and notebooks of a few lines, which take little time to run."""

import nbformat

from coursework.grader.execution import Program, Step, execute
from coursework.grader.limits import Limits
from coursework.grader.session import Conditions

NAME = "12-tiny"
SETUP = "from itertools import product\nimport numpy as np\nfrom coursework import marking"
RIGHT, WRONG = "def double(x):\n    return 2 * x", "def double(x):\n    return 0"
TEST = """
for rng in marking.draws("double", 2):
    for x, _ in product(rng.uniform(1, 2, 2), range(1)):
        assert np.allclose(marking.own(double, x), abs(2 * x)), "Double it."
"""
# Small enough that breaking them disturbs nothing. Python and NumPy reserve about 200 MB.
SMALL = Limits(seconds=1, memory_megabytes=600, processes=8, disk_megabytes=2)


def added(source):
    return Step("added", source)


def answer(source):
    return Step("answer", source)


def checked(source=TEST):
    return Step("test", source)


def run(sandbox, steps, limits=None, seed="a secret seed"):
    """Run the setup and then some named steps, and return their outcomes by name."""
    program = Program((Step("given", SETUP), *steps.values()))
    setup, *outcomes = execute(program, Conditions(seed, limits or Limits(), sandbox))
    assert setup.finished, setup
    return dict(zip(steps, outcomes, strict=True))


def notebook(code=RIGHT, prose="Because.", test=TEST):
    """Return the assignment, which also serves as a student's copy of it."""
    markdown, python = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [
        (python(SETUP, id="setup"), False, 0),
        (python(code, id="double"), True, 0),
        (python(test, id="doubles"), False, 3),
        (markdown("## Why?", id="question"), False, 0),
        (markdown(prose, id="why"), True, 2),
    ]
    for cell, is_solution, points in cells:
        cell.metadata["nbgrader"] = {
            "grade_id": f"12-{cell.id}",
            "grade": bool(points),
            "solution": is_solution,
            "locked": not is_solution,
            "points": points,
            "schema_version": 3,
        }
    return nbformat.v4.new_notebook(cells=[cell for cell, _, _ in cells])


def write_source(path, test=TEST):
    code = "def double(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION"
    source = notebook(code, "**Rubric.** A reason: 2.", test)
    source.metadata["kernelspec"] = {"name": "python3", "display_name": "", "language": "python"}
    nbformat.write(source, path)
