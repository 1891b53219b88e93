"""Of all that one student handed in, choose what to mark, and say what was left aside."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from coursework.grader import names
from coursework.grader.archives import File, may_be_notebook
from coursework.grader.names import Sender
from coursework.grader.reading import Work, read
from coursework.grader.submissions import Student


@dataclass
class Choice:
    """A file that gets a row of the marks."""

    file: File
    work: Work
    notes: list[str] = field(default_factory=list)
    counts: bool = True  # False for a second file of the same attempt
    doubt: str = ""  # why no mark may go into the gradebook
    looks: list[str] = field(default_factory=list)  # what the lecturer should check in any case


def _work(file: File) -> Work:
    if file.trouble:
        return Work(note=f"Not marked: this was not opened, since {file.trouble}.")
    if file.suffix == ".zip":
        return Work(note="Not marked: this zip is empty, or inside another.")
    if file.path is None or not may_be_notebook(file.parts[-1]):
        return Work(note="Not marked: this file is not a notebook that can be read.")
    return read(file.path)


def _lateness(sender: Sender, due: datetime | None) -> list[str]:
    """Blackboard's names have a time and no flag, and Canvas's the reverse."""
    if sender.system != "Blackboard":
        return ["Handed in late."] * sender.late
    day, clock = sender.attempt[:10], sender.attempt[11:].replace("-", ":")
    late = due is not None and f"{day} {clock}" > f"{due:%Y-%m-%d %H:%M:%S}"
    return [f"Handed in {'late, ' * late}on {day} at {clock}."]


def _title(file: File) -> str:
    """Return the name that a Canvas student gave a file, without the number of its resubmission."""
    return re.sub(r"^.*?_\d+_\d+_|(-\d+)?\.\w+$", "", file.parts[-1])


def choose(student: Student, due: datetime | None = None) -> list[Choice]:
    """For each assignment the last attempt counts, unless it is a blank copy."""
    uploads = [
        x for x in student.uploads if not names.is_receipt(x[1].parts[-1])
    ] or student.uploads
    by_assignment: dict[str, list[tuple[Sender, Choice]]] = defaultdict(list)
    unusable, ignored = [], []
    for sender, file in uploads:
        is_work = file.suffix in (".ipynb", ".zip") or file.trouble
        choice = Choice(file, _work(file), _lateness(sender, due))
        if choice.work.cells:
            by_assignment[choice.work.assignment].append((sender, choice))
        elif is_work and not choice.work.is_foreign:
            unusable.append((sender, choice))
        else:
            ignored.append(choice)

    chosen, latest = (
        [],
        max((x.attempt for tries in by_assignment.values() for x, _ in tries), default=""),
    )
    for assignment, tries in by_assignment.items():
        last = max((bool(choice.work.answers), sender.attempt) for sender, choice in tries)[1]
        # Nothing says which of one attempt's files is meant, so the fullest comes first.
        files = [choice for sender, choice in tries if sender.attempt == last]
        best, *rest = sorted(files, key=lambda choice: -len("".join(choice.work.answers)))
        for sender, choice in tries:
            if sender.attempt != last:
                kind = "an earlier attempt" if sender.attempt < last else "a later, blank copy"
                best.notes.append(f"Ignored {choice.file.label}, {kind}.")
                # Canvas numbers files, not attempts, so this one may have come with the last.
                differs = choice.work.answers not in ([], best.work.answers)
                if (
                    student.system == "Canvas"
                    and differs
                    and _title(choice.file) != _title(best.file)
                ):
                    best.looks.append(f"Check that {best.file.label} is the file that is meant.")
        if (
            student.system == "Blackboard"
            and any(x.attempt > last for x, _ in student.uploads)
            and last == latest
        ):
            best.looks.append("A later attempt has no notebook that can be marked.")
        for choice in rest:
            choice.counts = False
            if choice.work.answers not in ([], best.work.answers):
                best.doubt = f"There are different files for {assignment}. Remove all but one."
        for sender, choice in unusable:
            may_be_meant = sender.attempt > last or not best.work.answers
            if may_be_meant and choice.work.assignment in ("", assignment):
                best.doubt = f"Another file, {choice.file.label}, could not be marked."
        chosen += [best, *rest]
    chosen += [choice for _, choice in unusable]
    if not chosen:
        ignored.sort(key=lambda choice: not choice.work.is_foreign)
        chosen.append(ignored.pop(0))
    chosen[0].notes += [
        f"Ignored {choice.file.label}." for choice in ignored if choice.file.parts[-1]
    ]
    return chosen
