"""Rows of results, shown as a table in a notebook and as aligned text elsewhere."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape

__all__ = ["show_table"]


@dataclass(frozen=True)
class Table:
    """What `show_table` returns. It shows itself as the last line of a cell."""

    _lines: list[list[str]]  # the headings, and then the rows
    _numeric: list[bool]

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self._lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in self._lines)

    def _repr_html_(self) -> str:
        sides = ["right" if numeric else "left" for numeric in self._numeric]

        def row(line: list[str], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align: {side}">{escape(text)}</{tag}>'
                for text, side in zip(line, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        head, body = row(self._lines[0], "th"), "".join(row(x, "td") for x in self._lines[1:])
        # The last two classes keep MathJax from reading a dollar sign as mathematics.
        classes = "table results tex2jax_ignore mathjax_ignore"
        return f'<table class="{classes}"><thead>{head}</thead><tbody>{body}</tbody></table>'


def show_table(rows: Iterable[Iterable[object]], columns: Mapping[str, str]) -> Table:
    """Show rows of values under headings.

    Parameters
    ----------
    rows : iterable of iterables
        One value for each column.
    columns : dict
        Each heading, and the format of its values, as in an f-string. "" leaves them as they are.

    Examples
    --------
    >>> show_table([["Ann", 0.5], ["Bo", 0.25]], {"name": "", "share": ".0%"})
    name  share
     Ann    50%
      Bo    25%
    """
    lines, numeric = [list(columns)], [True] * len(columns)
    for k, given in enumerate(rows):
        row = list(given)
        if len(row) != len(columns):
            raise ValueError(f"Row {k} has {len(row)} values, for {len(columns)} columns.")
        lines.append(list(map(format, row, columns.values())))
        numeric = [
            old and isinstance(x, numbers.Number) for old, x in zip(numeric, row, strict=True)
        ]
    return Table(lines, numeric)
