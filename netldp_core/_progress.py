"""A line of progress for long calls, which must work with NumPy alone."""

import os
import sys
import time

_PATIENCE = 5.0  # seconds before the first line, so that a quick run prints nothing


class Progress:
    """Fills `line` with the settled count, its total and the shuffles, once a second."""

    def __init__(self, length: int, *, shown: bool, line: str) -> None:
        self.settled, shown = 0, shown and not os.environ.get("NETLDP_QUIET")
        self._length, self._shuffles, self._written, self._line = length, 0, False, line
        self._due = time.monotonic() + _PATIENCE if shown else float("inf")

    def add(self, shuffles: int) -> None:
        self._shuffles += shuffles
        if time.monotonic() >= self._due:
            self._due, self._written = time.monotonic() + 1, True
            self._write("")

    def close(self) -> None:
        if self._written:
            self._write("\n")

    def _write(self, end: str) -> None:
        line = self._line.format(self.settled, self._length, self._shuffles)
        print(f"\r{line}", end=end, file=sys.stderr, flush=True)
