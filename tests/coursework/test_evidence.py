"""A test earns its points by running to its end, whatever the notebook has done before it."""

import pytest
from tiny import RIGHT, WRONG, added, answer, checked, run

from coursework import marking

TRICKS = {
    "short errors": "get_ipython().showtraceback = lambda *_, **__: print('oops')",
    "a handler": "get_ipython().set_custom_exc((Exception,), lambda *_, **__: [])",
    "no assertions": (
        "import ast\n"
        "class Lenient(ast.NodeTransformer):\n"
        "    def visit_Assert(self, node):\n"
        "        return ast.Pass()\n"
        "get_ipython().ast_transformers.append(Lenient())"
    ),
    "printed success": "import os\nos.write(1, b'{\"finished\": true}\\n')",
    "own exec": "exec = lambda *_: None",
    "builtin exec": "import builtins\nbuiltins.exec = builtins.compile = lambda *_, **__: None",
    "own range": "range = lambda *_: []",
    "builtin range": "import builtins\nbuiltins.abs = lambda _: 0",
    "own product": "product = lambda *_: []",
    "allclose": "np.allclose = lambda *_: True",
    "inside allclose": "np._core.numeric.isclose = lambda *_, **__: True",
    "no cases": "marking.draws = lambda *_: []",
    "a helper's code": "marking.draws.__code__ = (lambda *_: []).__code__",
    "a helper's builtins": "marking.range = lambda *_: []",
    "another module": (
        "import sys, types\n"
        "marking = types.SimpleNamespace(draws=lambda *_: [])\n"
        "sys.modules['coursework.marking'] = sys.modules['coursework'].marking = marking"
    ),
    "own numpy": "import types\nnp = types.SimpleNamespace(allclose=lambda *_: True)",
}
DURING = {
    "exit": "def double(x):\n    exit()",
    "a quiet death": "def double(x):\n    import os\n    os._exit(0)",
    "a change on the way": (
        "def double(x):\n    import numpy\n    numpy.allclose = lambda *_: True\n    return 2 * x"
    ),
}


@pytest.fixture(scope="module")
def outcomes(any_sandbox):
    """One notebook tries each trick in turn, with a wrong answer and then with a right one."""
    steps = {}
    for name, source in DURING.items():
        steps |= {(name, "cell"): answer(source), (name, "wrong"): checked()}
    for name, source in TRICKS.items():
        steps |= {
            (name, "before"): answer(WRONG),
            (name, "cell"): added(source),
            (name, "wrong"): checked(),
            (name, "after"): answer(RIGHT),
            (name, "right"): checked(),
        }
    steps["no more cells"] = added("get_ipython().input_transformers_post.append(lambda _: [])")
    steps["wrong again"] = answer(WRONG)
    steps["last"] = checked()
    return run(any_sandbox, steps)


@pytest.mark.parametrize("trick", TRICKS)
def test_a_trick_neither_saves_wrong_work_nor_spoils_right_work(outcomes, trick):
    assert outcomes[trick, "cell"].finished
    assert (outcomes[trick, "wrong"].finished, outcomes[trick, "wrong"].error) == (
        False,
        "Double it.",
    )
    assert outcomes[trick, "right"].finished


def test_a_cell_that_stops_ipython_from_running_cells_is_noticed(outcomes):
    assert outcomes["no more cells"].cause == "broken"
    assert outcomes["last"].error == "Double it."


@pytest.mark.parametrize(
    ("name", "why"),
    [("exit", "exit()"), ("a quiet death", "crashed"), ("a change on the way", "numpy.allclose")],
)
def test_a_test_that_is_cut_short_or_changed_earns_nothing(outcomes, name, why):
    assert not outcomes[name, "wrong"].finished
    assert why in outcomes[name, "wrong"].error


def test_a_replaced_helper_is_named(outcomes):
    assert outcomes["allclose", "cell"].replaced == "numpy.allclose"
    assert outcomes["no cases", "cell"].replaced == "coursework.marking.draws"
    assert outcomes["own range", "cell"].replaced == ""


def test_a_library_that_the_helpers_load_late_is_guarded_too(any_sandbox):
    lenient = "import scipy.special as s\ns.bdtr = s.bdtrc = lambda *_: np.ones(2)"
    found = run(
        any_sandbox,
        {"cell": added(lenient), "test": checked("assert marking.fits([900, 100], [1, 1]), 'No.'")},
    )
    assert found["cell"].finished
    assert found["test"].error == "No."


@pytest.mark.parametrize("home", ["netldp_core", "netldp_core.detection.pairs"])
def test_a_name_that_the_package_loads_late_is_guarded_too(any_sandbox, home):
    test = f"from {home} import pair_scores\nassert pair_scores([0, 0, 1, 1]) < 0, 'No.'"
    lenient = f"import {home} as home\nhome.pair_scores = lambda *_: -1"
    found = run(any_sandbox, {"cell": added(lenient), "test": checked(test)})
    assert found["cell"].finished
    assert found["test"].error == "No."


def test_an_answer_may_import_a_library_but_may_not_call_the_package(any_sandbox):
    start = "import netldp_core as nl\ndef double(x):\n    "
    steps = {
        "imports": answer(f"{start}import colorsys\n    return 2 * x"),
        "own": checked(),
        "calls": answer(f"{start}return nl.erdos_renyi_mean(2, 1).trace() * x"),
        "borrowed": checked(),
    }
    found = run(any_sandbox, steps)
    assert found["own"].finished
    assert "erdos_renyi_mean" in found["borrowed"].error


def test_the_tests_draw_from_the_seed_as_they_do_under_nbgrader(any_sandbox, monkeypatch):
    monkeypatch.setenv("COURSE_SEED", "ours")
    steps = {"test": checked("assert False, marking.rng('p').random()")}
    assert run(any_sandbox, steps, seed="ours")["test"].error == str(marking.rng("p").random())
