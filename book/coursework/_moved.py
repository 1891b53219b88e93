"""The grader's modules can also be imported from `coursework` itself, as older programs do.

They are loaded only when asked for: every hidden test imports this package, and needs none of them.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_IN_GRADER = {
    "archives",
    "attempts",
    "gradebook",
    "grading",
    "names",
    "reading",
    "roster",
    "running",
    "sheets",
    "submissions",
    "written",
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, name = fullname.partition(".")
        is_moved = package == "coursework" and name in _IN_GRADER
        return ModuleSpec(fullname, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        home = module.__name__.replace("coursework.", "coursework.grader.")
        sys.modules[module.__name__] = importlib.import_module(home)


def register() -> None:
    sys.meta_path.append(_OldPaths())
