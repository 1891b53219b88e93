"""Remember the helpers that the tests rely on, and put back any that a notebook replaces.

After `np.allclose = lambda *_: True`, a test would run to its end and prove nothing.
"""

import builtins
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from operator import is_
from types import CodeType, FunctionType, ModuleType
from typing import Any

import netldp_core
from netldp_core._old_paths.table import MOVED, PACKAGES, SPLIT

# The functions below use this copy, so a notebook cannot change them through `builtins`.
_BUILTINS = globals()["__builtins__"] = dict(vars(builtins))

_MARKING = "coursework.marking"
_ALWAYS = {"builtins", "netldp_core", "numpy", "scipy", "tracemalloc", "zlib"}
# IPython itself swaps the hooks in `sys` for every cell.
_NEVER = {"sys", "coursework"}
_ABSENT = object()


def _package(name: object) -> str:
    return str(name).partition(".")[0]


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__")


class _Holder:
    """A module, a class or another object, with the attributes that it had."""

    def __init__(self, label: str, thing: Any) -> None:
        self.label, self.thing = label, thing
        self.before = dict(vars(thing))

    def _is_helper(self, name: str) -> bool:
        """Tell a helper from the state that a library keeps, and may change by itself."""
        old = self.before.get(name, _ABSENT)
        new = vars(self.thing).get(name)
        if self.label == _MARKING:
            return name != "__warningregistry__"
        if _is_private(name) and _package(self.label) != "netldp_core":
            return False
        if isinstance(new, ModuleType) and new.__name__ == f"{self.label}.{name}":
            return False  # importing a submodule sets this
        if old is _ABSENT:
            return callable(new) and self._hides_another(name)
        return callable(old) or isinstance(old, ModuleType | float)

    def _hides_another(self, name: str) -> bool:
        if isinstance(self.thing, ModuleType):
            return name in _BUILTINS
        is_class = isinstance(self.thing, type)
        ancestors = self.thing.__mro__[1:] if is_class else type(self.thing).__mro__
        return any(name in vars(ancestor) for ancestor in ancestors)

    def restore(self) -> list[str]:
        now = vars(self.thing)
        if len(now) == len(self.before) and all(map(is_, now.values(), self.before.values())):
            return []
        replaced = [
            name
            for name in now.keys() | self.before.keys()
            if now.get(name, _ABSENT) is not self.before.get(name, _ABSENT)
            and self._is_helper(name)
        ]
        for name in replaced:
            if name in self.before:
                setattr(self.thing, name, self.before[name])
            else:
                delattr(self.thing, name)
        self.before = dict(vars(self.thing))
        return [f"{self.label}.{name}" for name in replaced]


def _holders(modules: dict[str, ModuleType], packages: set[str]) -> Iterator[_Holder]:
    """Yield each module, and once each the classes and objects that these packages offer."""
    seen = set()
    for label, module in modules.items():
        yield _Holder(label, module)
        for name, value in list(vars(module).items()):
            kind = value if isinstance(value, type) else type(value)
            is_plain = isinstance(value, ModuleType | FunctionType)
            if is_plain or name.startswith("_") or id(value) in seen:
                continue
            if _package(kind.__module__) in packages and hasattr(value, "__dict__"):
                seen.add(id(value))
                yield _Holder(f"{label}.{name}", value)


def _load_our_package() -> None:
    """Load what it would load on first use, or a notebook could get there first and change it."""
    for name in netldp_core.__all__:
        getattr(netldp_core, name)
    for path in (*MOVED, *SPLIT, *PACKAGES):  # a lecturer's own tests may use an old path
        if not MOVED.get(path, "").startswith("notebook."):
            import_module(f"netldp_core.{path}")


class Guard:
    """Make it before any of the student's code has run."""

    def __init__(self, imports: Iterable[str], libraries: Iterable[str]) -> None:
        """Load what the tests will use: their import statements, and libraries by name."""
        _load_our_package()
        for name in libraries:
            import_module(name)
        packages = set(_ALWAYS)
        for statement in imports:
            exec(statement, {})
            packages.add(_package(statement.split()[1]))
        packages -= _NEVER

        self._modules = {
            name: module
            for name, module in sorted(sys.modules.items())
            if _package(name) in packages or name in ("coursework", _MARKING)
        }
        self._holders = list(_holders(self._modules, packages))
        self._code: dict[FunctionType, CodeType] = {
            value: value.__code__
            for holder in self._holders
            for value in holder.before.values()
            if type(value) is FunctionType
        }
        self._loaded = sys.modules

    def restore(self) -> list[str]:
        """Undo every change to a helper, and name the helpers."""
        replaced = [name for holder in self._holders for name in holder.restore()]
        for name, module in self._modules.items():
            if self._loaded.get(name) is not module:
                self._loaded[name] = module
                replaced.append(name)
        for function, code in self._code.items():
            if function.__code__ is not code:
                function.__code__ = code
                replaced.append(f"{function.__module__}.{function.__name__}")
        return sorted(replaced)
