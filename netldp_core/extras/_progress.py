"""A line of progress for long calls, which must work with NumPy alone."""

import os
import sys
import time
from typing import Self

_PATIENCE = 5.0  # seconds before the first line, so that a quick run prints nothing
_PAUSE = 1.0  # seconds between one line and the next


class Progress:
    """One line on standard error, which each `say` overwrites. Use it in a `with` block."""

    def __init__(self, name: str, *, shown: bool) -> None:
        is_shown = shown and not os.environ.get("NETLDP_QUIET")
        self._due = time.monotonic() + _PATIENCE if is_shown else float("inf")
        self._name = name
        self._text = ""
        self._width = 0  # of the longest line so far, which a shorter one must cover

    def say(self, text: str) -> None:
        self._text = text
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _PAUSE
            self._write(end="")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write(end="\n")

    def _write(self, end: str) -> None:
        line = f"{self._name}: {self._text}".ljust(self._width)
        self._width = len(line)
        print(f"\r{line}", end=end, file=sys.stderr, flush=True)
