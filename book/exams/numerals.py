"""Exact values as TeX. A number that is too long for a pencil is refused."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

from exams.draws import require

LARGEST_TERM = 1000  # of a fraction: its numerator or its denominator
MOST_DIGITS = 4  # significant ones, in a whole number or a decimal
MOST_PLACES = 4

_SLOT = re.compile(r"@(?P<name>\w+)(?P<decimal>:d)?")


@cache
def _number(numerator: int, denominator: int, decimal: bool) -> str:
    value = Fraction(numerator, denominator)
    if decimal or value.denominator == 1:
        require((value * 10**MOST_PLACES).denominator == 1)
        text = f"{Decimal(value.numerator) / value.denominator:f}"
        require(len(text.replace(".", "").strip("-0")) <= MOST_DIGITS)
        return text
    require(max(abs(value.numerator), value.denominator) <= LARGEST_TERM)
    sign = "-" if value < 0 else ""
    return rf"{sign}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"


def tex(value: object, decimal: bool = False) -> str:
    """Write a number, a list of numbers, or a list of rows as a matrix.

    >>> print(tex([Fraction(-3, 4), 2]), "and", tex(Fraction(3, 4), decimal=True))
    -\\frac{3}{4},\\, 2 and 0.75
    """
    if isinstance(value, int | Fraction):
        return _number(value.numerator, value.denominator, decimal)
    if not isinstance(value, list | tuple):
        raise TypeError(f"A question's values must be exact, and {value!r} is not.")
    if value and isinstance(value[0], list):
        rows = [" & ".join(tex(entry, decimal) for entry in row) for row in value]
        return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    return r",\, ".join(tex(entry, decimal) for entry in value)


@cache
def _unwrapped(text: str) -> str:
    """Put each paragraph on one line. A line that began with "12." would start a list."""
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))


def fill(text: str, values: Mapping[str, object]) -> str:
    """Put a value in place of each @name, or of @name:d as a decimal."""

    def written(slot: re.Match[str]) -> str:
        value = values[slot["name"]]
        return value if isinstance(value, str) else tex(value, bool(slot["decimal"]))

    return _SLOT.sub(written, _unwrapped(text))


def table(heads: list[str], rows: list[list[object]], *, decimal: bool = False) -> str:
    """Write a table in Markdown. Texts stay as they are, and numbers become formulas."""
    lines = [heads, ["---"] * len(heads)]
    for row in rows:
        cells = [cell if isinstance(cell, str) else f"${tex(cell, decimal)}$" for cell in row]
        lines.append(cells)
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)
