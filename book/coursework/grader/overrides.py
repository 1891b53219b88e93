"""Marks that the lecturer sets by hand, in columns of the gradebook such as `override 4`."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from coursework.assignments import SOURCES, number, out_of
from coursework.grader import sheets

Row = dict[str, Any]
_HEADING = re.compile(r"(?i)\s*overrides?[\s_-]*(?:assignment[\s_-]*)?0*(.*?)\s*")
_NEAR_MISS = re.compile(r"(?i)(?!\s*before override ).*over[ -]?r?id")
_FRACTION = re.compile(r"(?i)(.+?)(?:/|out of|of)(.+)")
_NO_MARK = "none"  # a blank would not show that an override had been there


def _assignment(heading: str) -> str | None:
    """Name the assignment that a column overrides, or "" if we have no such assignment.

    Return None for any other column.
    """
    found = _HEADING.fullmatch(heading)
    if found is None:
        return None
    for name in SOURCES:
        if found[1].casefold() in (number(name), name.casefold()):
            return name
    # The lecturer's own "override reason" is no mark.
    return "" if re.match(r"\d|$", found[1]) else None


def _mark(text: str, most: int) -> float | None:
    """Read 25, 25.5, 25,5 or 25/30. A share of any other total would need a guess."""
    if fraction := _FRACTION.fullmatch(text):
        if sheets.as_number(fraction[2]) != most:
            return None
        text = fraction[1]
    mark = sheets.as_number(text)
    return None if isinstance(mark, str) or mark > most else mark


def _is_misplaced(heading: str, text: str) -> bool:
    """Whether this is a mark under a heading such as "override A4", which would be passed over."""
    return bool(
        _NEAR_MISS.match(heading) and re.fullmatch(r"(?i)[\d.,]+(\s*(/|(out )?of).*)?", text)
    )


def _read(row: Row) -> tuple[dict[str, float], list[str]]:
    """Return a row's overrides by assignment, and what is wrong with any others."""
    marks: dict[str, float] = {}
    faults = []
    for heading, cell in row.items():
        name, text = _assignment(heading), str(cell).strip()
        if not text or (name is None and not _is_misplaced(heading, text)):
            continue
        if not name:
            advice = "Use a heading such as 'override 4'"
            faults.append(f"{text!r} under {heading!r}, which names no assignment. {advice}")
        elif (mark := _mark(text, out_of(name))) is None:
            faults.append(f"{text!r} under {heading!r}, which must be 0 to {out_of(name)}")
        elif marks.setdefault(name, mark) != mark:
            faults.append(f"two different overrides for {name}")
    return marks, faults


def of(row: Row) -> dict[str, float]:
    return _read(row)[0]


def check(path: Path, rows: list[Row]) -> None:
    """Refuse the gradebook if any override cannot be applied, and name every such one."""
    ids = Counter(row["id"].strip() or row["student"].strip() for row in rows)
    refused = []
    for place, row in enumerate(rows, 2):
        marks, faults = _read(row)
        identity = row["id"].strip() or row["student"].strip()
        if marks and not identity:
            faults.append("an override, and no student")
        elif marks and ids[identity] > 1:
            faults.append("an override, and a second row. Keep one of the two")
        who = row["student"].strip() or identity or "nobody"
        refused += [f"  Row {place}, {who}, has {fault}." for fault in faults]
    if refused:
        raise ValueError("\n".join([f"Nothing was written. Mend {path}:", *refused]))


def apply(row: Row, fresh: dict[str, float | None]) -> None:
    """Put a row's overrides in place of its marks, and undo those that have been deleted.

    The marks in `fresh` come from this run. What an override hides is kept in a column beside it.
    """
    given = of(row)
    for name in SOURCES:
        aside = f"before override {number(name)}"
        hidden = row.get(aside, "")
        if name in given:
            # An older gradebook has the override in the mark's place already, and nothing aside.
            if name in fresh or (hidden == "" and row.get(name, "") != given[name]):
                hidden = row.get(name, "")
            row[aside] = _NO_MARK if hidden == "" else sheets.as_number(str(hidden))
            row[name] = given[name]
        elif hidden != "":
            if name not in fresh:
                row[name] = "" if hidden == _NO_MARK else hidden
            row[aside] = ""
