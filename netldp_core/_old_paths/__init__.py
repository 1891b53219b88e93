"""An import hook that keeps the module paths of earlier releases working. See `table`.

No code of the package uses an old path, and a reader can pass this folder by.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from netldp_core._old_paths.table import MOVED, PACKAGES, SPLIT

_PREFIX = "netldp_core."
OLD_PATHS = frozenset(_PREFIX + path for path in (*MOVED, *SPLIT, *PACKAGES))


def _public_names(paths: list[str]) -> dict[str, object]:
    modules = [import_module(_PREFIX + path) for path in paths]
    return {name: x for module in modules for name, x in vars(module).items() if name[0] != "_"}


def _fill_package(package: ModuleType, path: str) -> None:
    """Import its modules first, so that a function such as `nbs` wins over the module `nbs`."""
    names = _public_names([old for old in (*MOVED, *SPLIT) if old.startswith(f"{path}.")])
    wanted = {*sys.modules["netldp_core"].__all__, *PACKAGES[path]}
    exported = {name: names[name] for name in sorted(wanted & names.keys())}
    vars(package).update(exported, __all__=list(exported))


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        if fullname not in OLD_PATHS:
            return None
        return ModuleSpec(fullname, self, is_package=fullname.removeprefix(_PREFIX) in PACKAGES)

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix(_PREFIX)
        if path in MOVED:
            sys.modules[module.__name__] = import_module(_PREFIX + MOVED[path])
        elif path in SPLIT:
            vars(module).update(_public_names(SPLIT[path]))
        else:
            _fill_package(module, path)


# It goes first. In a checkout that was updated, an old folder may remain with only its cache in
# it, and Python would take that for an empty package.
sys.meta_path.insert(0, _Finder())
