"""How a file's lines are to be split: which are comments, and what parts the cells of the rest."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from netldp_core.extras.edges._table.lines import Lines
from netldp_core.extras.edges._table.table import SHOWN

_SEPARATORS = ["\t", "::", ";", "|", ",", " "]  # of two that fit, the earlier is taken
_SAMPLE = 200  # lines, on which they are tried
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*')  # a first line such as sep=;
_COMMENT = re.compile(r"[ \t]*[#%](?:[\s#%]|$|MatrixMarket)")  # "#python" may be a label
_OPENS_QUOTATION = re.compile(r'(^|[\s,;|:])"')  # unlike the mark in 5"
_DATE_AND_CLOCK = re.compile(
    rb"(?i)\d[-/.]\d+ +\d\d?:\d\d[:.\d]*( [ap]m\b)?( (utc|gmt|[+-]\d\d:?\d\d)\b)?"
)
_NO_BREAK_SPACE = "\xa0".encode()
_UNIT_SEPARATOR = "\x1f"


@dataclass(frozen=True)
class Layout:
    """A file's rows, made ready for pandas."""

    lines: Lines
    separator: str
    sep: str  # as pandas is given it
    usual_width: int
    greatest_width: int
    regular: bool = False  # every line has as many separators as every other
    comments: tuple[str, ...] = ()  # those above the first row


def layout_of(text: bytes, separator: str | None, skip: int) -> Layout:
    """Blank the lines that are no rows, and measure the others."""
    lines = Lines(text)
    lines = lines.blanked(range(min(skip, len(lines))))
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        separator = separator or hint[1]
        lines = lines.blanked([0])

    comments = _find_comments(lines)
    lines = lines.blanked(comments)
    first_row = lines.first_filled(range(len(lines)))
    if first_row is None:
        raise ValueError("The file has no rows of data.")
    above = tuple(line for k, line in comments.items() if k < first_row)
    below = {k: line for k, line in comments.items() if k > first_row}

    separator = separator or _separator(lines)
    layout = _spaced(lines) if separator == " " else _delimited(lines, separator, below)
    return replace(layout, comments=above)


def with_lone_quote(lines: Lines) -> list[int]:
    return list(np.flatnonzero(lines.count(b'"') % 2).tolist())


def _find_comments(lines: Lines) -> dict[int, str]:
    """Return the comments by line, but not a line with "# " inside a quoted cell of many lines."""
    comments = {k: line for k, line in lines.marked().items() if _COMMENT.match(line)}
    if not any(line.count('"') % 2 for line in comments.values()):
        return comments
    inside_quotes = False
    for k in with_lone_quote(lines):
        if inside_quotes or (k not in comments and _OPENS_QUOTATION.search(lines[k])):
            inside_quotes = not inside_quotes
            comments.pop(k, None)
    return comments


def _separator(lines: Lines) -> str:
    """Choose the separator that splits most of a sample of lines into one number of cells."""
    chosen = (lines[k] for k in range(0, len(lines), len(lines) // _SAMPLE + 1))
    sample = [re.sub(r'"[^"]*"', "x", line) for line in chosen if line.strip()]
    if not sample:  # they fell on blank lines, as they may if every other line is blank
        sample = [lines[lines.first_filled(reversed(range(len(lines)))) or 0]]
    are_numbers = all(re.fullmatch(r"[\d.\s+-]*", line) for line in sample)
    if are_numbers and not any("\t\t" in line for line in sample):
        return " "  # KONECT mixes spaces and tabs
    return max(_SEPARATORS, key=lambda separator: _fit(sample, separator))


def _fit(sample: list[str], separator: str) -> tuple[bool, bool, int]:
    """Rank a separator: whether most lines have one width above two, or above one; and how many."""
    widths = Counter(len(line.split(None if separator == " " else separator)) for line in sample)
    del widths[1]
    if not widths:
        return False, False, 0
    width = max(widths, key=lambda width: (widths[width], width))
    is_usual = 2 * widths[width] >= len(sample)
    # Spaces split nearly anything, so they win only where nothing else fits.
    votes = 0 if separator == " " else widths[width]
    return is_usual and width > 2, is_usual, votes


def _spaced(lines: Lines) -> Layout:
    """Lay out cells parted by runs of spaces. Here "#Nodes: 7" is a comment too."""
    last_row = lines.first_filled(reversed(range(len(lines)))) or 0
    usual_width = len(lines[last_row].split())
    tight_comments = {
        k: line
        for k, line in lines.marked().items()
        if line.startswith(("#", "%")) and re.search(r"\d", line)
    }
    for k, line in tight_comments.items():
        if len(line.split()) == usual_width and not _COMMENT.match(line):
            _refuse_comment(k, line)
    lines = lines.blanked(tight_comments)

    greatest_width = max(1, int(lines.count_words().max()))
    if b":" in lines.text:  # keep a date and its clock in one cell
        lines = Lines(_DATE_AND_CLOCK.sub(_unbroken, lines.text))
    return Layout(lines, " ", r"\s+", usual_width, greatest_width)


def _unbroken(found: re.Match[bytes]) -> bytes:
    return found[0].replace(b" ", _NO_BREAK_SPACE)


def _delimited(lines: Lines, separator: str, comments: dict[int, str]) -> Layout:
    """Lay out cells parted by a comma, a tab or the like. The comments are those among the rows."""
    sep = separator
    if len(separator.encode()) > 1:  # pandas is ten times as fast on a single byte
        sep = _UNIT_SEPARATOR
        lines = Lines(lines.text.replace(separator.encode(), sep.encode()))
    widths = lines.count(sep.encode())[~lines.is_empty()] + 1
    frequencies = np.bincount(widths)
    is_commonest = frequencies[widths] == frequencies.max()
    usual_width = int(widths[is_commonest.argmax()])  # of two as common, that of the earlier line
    for k, line in comments.items():
        if line.count(separator) + 1 >= max(3, usual_width):
            _refuse_comment(k, line)
    regular = bool(widths.min() == widths.max())
    return Layout(lines, separator, sep, usual_width, int(widths.max()), regular)


def _refuse_comment(index: int, line: str) -> NoReturn:
    raise ValueError(
        f"Line {index + 1} ({line[:SHOWN]!r}) may be a comment or an edge. "
        "Delete it, or put its first label in double quotes."
    )
