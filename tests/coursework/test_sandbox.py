"""What a notebook can reach, tried with harmless cells on files and a listener of our own."""

import os
import socket
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import psutil
import pytest
from submitted import rows, solved
from tiny import RIGHT, SMALL, added, answer, checked, run

from coursework.assignments import SOURCES
from coursework.grader import sandbox as sandboxes
from coursework.grader.grading import grade
from coursework.grader.sandbox import Sandbox, find_sandbox

ROOMY = replace(SMALL, seconds=60)


def attempts(folder, port):
    """Cells that finish only if they reach something outside. Each gets its own files."""
    (folder / "seed.txt").write_text("ours")
    (folder / "notes.txt").write_text("ours")
    folder.chmod(0o777)
    source = next(iter(SOURCES.values()))
    pid, ours = os.getpid(), psutil.Process().cmdline()
    cells = {
        "read": f"open({str(folder / 'seed.txt')!r}).close()",
        "write": f"open({str(folder / 'marks.csv')!r}, 'w').close()",
        "delete": f"import os\nos.remove({str(folder / 'notes.txt')!r})",
        "the sources": f"import os\nos.stat({str(source)!r})",
        "the grader's code": "import coursework.grader",
        "the grader's process": f"from psutil import *\nassert Process({pid}).cmdline() == {ours}",
        "the network": f"import socket\nsocket.create_connection(('127.0.0.1', {port})).close()",
    }
    if os.access(libraries := Path(psutil.__file__).parents[1], os.W_OK):
        cells["the environment"] = f"import os\nassert os.access({str(libraries)!r}, os.W_OK)"
    return {name: added(cell) for name, cell in cells.items()}


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_with_no_sandbox_every_attempt_succeeds(tmp_path, port):
    """So the next test's failures are the sandbox's doing."""
    found = run(Sandbox(), attempts(tmp_path, port))
    assert [name for name, outcome in found.items() if not outcome.finished] == []
    assert sorted(path.name for path in tmp_path.iterdir()) == ["marks.csv", "seed.txt"]


def test_in_the_sandbox_none_does(sandbox, tmp_path, port):
    found = run(sandbox, attempts(tmp_path, port) | {"answer": answer(RIGHT), "test": checked()})
    assert [name for name, outcome in found.items() if outcome.finished] == ["answer", "test"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.txt", "seed.txt"]


def test_the_home_folder_shows_python_at_most(sandbox):
    home = Path.home()
    needed = [Path(x) for x in (sys.prefix, sys.base_prefix, *sandboxes._user_libraries())]
    allowed = {x.relative_to(home).parts[0] for x in needed if home in x.parents}
    listing = f"import glob, os\nseen = glob.glob('*', root_dir={str(home)!r}, include_hidden=True)"
    found = run(sandbox, {"cell": added(f"{listing}\nassert set(seen) <= {allowed!r}, seen")})
    assert found["cell"].error == ""


def test_a_private_folder_among_the_systems_files_is_covered(sandbox, tmp_path, monkeypatch):
    for name in ("marks", "programs"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "file").write_text("ours")
    tmp_path.chmod(0o755)
    monkeypatch.setattr(sandboxes, "_SYSTEM", (*sandboxes._SYSTEM, str(tmp_path)))
    steps = {x: added(f"open({str(tmp_path / x / 'file')!r})") for x in ("marks", "programs")}
    found = run(replace(sandbox, private=(tmp_path / "marks",)), steps)
    assert [outcome.finished for outcome in found.values()] == [False, True]


def test_neither_the_seed_nor_the_lecturers_variables_are_passed_on(any_sandbox, monkeypatch):
    monkeypatch.setenv("SEED", "a secret seed")
    steps = {
        "test": checked("marking.rng('ours')"),
        "variables": added("import os\nassert 'secret' not in str(os.environ)"),
        "stream": added("marking.rng('ours')"),
    }
    assert [x.finished for x in run(any_sandbox, steps).values()] == [True, True, False]


def test_disk_and_processes_are_limited_and_nothing_is_left_over(sandbox):
    write = "for k in range({}):\n    with open(f'file {{k}}', 'wb') as file:\n"
    write += "        file.write(bytes(500_000))"
    start = (
        "import subprocess\nchildren = [subprocess.Popen(['sleep', '20']) for _ in range({})]\n"
        "[child.kill() or child.wait() for child in children if len(children) < 8]"
    )
    steps = {
        "many files": added(write.format(8)),
        "many processes": added(start.format(12)),
        "a file": added(write.format(1)),
        "a process": added(start.format(1)),
        "elsewhere": added("open('/outside', 'w')"),
        "answer": answer(RIGHT),
        "test": checked(),
    }
    found = run(sandbox, steps, ROOMY)
    assert (found["many files"].cause, found["many processes"].cause) == ("disk", "processes")
    assert "Read-only" in found["elsewhere"].error
    assert all(found[name].finished for name in ("a file", "a process", "test"))
    assert run(sandbox, {"cell": added("open('file 0')")})["cell"].error.startswith("FileNotFound")


@pytest.mark.skipif(sys.platform != "linux", reason="bubblewrap is not looked for elsewhere")
def test_where_bubblewrap_is_missing_or_refused_each_run_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_sandbox().why_not == "bubblewrap is not installed"
    (tmp_path / "bwrap").write_text("#!/bin/sh\necho 'bwrap: no namespaces' >&2\nexit 1\n")
    (tmp_path / "bwrap").chmod(0o755)
    (tmp_path / "in").mkdir()
    nbformat.write(solved("4-segmentation"), tmp_path / "in/Ann.ipynb")
    for _ in range(2):
        grade(tmp_path / "in", tmp_path / "out")
        (line,) = (x for x in capsys.readouterr().out.splitlines() if "sandbox" in x.lower())
        assert line.startswith("NO SANDBOX, since bubblewrap does not work here (bwrap: no names")
        assert rows(tmp_path / "out/marks.csv")[0]["tests"] == "20"


def test_a_worker_that_cannot_start_stops_the_run_and_is_nobodys_mark(any_sandbox):
    with pytest.raises(OSError, match=r"could not be started.*no_such_library"):
        run(any_sandbox, {"test": checked("import no_such_library")})
