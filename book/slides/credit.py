"""Tell which cells of a chapter use the school's data, whose licence asks for credit."""

import ast
import json
import re
from pathlib import Path

from in_page.plan import Step, plans

# The ways in which a chapter's code reaches the data, or a stored table that was made from them.
_REACHES_THE_SCHOOL = re.compile(
    r"""
    ^(from|import)\ .*school    # data.school, results.school, or a name from either
    | \bload_school\b
    | \bschool_\w+\.csv         # the files themselves
    | \.SCHOOL\b                # the experiment of that name in results.votes
    """,
    re.VERBOSE | re.MULTILINE,
)


def _reaches_the_school(step: Step, source: str) -> bool:
    # A cell that cannot be read as Python is one step, and is judged by the whole of its text.
    text = source if isinstance(step.statement, SyntaxError) else ast.unparse(step.statement)
    return bool(_REACHES_THE_SCHOOL.search(text))


def school_cells(notebook: Path) -> set[str]:
    """The ids of the cells that use the school's data, themselves or through earlier statements.

    Where it is unclear whether a cell depends on a statement, `plans` takes it to.
    """
    sources = {
        cell["id"]: "".join(cell["source"])
        for cell in json.loads(notebook.read_bytes())["cells"]
        if cell["cell_type"] == "code" and "live-only" not in cell["metadata"].get("tags", [])
    }
    if not any("school" in source.lower() for source in sources.values()):
        return set()  # as in most chapters, which then need no planning
    return {
        cell
        for cell, plan in plans(sources).items()
        if any(_reaches_the_school(step, sources[step.cell]) for step in plan.before + plan.own)
    }
