"""One row for each student, and one column for each assignment."""

from pathlib import Path
from typing import Any

from coursework.assignments import SOURCES, number
from coursework.grader import names, overrides, sheets
from coursework.grader.submissions import Student

#: For each student, the total of each assignment that they handed in, or None if it is not known.
Totals = list[tuple[Student, dict[str, float | None]]]
Row = dict[str, Any]
COLUMNS = ["student", "id", *SOURCES]
_LONGEST_PLAIN_ID = 11  # digits; a spreadsheet shows a longer number with an exponent


def read(path: Path) -> list[Row]:
    """Read the gradebook. Raises ValueError if an override cannot be applied."""
    rows = sheets.rows(path, ["student", "id"])
    overrides.check(path, rows)
    for row in rows:
        row["id"] = row["id"].strip()
        for name in SOURCES:
            row[name] = sheets.as_number(row.get(name, ""))
    return rows


def _as_number_if_safe(identity: str) -> int | str:
    """An id that a spreadsheet would leave alone as a number needs no apostrophe."""
    is_number = identity.isascii() and identity.isdigit() and identity[0] != "0"
    return int(identity) if is_number and len(identity) <= _LONGEST_PLAIN_ID else identity


def _has_no_id(row: Row) -> bool:
    return bool(not row["id"] and row["student"].strip())


class Gradebook:
    """This run's marks among all the earlier ones. Nothing is written until `save`."""

    def __init__(self, path: Path, totals: Totals) -> None:
        """Enter the totals, and then the lecturer's overrides, in the rows and in `totals`."""
        self._path, self._rows = path, read(path)
        self.remarks: list[str] = []
        #: The overrides of each student of this run, and then of those who have no file in it.
        self.overridden: list[tuple[Student, dict[str, float]]] = []
        self._used: set[int] = set()

        own_rows = [self._row_of(student, marks, totals) for student, marks in totals]
        for (student, marks), row in zip(totals, own_rows, strict=True):
            self._enter(row, student, marks)
        for row in self._rows:
            if id(row) not in self._used:
                overrides.apply(row, {})
                if given := overrides.of(row):
                    name = row["student"].strip()
                    self.overridden.append((Student("", row["id"] or name, name), given))

    def _row_of(self, student: Student, marks: dict[str, float | None], totals: Totals) -> Row:
        name = student.name or student.id
        own = [row for row in self._rows if student.id in (row["id"], *row["id"].split(" / "))]

        # A row that the lecturer added may have only a name.
        unnumbered = [
            row for row in self._rows if _has_no_id(row) and names.alike(row["student"], name)
        ]
        for row in unnumbered:
            bearers = [x for x, _ in totals if names.alike(row["student"], x.name or x.id)]
            if not own and len(bearers) == len(unnumbered) == 1:
                row["id"] = student.id
                return row
            if overrides.of(row):
                raise ValueError(
                    f"Nothing was written. {self._path} has an override for {row['student']} with "
                    "no id, and that name has another row or bearer. Put it in the row with the id."
                )

        if not own and student.system == "Moodle":
            # Moodle numbers people anew for each assignment, so only the name can join them.
            rivals = [x for x, theirs in totals if x.name == name and theirs.keys() & marks.keys()]
            namesakes = [row for row in self._rows if row["student"] == name]
            if len(namesakes) == len(rivals) == 1:
                own = namesakes
                own[0]["id"] += f" / {student.id}"
        if not own:
            own = [{"student": name, "id": student.id}]
            self._rows += own
        return own[0]

    def _enter(self, row: Row, student: Student, marks: dict[str, float | None]) -> None:
        given = overrides.of(row)
        for name, mark in marks.items():
            if mark is None and name not in given and row.get(name, "") != "":
                self.remarks.append(
                    f"{student.label} had {row[name]} for {name}, which is now blank. "
                    f"To set it yourself, use a column 'override {number(name)}'."
                )
            row[name] = "" if mark is None else f"{mark:g}"
        row["student"] = student.name or student.id
        overrides.apply(row, marks)
        marks.update(given)
        if given:
            self.overridden.append((student, given))
        self._used.add(id(row))

    def left_from_before(self, assignments: set[str]) -> list[str]:
        """Name those who have a mark for one of these, and neither a file nor an override."""
        return [
            Student("", row["id"] or row["student"], row["student"]).label
            for row in self._rows
            if id(row) not in self._used
            and any(row[name] != "" for name in assignments - overrides.of(row).keys())
        ]

    def save(self) -> None:
        ours = ["student", "id", *SOURCES]
        extra = {name: None for row in self._rows for name in row if name not in ours}
        kept = []
        for row in self._rows:
            if id(row) in self._used or any(row.get(k, "") != "" for k in (*SOURCES, *extra)):
                marks = {name: sheets.as_number(str(row.get(name, ""))) for name in SOURCES}
                kept.append(row | marks | {"id": _as_number_if_safe(row["id"])})
        sheets.write(self._path, [*ours, *extra], sorted(kept, key=lambda row: row["student"]))


def write(path: Path, totals: Totals) -> list[str]:
    """Enter this run's marks, and keep all the others. Return remarks.

    A number in a column `override 4` is the mark for Assignment 4, here and in `totals`.
    """
    book = Gradebook(path, totals)
    book.save()
    return book.remarks
