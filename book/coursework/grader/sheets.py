"""Spreadsheets: written so that text stays text, and read however they were saved."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from netldp_core.extras._writing import replacing
from netldp_core.extras.edges.text import read_text

WRITTEN = ["student", "assignment", "question", "out of", "mark", "comment", "answer"]
Key = tuple[str, str, str]
csv.field_size_limit(2**30)  # a roster may hold a student's whole essay


def _as_text(value: object) -> object:
    """Stop a spreadsheet from taking text for a formula, a number or a date."""
    risky = isinstance(value, str) and re.match(r"\s*[=+\-@']|[\t\r]|[\d\s.,:/eE+-]+$", value)
    return f"'{value}" if risky else value


def write(path: Path, columns: list[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Replace the file, whole or not at all."""
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)


def rows(path: Path, needed: list[str]) -> list[dict[str, Any]]:
    """Read one of our sheets, as any spreadsheet may have saved it. Extra columns are kept."""
    if not path.exists():
        return []
    with warnings.catch_warnings(record=True) as guesses:  # its advice is for another caller
        warnings.simplefilter("always")
        text = read_text(path, None, None)
    if guesses:
        print(f"{path.name} is not UTF-8. Some letters of your own comments may have been lost.")
    reader = csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=text.split("\n")[0].count))
    if missing := [name for name in needed if name not in (reader.fieldnames or [])]:
        raise ValueError(f"{path} has lost its columns {missing}. Put them back.")
    headings = [name for name in reader.fieldnames or [] if name]
    if repeated := [name for name in headings if headings.count(name) > 1]:
        raise ValueError(f"{path} has two columns called {repeated[0]!r}. Keep one of the two.")
    found = []
    for number, cells in enumerate(reader, 2):
        if None in cells:
            raise ValueError(f"Row {number} of {path} has more cells than the header.")
        found.append({name: (value or "").removeprefix("'") for name, value in cells.items()})
    return found


def as_number(text: str) -> float | str:
    """Read a mark, with a decimal point or a decimal comma. Anything else stays as it is."""
    if not re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", text.strip()):
        return text.strip()
    value = float(text.replace(",", "."))
    return int(value) if value.is_integer() else value


def written_rows(path: Path) -> list[dict[str, Any]]:
    """Read the written marks, and refuse any that is out of range."""
    found = []
    for number, row in enumerate(rows(path, WRITTEN), 2):
        if not any(row.values()):
            continue
        mark, most = as_number(row["mark"]), as_number(row["out of"])
        if isinstance(most, str) or (mark != "" and (isinstance(mark, str) or mark > most)):
            raise ValueError(
                f"Row {number} of {path} has the mark {row['mark']!r}. Give 0 to {most}."
            )
        name = unicodedata.normalize("NFC", row["student"])
        found.append(
            row
            | {"student": name, "mark": mark if mark == "" else float(mark), "out of": int(most)}
        )
    return found


def read_written(path: Path) -> dict[Key, dict[str, object]]:
    """Return the written marks by student, assignment and question."""
    found: dict[Key, dict[str, object]] = {}
    for row in written_rows(path):
        if (key := (row["student"], row["assignment"], row["question"])) in found:
            raise ValueError(f"{path} repeats {key}. Keep one of the two.")
        found[key] = row
    return found
