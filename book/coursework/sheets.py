"""The two spreadsheets: the marks that we write, and the written marks that a lecturer fills in."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from netldp_core.files.text import read_text

WRITTEN = ["student", "assignment", "question", "out of", "mark", "comment", "answer"]
Key = tuple[str, str, str]


def _as_text(value: object) -> object:
    """Stop a spreadsheet from taking text for a formula, a number or a date."""
    risky = isinstance(value, str) and re.match(r"\s*[=+\-@']|[\t\r]|[\d\s.,:/eE+-]+$", value)
    return f"'{value}" if risky else value


def write(path: Path, columns: list[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Replace the file, whole or not at all."""
    draft = path.with_suffix(".writing")
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    draft.replace(path)


def read_written(path: Path) -> dict[Key, dict[str, object]]:
    """Read the written marks, as any spreadsheet may have saved them. Extra columns are kept."""
    if not path.exists():
        return {}
    text = read_text(path, None, None)
    reader = csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=text.split("\n")[0].count))
    if missing := [name for name in WRITTEN if name not in (reader.fieldnames or [])]:
        raise ValueError(f"{path} has lost its columns {missing}. Put them back.")
    rows: dict[Key, dict[str, object]] = {}
    for number, cells in enumerate(reader, 2):
        if None in cells:
            raise ValueError(f"Row {number} of {path} has more cells than the header.")
        row = {name: (value or "").removeprefix("'") for name, value in cells.items()}
        if not any(row.values()):
            continue
        key = unicodedata.normalize("NFC", row["student"]), row["assignment"], row["question"]
        mark, most = (row[name].strip().replace(",", ".") for name in ("mark", "out of"))
        numbers = all(re.fullmatch(r"\d+\.?\d*|\.\d+", x) for x in (mark or "0", most))
        if not numbers or float(mark or 0) > float(most):
            raise ValueError(f"Row {number} of {path} has the mark {mark!r}. Give 0 to {most}.")
        if key in rows:
            raise ValueError(f"Row {number} of {path} repeats {key}. Keep one of the two.")
        rows[key] = {**row, "mark": float(mark) if mark else "", "out of": int(float(most))}
    return rows
