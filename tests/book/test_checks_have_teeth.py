"""A check that cannot fail proves nothing: spoil each of its values, and see that caught.

A cell tagged `check` may use the chapter's first cell and its earlier checks, and nothing else.
"""

import tomllib
from pathlib import Path

import nbformat
import pytest
import sympy as sp
from mutants import checks_of, idle_values, outcome

ROOT = Path(__file__).parents[2]
SLIPS = tomllib.loads((ROOT / "tests/data/slips.toml").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda path: path.stem)
def test_each_check_passes_as_written_and_fails_when_spoiled(path):
    names, checks = checks_of(path)
    slips = dict(SLIPS.get(path.stem, {}))
    free, idle = slips.pop("free", []), set()
    assert {cell.id for cell in checks} == set(slips), "Give each check a slip in slips.toml."
    cells = [c for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
    symbolic = {cell.id for cell in cells if "assert" in cell.source and "sp." in cell.source}
    assert symbolic <= set(slips), "Tag every SymPy check `check`."
    for cell in checks:
        assert slips[cell.id]
        for right, wrong in slips[cell.id]:
            assert cell.source.count(right) == 1, f"{cell.id} must hold {right!r} once."
            assert outcome(cell.source.replace(right, wrong), names) == "fails", (cell.id, wrong)
        idle |= {label for label, _ in idle_values(cell.source, names)}
        exec(cell.source, names)
    assert idle == set(free), "No assertion notices a change in these values."


def test_a_value_that_cancels_is_noticed():
    source = "a = x + 1\nb = x**2\nassert sp.simplify(b / a * a - x**2) == 0"
    assert idle_values(source, {"sp": sp, "x": sp.Symbol("x")}) == [("a", 1)]
