"""Times that are plain numbers, with either decimal mark and with or without thousands."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core.extras.edges._time.forms import NUMBER
from netldp_core.extras.edges._time.times import Cells

_LARGEST = 2**63  # a 64-bit integer holds less
_INTEGER_SHAPE = re.compile("-?0{1,18}")  # so few digits always fit one
_OTHER_MARK = {".": ",", ",": "."}
_ONE_GROUP = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")  # 1.250 may be a thousand and more
_CUT_SHORT = re.compile(r"\d[.,]\d{1,6}E\+(09|1\d)")  # a Unix time, as a spreadsheet shows it


def read_numbers(cells: Cells, decimal: str | None) -> NDArray[Any]:
    """Return the number in each cell, as integers if all are written so."""
    column = cells.column
    if column.holds_numbers:
        numbers = _exact(column.values)
    elif all(map(_INTEGER_SHAPE.fullmatch, column.shapes())):
        return cells.spread(column.values.astype(np.int64))
    else:
        numbers = np.concatenate([_parsed(text) for text in _plain_texts(cells, decimal)])
    fits = (numbers > -_LARGEST) & (numbers < _LARGEST)
    if not fits.all():
        cells.require_readable(cells.spread(fits))
    return cells.spread(numbers)


def _exact(numbers: NDArray[Any]) -> NDArray[Any]:
    """Widen a data frame's numbers to what they would be if they were printed and read again."""
    if not (abs(numbers.astype(np.float64)) < _LARGEST).all():
        return numbers.astype(np.float64)
    if (numbers % 1 == 0).all():
        return numbers.astype(np.int64)
    if numbers.itemsize < 8:  # the float32 nearest 0.7 is under it, and would miss its bin
        numbers = numbers.astype(str)
    return numbers.astype(np.float64)


def _plain_texts(cells: Cells, decimal: str | None) -> list[str]:
    """Write the values as Python does, a line each, in pieces of many lines."""
    column = cells.column
    if not all(map(NUMBER.fullmatch, column.shapes())):
        cells.require_readable(column.each(NUMBER.fullmatch))
    texts = ["\n".join(piece) for piece in column.pieces()]
    whole = "\n".join(texts)
    if "E+" in whole:
        is_cut = column.each(_CUT_SHORT.fullmatch)
        cells.require(~is_cut, "has a time whose last digits a spreadsheet lost.")
    decimal = decimal or _decimal_mark(cells, whole)
    return [_with_point(text, decimal) for text in texts]


def _with_point(text: str, decimal: str) -> str:
    """Drop the marks of thousands, and make the decimal mark a point."""
    group = _OTHER_MARK[decimal]
    text = re.sub(rf"[{group} \xa0\u2009\u202f](?<=\d.)(?=\d{{3}}(?!\d))", "", text)
    text = text.replace(group, "?")  # any that is left is out of place, and must not be read
    return text.replace(decimal, ".")


def _parsed(text: str) -> NDArray[Any]:
    lines = np.array(text.split("\n"), dtype=object)
    return np.asarray(pd.to_numeric(lines, errors="coerce"))


def _decimal_mark(cells: Cells, text: str) -> str:
    """Tell the decimal mark from the numbers, or ask."""
    if both := re.search(r"\.\d{3}(,)|,\d{3}(\.)", text):
        return both[1] or both[2]
    for mark, other in _OTHER_MARK.items():
        if re.search(rf"[{mark}]\d{{3}}[{mark}]", text):  # only thousands are marked twice
            return other

    mark = "," if "," in text else "."
    marked = (value for value in cells.column.texts() if mark in value)
    if mark in text and all(map(_ONE_GROUP.fullmatch, marked)):
        is_plain = cells.column.each(lambda value: mark not in value)
        # Whoever writes 100 without decimals would not write 1.250 with a zero at the end.
        is_uneven = is_plain.any() and re.search(rf"(?m)[{mark}]\d\d0$", text)
        problem = f"has a {mark!r} that may mark thousands. Pass decimal=."
        if mark == "," or cells.table.separator == ";" or is_uneven:
            cells.require(is_plain, problem)
        elif cells.table.separator != ",":
            cells.doubt(is_plain, f"was read with a decimal point, but {problem}")
    return mark
