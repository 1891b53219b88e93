"""From text, or a data frame, to a table of trimmed cells that remembers its line numbers."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._warnings import warn

Texts: TypeAlias = NDArray[np.object_]

_SEPARATORS = ["\t", "::", ";", "|", ",", " "]  # of two that fit, the earlier is taken
_COMMENT = re.compile(r"[ \t]*[#%](?:[\s#%]|$|MatrixMarket)")  # "#python" may be a label
_OPENS = re.compile(r'(^|[\s,;|:])"')  # unlike the mark in 5"
_STAMP = re.compile(r"(?i)\d[-/.]\d+ +\d\d?:\d\d[:.\d]*( [ap]m\b)?( (utc|gmt|[+-]\d\d:?\d\d)\b)?")


@dataclass(frozen=True)
class Table:
    """Rows of text with no blank row among them."""

    cells: Texts
    lines: NDArray[np.int64]
    names: tuple[str, ...] = ()  # the header, once it is known
    comments: tuple[str, ...] = ()  # those above the first row
    separator: str = ","
    place: str = "Line"
    regular: bool = False  # every line has as many separators as every other
    seconds: tuple[int, ...] = ()  # the columns that a data frame held as durations

    def rows(self, chosen: Any) -> "Table":
        return replace(self, cells=self.cells[chosen], lines=self.lines[chosen])

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def about(self, row: int, problem: str) -> str:
        shown = " | ".join(self.cells[row]).rstrip(" |")
        return f"{self.place} {self.lines[row]} ({shown[:80]!r}) {problem}"

    def refuse(self, row: int, problem: str) -> NoReturn:
        raise ValueError(self.about(row, problem))

    def require(self, good: Any, problem: str) -> None:
        """Refuse the first row that is not good."""
        if not np.all(good):
            self.refuse(int(np.argmin(good)), problem)

    def doubt(self, good: Any, problem: str) -> None:
        """Warn of the first row that is not good."""
        if not np.all(good):
            warn(self.about(int(np.argmin(good)), problem))


def each(cells: Texts, test: Callable[[str], object]) -> NDArray[np.bool_]:
    """Test every cell of a column, and each distinct text only once."""
    codes, values = pd.factorize(cells)
    return np.array([bool(test(value)) for value in values], dtype=bool)[codes]


def mostly(cells: Texts, test: Callable[[str], object]) -> bool:
    """Whether a column is of one kind. A few broken cells are reported later, by their lines."""
    sample = cells[:: len(cells) // 500 + 1]
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def tidy(text: object) -> str:
    """Trim, and give each accented letter one spelling."""
    if isinstance(text, float | np.floating) and text.is_integer():
        text = int(text)  # pandas makes 7.0 of 7 beside a gap
    return unicodedata.normalize("NFC", str(text).strip())


def _tidied(frame: pd.DataFrame) -> Texts:
    cells = np.empty(frame.shape, dtype=object, order="F")
    for k in range(frame.shape[1]):
        codes, values = pd.factorize(frame.iloc[:, k])  # a missing value gets the code -1
        cells[:, k] = np.array([*map(tidy, values.tolist()), ""], dtype=object)[codes]
    return cells


def from_frame(frame: object) -> Table:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"path must be a file's path or a DataFrame, got {type(frame).__name__}.")
    if frame.empty:
        raise ValueError("The DataFrame has no rows of data.")
    names = tuple(map(tidy, frame.columns))
    seconds = tuple(k for k, dtype in enumerate(frame.dtypes) if dtype.kind == "m")
    frame = frame.apply(lambda x: x.dt.total_seconds() if x.dtype.kind == "m" else x)
    place = "The row at position"
    return Table(_tidied(frame), np.arange(len(frame)), names, place=place, seconds=seconds)


def _separator(lines: list[str]) -> str:
    """Choose the separator that splits most of a sample of lines into one number of cells."""
    sample = [
        re.sub(r'"[^"]*"', "x", line) for line in lines[:: len(lines) // 200 + 1] if line.strip()
    ]
    if all(re.fullmatch(r"[\d.\s+-]*", line) for line in sample) and "\t\t" not in "".join(sample):
        return " "  # KONECT mixes spaces and tabs

    def fit(separator: str) -> tuple[bool, bool, int]:
        widths = Counter(len(line.split(separator.strip(" ") or None)) for line in sample)
        width, count = max(widths.items(), key=lambda pair: (pair[0] > 1, pair[1], pair[0]))
        usual = width > 1 and 2 * count >= len(sample)
        # Spaces split nearly anything, so they win only where nothing else fits.
        return usual and width > 2, usual, count * (width > 1 and separator != " ")

    return max(_SEPARATORS, key=fit)


def from_text(text: str, separator: str | None, skip: int) -> Table:
    lines = text.split("\n")
    lines[:skip] = [""] * len(lines[:skip])
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):  # Excel's hint
        separator, lines[0] = separator or declared[1], ""
    comments = {k: line for k, line in enumerate(lines) if line.lstrip()[:1] in "#%"}
    comments = {k: line for k, line in comments.items() if _COMMENT.match(line)}
    if any(line.count('"') % 2 for line in comments.values()):  # it may close a cell of many lines
        quoted = False
        for k, line in enumerate(lines):
            if line.count('"') % 2 and (quoted or (k not in comments and _OPENS.search(line))):
                quoted = not quoted
                comments.pop(k, None)
    for k in comments:
        lines[k] = ""
    first = next((k for k, line in enumerate(lines) if line.strip()), None)
    if first is None:
        raise ValueError("The file has no rows of data.")
    above = tuple(line for k, line in comments.items() if k < first)
    separator = separator or _separator(lines)
    usual, body, mark = Counter[int](), "\n".join(lines), separator
    if separator == " ":
        cells = len(body.rstrip().rpartition("\n")[2].split())
        for k, line in enumerate(lines):
            if line.startswith(("#", "%")) and re.search(r"\d", line):
                comments[k], lines[k] = line, ""
        doubtful = [
            k for k, x in comments.items() if len(x.split()) == cells and not _COMMENT.match(x)
        ]
        body, mark = "\n".join(lines), r"\s+"
        if ":" in body:  # keep a date and its clock in one cell
            body = _STAMP.sub(lambda stamp: stamp[0].replace(" ", "\xa0"), body)
        width = max(len(line.split()) for line in lines) or 1
    else:
        usual.update(line.count(separator) for line in lines if line)
        width, cells = max(usual) + 1, usual.most_common(1)[0][0] + 1
        doubtful = [
            k for k, x in comments.items() if k > first and x.count(mark) >= max(2, cells - 1)
        ]
        if len(separator) > 1:  # pandas is ten times as fast on one character
            body, mark = body.replace(separator, "\x1f"), "\x1f"
    if doubtful:
        raise ValueError(
            f"Line {doubtful[0] + 1} ({comments[doubtful[0]][:80]!r}) may be a comment or an edge. "
            "Delete it, or put its first label in double quotes."
        )
    try:
        frame = pd.read_csv(
            io.StringIO("\n" + body),  # pandas fixes the width from the first line, if it is longer
            sep=mark,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=separator != "\t",
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        odd = next((k + 1 for k, line in enumerate(lines) if line.count('"') % 2), None)
        problem = f"Line {odd} opens a quotation that does not close" if odd else str(error).strip()
        raise ValueError(f"{problem}. Mend the file, or pass separator=.") from error

    table = Table(
        _tidied(frame), np.arange(len(frame)), (), above, separator, regular=len(usual) == 1
    )
    if '"' in body and len(frame) <= len(lines) - (lines[-1] == ""):  # some cell spans lines
        joined = ["".join(row) for row in frame.to_numpy().tolist()]
        extra = np.array([row.count("\n") for row in joined])
        table = replace(table, lines=table.lines + extra.cumsum() - extra)
        swallowed = [row.partition("\n")[2].count(separator) >= cells - 1 for row in joined]
        table.require(~np.array(swallowed), "has a quotation that runs over the next row.")
    return table.rows((table.cells != "").any(axis=1))
