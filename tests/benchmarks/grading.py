"""The grader on a class of 100, and on plain loops. `make bench` runs this, and no test does."""

import csv
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from threading import Thread

import nbformat
import psutil
from joblib import cpu_count
from submitted import DATA, rows, solved

from coursework.assignments import SOURCES, settings
from coursework.grader import session
from coursework.grader.limits import Limits
from coursework.grader.meter import family
from coursework.grader.running import mark

ASSIGNMENT = "3-row-mechanism"
STUDENTS = 100
INTERRUPTED_AFTER = 40  # notebooks
SAMPLE = 12  # notebooks, which are run on one core and on all
MOST_SECONDS = 10
LEAST_ROOM = 3  # the limit on a cell, over a plain loop's time


def row(name, value, target="", holds=True):
    verdict = f"{target}: {'met' if holds else 'MISSED'}" if target else ""
    print(f"{name:<66}{value:8.2f}  {verdict}", flush=True)


def hand_in(folder, count):
    """Write a Moodle download and its worksheet. No two students' code is the same."""
    mistakes = [[], *(mistake["edits"] for mistake in DATA[ASSIGNMENT]["mistakes"])]
    lines = ["Identifier,Full name,Grade,Maximum Grade,Feedback comments"]
    for k in range(1, count + 1):
        notebook = solved(ASSIGNMENT, mistakes[k % len(mistakes)])
        for cell in notebook.cells:
            if settings(cell)["solution"]:
                cell.source += f"\n# By student {k}"
        place = folder / "in" / f"Student {k}_{k}_assignsubmission_file"
        place.mkdir(parents=True)
        nbformat.write(notebook, place / "work.ipynb")
        lines.append(f"Participant {k},Student {k},,30,")
    (folder / "roster.csv").write_text("\n".join(lines), encoding="utf-8")


def watch(process, used):
    """Note each process's time while it lives, since a sandbox that is killed reports none."""
    top = psutil.Process(process.pid)
    while process.returncode is None:
        for member in family(top):
            with suppress(psutil.Error):
                used[member] = sum(member.cpu_times()[:2])
        time.sleep(0.1)


def grade(folder, *options, interrupt_after=None):
    """Run the command. Return what it printed, its wall time and its processor time."""
    command = [sys.executable, "-m", "coursework", "grade", folder / "in", "--seed", "bench"]
    command += ["--marks", folder / "marks", "--roster", folder / "roster.csv", *options]
    start, said, used = time.perf_counter(), "", {}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        Thread(target=watch, args=(process, used), daemon=True).start()
        for line in process.stdout:
            said += line
            if line.startswith(f"{interrupt_after} of "):
                process.send_signal(signal.SIGTERM)  # the grader takes this as it does Ctrl-C
    assert process.returncode == (130 if interrupt_after else 0), said
    return said, time.perf_counter() - start, sum(used.values())


def give_written_marks(path):
    table = [answer | {"mark": "3"} for answer in rows(path)]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([table[0], *(answer.values() for answer in table)])


def whole_class(folder):
    hand_in(folder, STUDENTS)
    said, begun, used_before = grade(folder, interrupt_after=INTERRUPTED_AFTER)
    print(said.splitlines()[0])
    done = len(list((folder / "marks/results").iterdir()))
    said, resumed, used_after = grade(folder)
    assert f"Notebooks run: {STUDENTS - done}. Kept from an earlier run: {done}." in said
    row(f"{STUDENTS} students, interrupted and resumed: seconds in all", begun + resumed)
    row("the same: seconds of processor time", used_before + used_after)
    target = f"at least {INTERRUPTED_AFTER}"
    row("the same: notebooks not run again", done, target, done >= INTERRUPTED_AFTER)

    give_written_marks(folder / "marks/written.csv")
    said, again, used = grade(folder)
    assert "Notebooks run: 0." in said
    assert all(x["Grade"] and x["Feedback comments"] for x in rows(folder / "marks/upload.csv"))
    target = f"at most {MOST_SECONDS}"
    row("the run after the written marks: seconds", again, target, again <= MOST_SECONDS)
    row("the same: seconds of processor time", used)
    row("the first run over that one", (begun + resumed) / again)


def all_cores(folder):
    hand_in(folder, SAMPLE)
    _, alone, _ = grade(folder, "--jobs", "1", "--marks", folder / "one core")
    _, together, _ = grade(folder)
    row(f"{SAMPLE} students, on one core over on {cpu_count()}", alone / together)


def plain_loops(folder):
    """Time each cell by the meter that holds students to the limit."""
    ask, times = session.Session.ask, []

    def timed(self, request):
        before = self.usage.seconds
        reply = ask(self, request)
        times.append(self.usage.seconds - before)
        return reply

    session.Session.ask = timed
    for name in SOURCES:
        times.clear()
        nbformat.write(solved(name, **DATA[name]["loops"]), folder / "loops.ipynb")
        result = mark(folder / "loops.ipynb", "bench")
        assert all(got == most for got, most, _ in result.tests.values()), result
        room = Limits().seconds / max(times)
        title = f"{name} in plain loops: limit over its slowest cell"
        row(title, room, f"at least {LEAST_ROOM}", room >= LEAST_ROOM)
    session.Session.ask = ask


if __name__ == "__main__":
    for benchmark in (whole_class, all_cores, plain_loops):
        with tempfile.TemporaryDirectory() as temporary:
            benchmark(Path(temporary))
