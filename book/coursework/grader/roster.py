"""Fill in the roster that a course system exported, and change nothing else in it."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from pathlib import Path

from coursework.assignments import SOURCES, settings, source
from coursework.grader.gradebook import Totals
from coursework.grader.submissions import Student
from netldp_core._writing import replacing
from netldp_core.files.text import read_text

_IDS = {"Canvas": "id", "Moodle": "identifier", "Blackboard": "username"}
_OTHER_IDS = "sis user id", "sis login id", "student id", "id number", "email address", "email"
# Text that a spreadsheet would run. A lone dash and a negative number are the systems' own values.
_FORMULA = re.compile(r"^(?=\s*(?:[=@]|[+-][^\s\d.]|[+-].*[(|]))")
_NAMES = "student", "full name", "name"
_NAME_PARTS = "first name", "firstname", "last name", "lastname", "surname"


def _words(name: str) -> tuple[str, ...]:
    """Make "Nowak, Łucja" and "Łucja Nowak" one name."""
    plain = re.sub("['’`]", "", unicodedata.normalize("NFC", name))  # as Moodle's file names are
    return tuple(sorted(re.findall(r"[^\W_]+", plain.casefold())))


def _number(text: str) -> float | None:
    found = re.fullmatch(r"\d+(?:[.,]\d+)?", text.strip())
    return float(found[0].replace(",", ".")) if found else None


class Roster:
    """Canvas's gradebook, Moodle's grading worksheet or gradebook, or Blackboard's Grade Centre."""

    def __init__(self, path: Path, column: str | None = None) -> None:
        self._data, self.suffix, self._column = path.read_bytes(), path.suffix or ".csv", column
        try:
            text = read_text(path, None, None)
        except ValueError as error:
            raise ValueError(f"The roster {path} must be the course's export, as CSV.") from error
        first = text.split("\n")[0]
        self._delimiter, self._quoted = (
            max(",;\t", key=first.count),
            first.startswith('"') and first.endswith('"'),
        )
        self._header, *self._rows = [*csv.reader(io.StringIO(text), delimiter=self._delimiter)] or [
            []
        ]
        self._rows = [row + [""] * (len(self._header) - len(row)) for row in self._rows if row]
        self._at = {name.strip().casefold(): k for k, name in enumerate(self._header)}
        if not self._at.keys() & {*_IDS.values(), *_OTHER_IDS, *_NAMES, *_NAME_PARTS}:
            raise ValueError(f"The roster {path} has no column of ids or names, in English.")
        if any(len(row) > len(self._header) for row in self._rows):
            raise ValueError(f"A row of the roster {path} has more cells than its header.")
        if column and column.strip().casefold() not in self._at:
            raise ValueError(f"The roster has no column {column!r}. It has {self._header}.")
        self._points = next((r for r in self._rows if r[0].strip() == "Points Possible"), None)

    def _cell(self, row: list[str], name: str) -> str:
        return row[self._at[name]].strip() if name in self._at else ""

    def _is(self, row: list[str], student: Student) -> bool:
        parts = " ".join(self._cell(row, name) for name in _NAME_PARTS)
        called = {_words(name) for name in (parts, *(self._cell(row, x) for x in _NAMES))} - {()}
        if (own := _IDS.get(student.system, "")) in self._at:
            given = self._cell(row, own)
            if student.system != "Moodle":
                return given.casefold() == student.id.casefold()
            # A group's number could be some participant's too, so the name must not disagree.
            agrees = not called or any(set(x) <= set(_words(student.name)) for x in called)
            return re.sub(r"\D", "", given) == student.id and agrees
        ids = {self._cell(row, name).casefold() for name in (*_IDS.values(), *_OTHER_IDS)}
        has_real_id = student.system in ("", "Blackboard")
        return _words(student.name) in called or (has_real_id and student.id.casefold() in ids)

    def row_of(self, student: Student, students: list[Student]) -> list[str] | None:
        """Return the student's row, if it could be nobody else's and they have no other."""
        rows: list[list[str]] = [row for row in self._rows if self._is(row, student)]
        if len(rows) == 1 and sum(self._is(rows[0], other) for other in students) == 1:
            return rows[0]
        return None

    def is_late(self, row: list[str]) -> bool:
        return bool(row and re.search(r"\blate\b", self._cell(row, "status")))

    def _columns(self, counts: Counter[str], remarks: list[str]) -> dict[str, int]:
        """Find or add the column of each assignment."""
        if only := self._column or (
            "grade" if "identifier" in self._at and "grade" in self._at else ""
        ):
            return {name: self._at[only.strip().casefold()] for name, _ in counts.most_common(1)}
        columns = {}
        for name in sorted(counts):
            title = re.compile(rf"(?i)\b(assignment|homework|hw)\W*0?{name[0]}(?![.\d]*\d)|{name}")
            found = [k for k, heading in enumerate(self._header) if title.search(heading)]
            if len(found) == 1:
                columns[name] = found[0]
                continue
            columns[name] = len(self._header)
            self._header.append(name)
            for row in self._rows:
                row.append(f"{_most(name)}" if row is self._points else "")
            remarks.append(
                f"No one column is plainly {name}, so one was added. COLUMN names another."
            )
        return columns

    def _out_of(self, row: list[str], column: int) -> float | None:
        stated = re.search(r"Total Pts: (?:up to )?([\d.,]+)", self._header[column])
        if self._header[column].endswith("(Percentage)"):
            return 100
        if self._points:
            return _number(self._points[column])
        return _number(stated[1] if stated else self._cell(row, "maximum grade"))

    def _enter(
        self, row: list[str], k: int, student: Student, name: str, total: float
    ) -> list[str]:
        """Put one mark in column k, on that column's scale, and say what was done."""
        stated = self._out_of(row, k)
        most, old = stated or _most(name), _number(row[k])
        mark = round(total * most / _most(name), 2)
        row[k] = f"{mark:g}".replace(".", "," if self._delimiter == ";" else ".")
        scale = f"out of {most:g}{'' if stated else ', since the roster does not say'}"
        remarks = [f"The marks for {name} are in the column {self._header[k]!r}, {scale}."]
        return remarks + [f"{student.label}: {mark:g} replaces the roster's {old}."] * (
            old not in (None, mark)
        )

    def fill(self, totals: Totals, path: Path) -> tuple[list[str], dict[str, str]]:
        """Write the filled roster. Return remarks, and the students whose marks are not in it."""
        students, remarks, missed = [student for student, _ in totals], list[str](), {}
        rows = [self.row_of(student, students) for student in students]
        counts = Counter(
            k for (_, marks), row in zip(totals, rows, strict=True) if row for k in marks
        )
        columns = self._columns(counts, remarks)
        for (student, marks), row in zip(totals, rows, strict=True):
            for name, total in marks.items():
                if row is None:
                    missed[student.label] = "No one row of the roster is theirs."
                elif name not in columns:
                    missed[student.label] = f"They handed in {name}, which the roster is not for."
                # A blank could wipe out a grade that is there already, and EX means excused.
                elif total is not None and row[columns[name]] != "EX":
                    remarks += self._enter(row, columns[name], student, name, total)
        self._write(path)
        return list(dict.fromkeys(remarks)), missed

    def _write(self, path: Path) -> None:
        """Keep the export's encoding, delimiter and quoting. Ids stay exactly as they are."""
        wide = self._data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = (
            "utf-16" if wide else "utf-8-sig" if self._data.startswith(codecs.BOM_UTF8) else "utf-8"
        )
        with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(
                file,
                delimiter=self._delimiter,
                quoting=csv.QUOTE_ALL if self._quoted else csv.QUOTE_MINIMAL,
            )
            for row in (self._header, *self._rows):
                cells = [_FORMULA.sub("'", text) for text in row]
                if (k := self._at.get("feedback comments")) is not None:
                    cells[k] = row[k]  # the lecturer's own words, which the upload would overwrite
                writer.writerow(cells)


def _most(name: str) -> int:
    return (
        sum(settings(cell).get("points", 0) for cell in source(name).cells)
        if name in SOURCES
        else 0
    )
