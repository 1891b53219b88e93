"""Keep the outcomes of each notebook, so that no later run has to repeat it.

A file's name is a digest of all that could change a mark from the tests. So a result is never out
of date: after a change it is merely not found.
"""

import hashlib
import json
import site
import sys
from dataclasses import asdict
from functools import cache
from pathlib import Path

import netldp_core
from coursework.assignments import FOLDER
from coursework.grader.execution import Outcome, Program
from coursework.grader.session import Conditions
from netldp_core.extras._writing import replacing

_RUNNERS = "excerpts", "execution", "limits", "meter", "sandbox", "session"


def _libraries() -> list[str]:
    """Name every installed library, with its version. A notebook may import any of them."""
    folders = *site.getsitepackages(), site.getusersitepackages()
    return sorted(path.name for folder in folders for path in Path(folder).glob("*.*-info"))


@cache
def _machinery() -> str:
    """Digest the code that the tests call, and the code that runs them."""
    paths = [
        FOLDER / "marking.py",
        *(FOLDER / f"grader/{name}.py" for name in _RUNNERS),
        *sorted(FOLDER.glob("worker/*.py")),
        *sorted(Path(netldp_core.__file__).parent.rglob("*.py")),
    ]
    digest = hashlib.sha256(repr([sys.version_info[:2], *_libraries()]).encode())
    for path in paths:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key_of(program: Program, conditions: Conditions) -> str:
    """A program is the file's code among the tests. Its prose and its name cannot matter."""
    is_contained = bool(conditions.sandbox.program)
    parts = asdict(program), conditions.seed, asdict(conditions.limits), is_contained, _machinery()
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def load(folder: Path, key: str, program: Program) -> list[Outcome] | None:
    """Return the outcomes that were kept, unless there are none or their file is damaged."""
    try:
        entries = json.loads((folder / f"{key}.json").read_bytes())
        outcomes = [Outcome(**entry) for entry in entries]
    except (OSError, ValueError, TypeError):
        return None
    return outcomes if len(outcomes) == len(program.steps) else None


def save(folder: Path, key: str, outcomes: list[Outcome]) -> None:
    folder.mkdir(exist_ok=True)
    with replacing(folder / f"{key}.json") as draft:
        draft.write_text(json.dumps([asdict(outcome) for outcome in outcomes]), encoding="utf-8")
