import os
import shutil

import pytest
from submitted import rows, zip_of

from coursework.grader import batch, grading
from coursework.grader.execution import Outcome
from coursework.grader.sandbox import Sandbox, find_sandbox


@pytest.fixture(scope="session")
def any_sandbox():
    """The best that this machine has, which may be none."""
    return find_sandbox()


@pytest.fixture(scope="session")
def sandbox(any_sandbox):
    """A real one. `.ci/run` says whether this machine can make it."""
    if not any_sandbox.program:
        (pytest.fail if os.environ.get("SANDBOX_EXPECTED") else pytest.skip)(any_sandbox.why_not)
    return any_sandbox


@pytest.fixture
def course(tmp_path, monkeypatch):
    """Return a function that hands files in, in place of any before, and grades them."""

    def pass_every_test(program, _conditions):
        return [Outcome(finished=True)] * len(program.steps)

    monkeypatch.setattr(batch, "execute", pass_every_test)
    monkeypatch.setattr(grading, "find_sandbox", lambda _: Sandbox(why_not="no code is run"))

    def run(files, zipped=False, **options):
        download = tmp_path / ("download.zip" if zipped else "in")
        shutil.rmtree(tmp_path / "in", ignore_errors=True)
        if zipped:
            download.write_bytes(zip_of(files))
        else:
            for name, content in files.items():
                (download / name).parent.mkdir(parents=True, exist_ok=True)
                (download / name).write_bytes(content)
        grading.grade(download, tmp_path / "out", **options)
        return {row["student"]: row for row in reversed(rows(tmp_path / "out/marks.csv"))}

    return run
