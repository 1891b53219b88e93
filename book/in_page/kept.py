"""The results of slow steps, so that later cells need not wait for them again."""

import ast
import contextlib
import copy
import hashlib
import pickle
import zlib
from functools import lru_cache
from typing import Any

from in_page.effects import SHARED_GENERATOR
from in_page.plan import Step

_MOST = 40


@lru_cache(maxsize=2000)
def _code(step: Step) -> str:
    return ast.dump(step.statement) if isinstance(step.statement, ast.stmt) else ""


class Kept:
    """What steps have left in a session's names."""

    def __init__(self, names: dict[str, Any]) -> None:
        self._names = names
        self._results: dict[str, dict[str, Any]] = {}

    def key(self, step: Step) -> str:
        """Digest a step's code, that of all it needs, and the values that it is about to read.

        The code is not enough: with no seed, the same code gives it other data each time.
        """
        digest = hashlib.sha256(repr([_code(step), sorted(map(_code, step.needs))]).encode())
        for name in sorted(step.reads & self._names.keys()):
            with contextlib.suppress(Exception):  # functions and modules go by their code alone
                checksum = zlib.crc32(pickle.dumps(self._names[name]))  # quick, for a big array
                digest.update(f"{name} {checksum}".encode())
        return digest.hexdigest()

    def keep(self, key: str, step: Step) -> None:
        if step.sets & {"*", SHARED_GENERATOR}:  # what these change has no name to copy
            return
        values = {name: self._names[name] for name in step.sets if name in self._names}
        with contextlib.suppress(TypeError):  # a module cannot be copied, and need not be
            self._results[key] = copy.deepcopy(values)
        if len(self._results) > _MOST:
            del self._results[next(iter(self._results))]

    def restore(self, key: str) -> bool:
        """Set the names as the step did, if its results are kept, and say whether they are."""
        self._names.update(copy.deepcopy(self._results.get(key, {})))
        return key in self._results
