"""Right work keeps its marks when it runs in the student's kernel, and not quite so in ours."""

import pytest
from tiny import TEST, added, answer, checked, run

ERRORS = {
    "a missing library": "import not_installed",
    "input": "name = input()",
    "a missing file": "def load():\n    return open('mine.csv')\n\nfor _ in [1]:\n    load()",
    "an unknown magic": "%matplotlib not_a_backend",
    "exit": "exit()",
    "a refused array": "np.empty(2**60, 'i1')",
}
HIDDEN = "\n### BEGIN HIDDEN TESTS\n"


@pytest.fixture(scope="module")
def outcomes(any_sandbox):
    steps = {}
    for k, (name, error) in enumerate(ERRORS.items()):
        below = f"import nor_this\nTWO_{k} = 2\ndef f_{k}(x): return TWO_{k} * x"
        steps |= {
            (name, "cell"): added(f"\n\nkept = 1\nkept += 1\n{error}\n{below}"),
            (name, "answer"): answer(f"double = f_{k}"),
            (name, "test"): checked(f"assert kept == 2{HIDDEN}{TEST}"),
        }
    steps |= {
        "mine": added("own = 'mine'"),
        "first": checked("two = 1"),
        "second": checked(f"two = 2\nown = 'ours'{HIDDEN}two = secret = 3"),
        "crash": added("import os\nos._exit(0)"),
        "borrower": answer("assert (two, own) == (2, 'mine')\nassert 'secret' not in globals()"),
        "early": answer("def double(x): return helper(x)"),
        "too early": checked(),
        "wrong": checked("assert helper(1) == 3, 'No.'"),
        "never": checked("nowhere"),
        "helper": added("def helper(x): return 2 * x\nos._exit(0)"),
    }
    return run(any_sandbox, steps)


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_spares_the_definitions_below_it(outcomes, name):
    assert not outcomes[name, "cell"].finished
    assert outcomes[name, "answer"].finished
    assert outcomes[name, "test"].finished


def test_a_cell_sees_the_visible_tests_variables_even_after_a_restart(outcomes):
    assert outcomes["crash"].cause == "crash"
    assert outcomes["borrower"].finished


def test_a_helper_may_stand_below_the_test(outcomes):
    assert outcomes["too early"].finished
    assert outcomes["wrong"].error == "No."
    assert outcomes["never"].error.startswith("NameError")
