"""Grade a class: mark what each student handed in, and write the marks and the feedback."""

import re
import secrets
import sys
import tempfile
from collections import Counter, defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any

from coursework.grader import gradebook, sheets
from coursework.grader.attempts import Choice, choose
from coursework.grader.reading import Work, fingerprint
from coursework.grader.roster import Roster
from coursework.grader.running import Marked, mark_work
from coursework.grader.submissions import Student, download_of, find
from coursework.grader.written import Sheet

COLUMNS = ["student", "assignment", "file", "tests", "tests out of", "written", "written out of"]
COLUMNS += ["still to mark", "total", "notes", "feedback"]
Row = dict[str, Any]


def _say(text: str) -> None:
    """Print, though the console may lack some letter of a name, or the name hold control codes."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = re.sub(r"[\x00-\x1f\x7f]", "?", text)
    print(shown.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _course_seed(marks: Path, given: str | None) -> str:
    """Remember the seed, so that grading again gives the same marks."""
    path = marks / "seed.txt"
    stored = path.read_text(encoding="utf-8").strip() if path.exists() else ""
    seed = given or stored or secrets.token_hex(8)
    path.write_text(f"{seed}\n", encoding="utf-8")
    return seed


def _entry(student: Student, choice: Choice, result: Marked, sheet: Sheet) -> Row:
    """Return a row of the marks, and enter the student's written answers for marking."""
    if not choice.counts:
        choice.notes.append("A second file for this assignment: its written answers are left out.")
        result.answers.clear()
    lines = [f"{k}: {got} of {most}. {why}".strip() for k, (got, most, why) in result.tests.items()]
    given, doubts = [], [choice.doubt] * bool(choice.doubt)
    for question, (most, answer) in result.answers.items():
        row = sheet.enter(student, result.assignment, question, most, answer)
        if row.get("changed"):
            doubts.append(f"The answer to {question} has changed since it was marked.")
        # An answer whose cell is gone may be anywhere in the notebook, so a person must say 0.
        blank = answer.strip() in ("", "YOUR ANSWER HERE") and question not in result.missing
        given.append(0 if blank and row["mark"] == "" else row["mark"])
        verdict = "not marked yet" if given[-1] == "" else f"{given[-1]:g} of {most}"
        lines.append(f"{question}: {verdict}. {row['comment']}".strip())
    tests, by_hand = sum(t[0] for t in result.tests.values()), sum(x for x in given if x != "")
    return {
        "student": student.label,
        "assignment": result.assignment,
        "file": choice.file.label,
        "tests": tests,
        "tests out of": sum(t[1] for t in result.tests.values()),
        "written": by_hand,
        "written out of": sum(most for most, _ in result.answers.values()),
        "still to mark": given.count(""),
        "total": tests + by_hand,
        "notes": " ".join([*result.notes, *doubts, *choice.looks, *choice.notes]),
        "feedback": "\n".join(lines),
        # The rest is for the gradebook and the summary.
        "counts": choice.counts and bool(result.tests),
        "complete": not doubts and "" not in given,
        "troubles": [*result.notes, *doubts, *choice.looks],
        "download": download_of(choice.file),
    }


def _totals(students: list[Student], rows: list[Row]) -> gradebook.Totals:
    """Collect the marks for the gradebook, but not for work handed in at the wrong place."""
    counts: dict[Any, Counter[str]] = defaultdict(Counter)
    for row in rows:
        counts[row["download"]].update([row["assignment"]] * row["counts"])
    totals: gradebook.Totals = []
    for student in students:
        own = [row for row in rows if row["student"] == student.label]
        marks: dict[str, float | None] = {}
        for row in own:
            name, seen = row["assignment"], counts[row["download"]]
            usual, most = next(iter(seen.most_common(1)), ("", 0))
            lacks_usual = usual and all(other["assignment"] != usual for other in own)
            if name and row["download"] is not None and lacks_usual and 2 * seen[name] <= most:
                row["troubles"].append(f"This is {name}, where the others handed in {usual}.")
                row["notes"] = f"{row['notes']} {row['troubles'][-1]}".strip()
                marks[usual] = None
            elif name and row["counts"] and row["complete"]:
                marks[name] = row["total"]
            elif name or len(seen) == 1:
                marks.setdefault(name or usual, None)
        totals.append((student, marks))
    return totals


