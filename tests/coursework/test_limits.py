"""A scratch cell costs nothing but itself. Every cell here ends by itself if it is not stopped."""

import psutil
import pytest
from tiny import RIGHT, SMALL, added, answer, checked, run

from coursework.assignments import SOURCES, for_students
from coursework.grader import session
from coursework.grader.limits import Limits
from coursework.grader.meter import Usage
from coursework.grader.sandbox import Sandbox

SPIN = "import time\nend = time.process_time() + {}\nwhile time.process_time() < end:\n    pass"
CHILD = "import subprocess, sys\nsubprocess.run([sys.executable, '-c', {!r}])"
# np.empty only reserves its memory, so none of these uses much.
EAT = "kept = []\nfor _ in range(100):\n    kept.append(np.empty(10**7, 'i1'))"
HOARD = "hoard = np.empty(300 * 10**6, 'i1')"
NEEDS_ROOM = "def double(x):\n    np.empty(300 * 10**6, 'i1')\n    return 2 * x"
SCRATCH = {
    "exit": ("exit()", "exit"),
    "sys.exit": ("import sys\nsys.exit(0)", "exit"),
    "crash": ("import os\nos._exit(0)", "crash"),
    "a broken shell": ("get_ipython().run_code = None", "broken"),
    "loop": (SPIN.format(4), "time"),
    "a child's loop": (CHILD.format(SPIN.format(4)), "time"),
    "sleep": ("import time\ntime.sleep(30)", "waiting"),
}
only_on_linux = pytest.mark.skipif(not psutil.LINUX, reason="only Linux limits reserved memory")


@pytest.fixture(scope="module")
def scratched(any_sandbox):
    """One notebook has every kind of scratch cell, and an answer that needs something of each."""
    steps = {}
    for k, (name, (source, _)) in enumerate(SCRATCH.items()):
        steps |= {
            (name, "scratch"): added(f"TWO_{k} = 2\ndef f_{k}(x): return TWO_{k} * x\n{source}"),
            (name, "answer"): answer(f"double = f_{k}"),
            (name, "test"): checked(),
        }
    return run(any_sandbox, steps, SMALL)


@pytest.mark.parametrize("name", SCRATCH)
def test_a_cell_that_is_stopped_keeps_its_definitions(scratched, name):
    assert scratched[name, "scratch"].cause == SCRATCH[name][1]
    assert scratched[name, "answer"].finished
    assert scratched[name, "test"].finished


def test_a_definition_that_crashes_is_dropped_and_so_it_is_with_no_sandbox():
    steps = {
        "scratch": added("import os\nclass Fatal:\n    os._exit(1)"),
        "answer": answer(RIGHT),
        "test": checked(),
    }
    found = run(Sandbox(), steps)
    assert [outcome.finished for outcome in found.values()] == [False, True, True]


@only_on_linux
@pytest.mark.parametrize(("source", "why"), [(EAT, "more than 600 MB"), (HOARD, "held on to")])
def test_a_cell_that_eats_memory_leaves_room_for_the_tests(any_sandbox, source, why):
    steps = {"scratch": added(source), "answer": answer(NEEDS_ROOM), "test": checked()}
    found = run(any_sandbox, steps, SMALL)
    assert why in found["scratch"].error
    assert found["test"].finished


@only_on_linux
def test_an_innocent_cell_is_not_blamed_for_a_greedy_answer(any_sandbox):
    greedy = "def double(x):\n    np.empty(10**9, 'i1')"
    steps = {"scratch": added(HOARD), "answer": answer(greedy), "test": checked()}
    found = run(any_sandbox, steps, SMALL)
    assert found["scratch"].finished
    assert found["test"].cause == "memory"


def test_time_spent_queueing_for_a_processor_is_free(any_sandbox, monkeypatch):
    """The cell takes twice its limit, and the meter reads as it does on a crowded machine."""
    monkeypatch.setattr(session, "measure", lambda _: Usage(wants_to_run=True))
    assert run(any_sandbox, {"slow": added("import time\ntime.sleep(2)")}, SMALL)["slow"].finished


def test_ordinary_notebook_habits_draw_no_note(any_sandbox):
    habits = [
        "!unzip -q netldp-notebooks.zip\n%cd netldp-notebooks\n%pip install -r requirements.txt",
        "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()",
        "%%time\nx = np.float = 1\ndisplay(x)",
        "from numpy import *\nrandom.seed(1)\nset_printoptions(precision=2)",
        "print('α' * 10**7)\nbreakpoint()",
    ]
    steps = {source: added(source) for source in habits} | {
        "answer": answer(RIGHT),
        "test": checked(),
    }
    found = run(any_sandbox, steps)
    assert [(x.error, x.replaced) for x in found.values()] == [("", "")] * len(steps)


@pytest.mark.parametrize("name", SOURCES)
def test_every_assignment_states_the_limits(name):
    assert str(Limits()) in for_students(name).cells[0].source
