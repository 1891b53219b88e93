"""One row for each student, and one column for each assignment."""

from pathlib import Path
from typing import Any

from coursework.assignments import SOURCES
from coursework.grader import sheets
from coursework.grader.submissions import Student

#: For each student, the total of each assignment that they handed in, or None if it is not known.
Totals = list[tuple[Student, dict[str, float | None]]]
COLUMNS = ["student", "id", *SOURCES]


def read(path: Path) -> list[dict[str, Any]]:
    rows = sheets.rows(path, ["student", "id"])
    for row in rows:
        for name in SOURCES:
            row[name] = sheets.as_number(row.get(name, ""))
    return rows


def write(path: Path, totals: Totals) -> list[str]:
    """Enter this run's marks, and keep all the others. Return remarks.

    A number in a column `override 4` is the mark for Assignment 4, here and in `totals`.
    """
    rows, remarks = read(path), []
    used = set()
    for student, marks in totals:
        name = student.name or student.id
        own = [row for row in rows if student.id in (row["id"], *row["id"].split(" / "))]
        if not own and student.system == "Moodle":
            # Moodle numbers people anew for each assignment, so only the name can join them.
            rivals = [x for x, theirs in totals if x.name == name and theirs.keys() & marks.keys()]
            namesakes = [row for row in rows if row["student"] == name]
            if len(namesakes) == len(rivals) == 1:
                own = namesakes
                own[0]["id"] += f" / {student.id}"
        if not own:
            rows += (own := [{"id": student.id}])
        for assignment in SOURCES:
            if not isinstance(
                given := sheets.as_number(own[0].get(f"override {assignment[0]}", "")), str
            ):
                marks[assignment] = given
            elif marks.get(assignment, 0) is None and own[0].get(assignment, "") != "":
                remarks.append(
                    f"{student.label} had {own[0][assignment]} for {assignment}, which is "
                    f"now blank. To set it yourself, use a column 'override {assignment[0]}'."
                )
        own[0] |= {"student": name} | {k: "" if x is None else f"{x:g}" for k, x in marks.items()}
        used.add(id(own[0]))
    extra = {name: None for row in rows for name in row if name not in COLUMNS}
    kept = [r for r in rows if id(r) in used or any(r.get(k, "") != "" for k in (*SOURCES, *extra))]
    for row in kept:
        row |= {k: sheets.as_number(str(row[k])) for k in SOURCES if k in row}
        # An id that a spreadsheet would leave alone as a number needs no apostrophe.
        if (
            row["id"].isascii()
            and row["id"].isdigit()
            and row["id"][0] != "0"
            and len(row["id"]) < 12
        ):
            row["id"] = int(row["id"])
    sheets.write(path, [*COLUMNS, *extra], sorted(kept, key=lambda row: row["student"]))
    return remarks