def _write_feedback(folder: Path, rows: list[Row]) -> None:
    """Write a file for each student, and remove those that an earlier run wrote for others."""
    texts: dict[str, list[str]] = {}
    for row in rows:
        part = f"{row['file']}: {row['total']:g} points\n{row['notes']}\n{row['feedback']}\n"
        texts.setdefault(row["student"], []).append(part)
    for path in folder.glob("*.txt"):
        if re.match(rb".*: [\d.]+ points\r?\n", path.read_bytes()):
            path.unlink()
    taken: set[str] = set()
    for student, parts in texts.items():
        name = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", student).encode()[:200].decode(errors="ignore")
        if name.casefold() in taken:
            name += f" {fingerprint(student)}"
        taken.add(name.casefold())
        (folder / f"{name}.txt").write_text("\n".join(parts), encoding="utf-8", errors="replace")


def _summarise(rows: list[Row], others: dict[str, str]) -> None:
    troubles = {name: [why] for name, why in others.items()}
    for row in rows:
        troubles.setdefault(row["student"], []).extend(row["troubles"])
    looks = {name: why for name, why in troubles.items() if why}
    graded = {row["student"] for row in rows if row["counts"]}
    _say(f"Students: {len(troubles)}. Graded: {len(graded)}. Need a look: {len(looks)}.")
    for name, why in looks.items():
        _say(f"  {name}: {why[0]}{' There is more in marks.csv.' * (len(why) > 1)}")
    if waiting := sum(row["still to mark"] for row in rows):
        _say(
            f"Written answers still to mark: {waiting}. Mark them in written.csv, and grade again."
        )


def grade(
    submissions: Path,
    marks: Path,
    *,
    seed: str | None = None,
    seconds: int = 60,
    roster: Path | None = None,
    column: str | None = None,
    due: datetime | None = None,
) -> None:
    """Grade a folder or a zip. The grading page says what is written into `marks`."""
    if marks.resolve().is_relative_to(submissions.resolve()):
        raise ValueError("The folder for the marks must lie outside that of the submissions.")
    if column and not roster:
        raise ValueError("COLUMN names a column of the roster, so give ROSTER too.")
    listed = Roster(roster, column) if roster else None
    with tempfile.TemporaryDirectory() as work:
        students, remarks = find(submissions, Path(work))
        # A slip in either sheet should not wait for the whole class.
        Sheet(marks / "written.csv", students)
        gradebook.read(marks / "gradebook.csv")
        (marks / "feedback").mkdir(parents=True, exist_ok=True)
        seed, results = _course_seed(marks, seed), []
        for number, student in enumerate(students, 1):
            _say(f"{number} of {len(students)}: {student.label}")
            choices = choose(student, due)
            if listed and listed.is_late(listed.row_of(student, students) or []):
                choices[0].notes.append("Handed in late.")
            for choice in choices:
                results.append((student, choice, mark_work(choice.work, seed, seconds)))
                choice.work = Work()  # a class's notebooks, with their pictures, could fill memory

    sheet = Sheet(marks / "written.csv", students)  # again: it may have been edited meanwhile
    rows = [_entry(*result, sheet) for result in results]
    totals = _totals(students, rows)
    sheet.save()
    sheets.write(marks / "marks.csv", COLUMNS, ({k: row[k] for k in COLUMNS} for row in rows))
    remarks += gradebook.write(marks / "gradebook.csv", totals)
    _write_feedback(marks / "feedback", rows)
    missed: dict[str, str] = {}
    if listed:
        more, missed = listed.fill(totals, marks / f"upload{listed.suffix}")
        remarks += [*more, f"Upload {marks / f'upload{listed.suffix}'} to the course."]
    if others := sheet.unused():
        remarks.append(f"written.csv keeps rows that match no answer of this run, for: {others}")
    for remark in (*remarks, f"Wrote {marks / 'marks.csv'} and {marks / 'gradebook.csv'}."):
        _say(remark)
    _summarise(rows, missed)
