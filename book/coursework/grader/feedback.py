"""What each student is told: a text file, and the same words for Moodle's column."""

import html
import re
from pathlib import Path
from typing import Any

from coursework.assignments import out_of
from coursework.grader.limits import Limits
from coursework.grader.reading import fingerprint
from netldp_core.extras._writing import replacing

Row = dict[str, Any]
_LONGEST_NAME = 200  # bytes
_OURS = re.compile(rb".*: [\d.]+ points\r?\n")  # the first line of a file that the grader wrote
# Words mark our part of a comment, since Moodle may drop the tags when it exports one again.
_START, _END = "Details of the marking:", "End of the details."
_EARLIER_DETAILS = re.compile(rf"(<p>)?{_START}.*?{re.escape(_END)}(</p>)?", re.DOTALL)


def text_of(row: Row, limits: Limits) -> str:
    """Return the feedback for one row of the marks."""
    paragraphs = [f"{row['file'] or row['assignment']}: {row['total']:g} points"]
    if row["assignment"]:
        paragraphs[0] += f"\n{row['assignment']} is out of {out_of(row['assignment'])}."
    if not row["final"]:
        paragraphs[0] += "\nThis is not a final mark."
    paragraphs += [row["notes"], row["feedback"]]
    if row["tests out of"]:
        paragraphs.append(str(limits))
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def for_moodle(comment: str, text: str) -> str:
    """Add the feedback to the lecturer's comment, in place of any that an earlier run added.

    Moodle reads the cell as HTML, and a student's code chooses some of these words.
    """
    plain = text.strip().replace(_END, "").encode(errors="replace").decode()
    lines = [_START, *map(html.escape, plain.splitlines()), _END]
    return f"{_EARLIER_DETAILS.sub('', comment)}<p>{'<br>'.join(lines)}</p>"


def write(folder: Path, rows: list[Row], limits: Limits) -> None:
    """Write a file for each student, and then remove those that an earlier run wrote for others."""
    texts: dict[str, list[str]] = {}
    for row in rows:
        texts.setdefault(row["student"], []).append(text_of(row, limits))
    folder.mkdir(exist_ok=True)
    taken: set[str] = set()
    written = set()
    for student, parts in texts.items():
        name = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", student)
        name = name.encode()[:_LONGEST_NAME].decode(errors="ignore")
        if name.casefold() in taken:
            name += f" {fingerprint(student)}"
        taken.add(name.casefold())
        path = folder / f"{name}.txt"
        with replacing(path) as draft:
            draft.write_text("\n".join(parts), encoding="utf-8", errors="replace")
        written.add(path.stat().st_ino)  # some file systems respell a name
    for path in folder.glob("*.txt"):
        if path.stat().st_ino not in written and _OURS.match(path.read_bytes()):
            path.unlink()
