"""A column that holds each value about once, so that it is checked once and not in each row."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._arrays import pieces

Flags: TypeAlias = NDArray[np.bool_]
Test: TypeAlias = Callable[[str], object]

ZEROED = str.maketrans("123456789", "0" * 9)  # which turns a text into its shape
_ZEROED_BYTES = bytes.maketrans(b"123456789", b"0" * 9)
_SAMPLE = 500  # rows, from which a column's kind is judged


@dataclass(frozen=True)
class Column:
    """Row k holds values[codes[k]].

    Attributes
    ----------
    values : array
        Trimmed text, perhaps as bytes of ASCII, or from a data frame also numbers or dates. A
        value may be there twice.
    codes : integer array
    is_utc : bool
        For dates: whether they are in UTC, rather than what some clock on the wall showed.
    """

    values: NDArray[Any]
    codes: NDArray[np.int32]
    is_utc: bool = False

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        """Make a column with a row for each text."""
        codes, distinct = pd.factorize(np.fromiter(texts, dtype=object))
        return cls(distinct, codes.astype(np.int32))

    @classmethod
    def chained(cls, parts: list["Column"]) -> "Column":
        """Put columns end to end. Unless all are of one kind, the result is text."""
        kinds = {(part.values.dtype.kind, part.is_utc) for part in parts}
        if len(kinds) > 1:
            parts = [cls(np.array([*part.texts()], dtype=object), part.codes) for part in parts]
        codes = []
        offset = 0
        for part in parts:
            codes.append(part.codes + offset)
            offset += len(part.values)
        values = np.concatenate([part.values for part in parts])
        return cls(values, np.concatenate(codes), parts[0].is_utc)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        (text,) = self._as_texts(self.values[[self.codes[row]]])
        return text

    @property
    def holds_numbers(self) -> bool:
        return self.values.dtype.kind in "iuf"

    @property
    def holds_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    @property
    def holds_bytes(self) -> bool:
        return self.values.dtype.kind == "S"

    def rows(self, chosen: Any) -> "Column":
        return replace(self, codes=self.codes[chosen])

    def compact(self) -> "Column":
        """Drop the values that no row holds, such as the header's."""
        is_used = np.zeros(len(self.values), dtype=bool)
        is_used[self.codes] = True
        first_used = int(is_used.argmax())
        if is_used[first_used:].all():  # then no copy of the values is needed
            return replace(self, values=self.values[first_used:], codes=self.codes - first_used)
        new_codes = is_used.cumsum(dtype=np.int32) - 1
        return replace(self, values=self.values[is_used], codes=new_codes[self.codes])

    def pieces(self) -> Iterator[list[str]]:
        """Yield the values as text, some thousands at a time."""
        for part in pieces(len(self.values)):
            yield self._as_texts(self.values[part])

    def texts(self) -> Iterator[str]:
        return chain.from_iterable(self.pieces())

    def each(self, test: Test) -> Flags:
        """Test every row."""
        passes = np.fromiter(map(bool, map(test, self.texts())), bool, len(self.values))
        return passes[self.codes]

    def mostly(self, test: Test) -> bool:
        """Whether a column is of one kind. A few broken cells are reported later."""
        sample = self._as_texts(self.values[self.codes[:: len(self) // _SAMPLE + 1]])
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    def sample(self, count: int) -> list[str]:
        """Return at most so many of the values, evenly spread."""
        return self._as_texts(self.values[:: len(self.values) // count + 1])

    def shapes(self) -> set[str]:
        """Return the values with every digit made 0. Of times, only a few are left."""
        if not self.holds_bytes:
            joined = ("\0".join(piece).translate(ZEROED) for piece in self.pieces())
            return {shape for text in joined for shape in set(text.split("\0"))}
        shapes: set[bytes] = set()
        for part in pieces(len(self.values)):
            zeroed = self.values[part].tobytes().translate(_ZEROED_BYTES)
            found = np.frombuffer(zeroed, dtype=self.values.dtype)
            shapes.update(found[:1], found[found != found[0]].tolist())
        return {shape.decode() for shape in shapes}

    def filled(self) -> Flags:
        """Mark the rows that are not blank."""
        if self.holds_dates:
            is_filled = ~np.isnat(self.values)
        elif self.holds_numbers:
            is_filled = np.True_
        else:
            is_filled = self.values != (b"" if self.holds_bytes else "")
        return np.ones(len(self), dtype=bool) if is_filled.all() else is_filled[self.codes]

    def _as_texts(self, values: NDArray[Any]) -> list[str]:
        if self.holds_numbers:
            return [tidy(value) for value in values]
        if self.holds_dates:
            texts = np.datetime_as_string(values, timezone="UTC" if self.is_utc else "naive")
            values = np.where(np.isnat(values), "", texts)
        if self.holds_bytes:
            return [value.decode() for value in values.tolist()]
        return list(values.tolist())


def tidy(value: object) -> str:
    """Write a value as trimmed text, and give each accented letter one spelling."""
    if isinstance(value, float | np.floating) and value.is_integer():
        value = int(value)  # pandas makes 7.0 of 7 beside a gap
    return unicodedata.normalize("NFC", str(value).strip())
