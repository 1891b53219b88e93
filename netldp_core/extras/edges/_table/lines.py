"""A file's lines, which stay in one piece of UTF-8: millions of strings would be slow and large."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core._arrays import pieces

_NEWLINE, _TAB, _SPACE = b"\n\t "


class Lines:
    """Lines counted from 0. If the text ends in a newline, the last is empty."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self._bytes = np.frombuffer(text, dtype=np.uint8)
        after_newlines = [
            part.start + 1 + np.flatnonzero(self._bytes[part] == _NEWLINE)
            for part in pieces(len(text))
        ]
        # Line k runs from _starts[k] to just before its newline, at _starts[k + 1] - 1.
        self._starts = np.concatenate([[0], *after_newlines, [len(text) + 1]])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, k: int) -> str:
        return self.text[self._starts[k] : self._starts[k + 1] - 1].decode()

    def first_filled(self, order: Iterable[int]) -> int | None:
        return next((k for k in order if self[k].strip()), None)

    def is_empty(self) -> NDArray[np.bool_]:
        return np.asarray(np.diff(self._starts) == 1)

    def longest(self) -> int:
        """Return the length of the longest line, in bytes."""
        return int(np.diff(self._starts).max()) - 1

    def marked(self) -> dict[int, str]:
        """Return the lines that begin with # or %, by their numbers."""
        if b"#" not in self.text and b"%" not in self.text:
            return {}
        # A pattern that begins with a newline is found far faster than one that begins with ^.
        starts = [found.start() + 1 for found in re.finditer(rb"\n[ \t]*[#%]", self.text)]
        if re.match(rb"[ \t]*[#%]", self.text):
            starts.insert(0, 0)
        return {k: self[k] for k in self._starts.searchsorted(starts).tolist()}

    def blanked(self, numbers: Iterable[int]) -> "Lines":
        """Empty some lines. None is removed, so that the others keep their numbers."""
        whole = memoryview(self.text)
        kept = []
        position = 0
        for k in sorted(numbers):
            kept.append(whole[position : self._starts[k]])
            position = self._starts[k + 1] - 1
        return Lines(b"".join([*kept, whole[position:]])) if kept else self

    def count(self, byte: bytes) -> NDArray[np.int32]:
        """Count one character of ASCII in each line."""
        if byte not in self.text:
            return np.zeros(len(self), dtype=np.int32)
        return self._count(lambda text: text == ord(byte))

    def count_words(self) -> NDArray[np.int32]:
        """Count what spaces and tabs part each line into."""

        def begins_word(text: NDArray[np.uint8]) -> NDArray[np.bool_]:
            is_space = (text == _SPACE) | (text == _TAB) | (text == _NEWLINE)
            follows_space = np.r_[True, is_space[:-1]]
            return np.asarray(follows_space & ~is_space)

        return self._count(begins_word)

    def _count(self, test: Callable[[NDArray[np.uint8]], Any]) -> NDArray[np.int32]:
        counts = np.empty(len(self), dtype=np.int32)
        for part in pieces(len(self)):
            starts = self._starts[part.start : part.stop + 1]
            found = starts[0] + np.flatnonzero(test(self._bytes[starts[0] : starts[-1]]))
            counts[part] = np.diff(found.searchsorted(starts))
        return counts
