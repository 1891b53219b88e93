"""Describe what a release offers, for `data/released.json`.

Run as a script with a release's package and its folder `book` on PYTHONPATH, this prints that
release's entry. Add an entry for each release, and never make one again from later code.
"""

import ast
import importlib
import inspect
import json
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

from seeded_answers import ANSWERS, MECHANISMS, digest

import netldp_core as nl

ROOT = Path(nl.__file__).parents[1]
PACKAGES = ["netldp_core", "coursework", "data", "exams", "in_page", "results", "slides"]
SETTINGS_FILE = "coursework.nbgrader_config"  # nbgrader runs it, and nothing imports it
COMMANDS = ["coursework release", "coursework check", "coursework grade", "exams", "slides"]


def arguments(thing):
    """List a callable's arguments as they are written, with no annotations and no folders."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)) or thing is nl.PrivacyWarning:
        return None
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return None
    written = []
    for argument in inspect.signature(thing).parameters.values():
        default = "a path" if isinstance(argument.default, Path) else argument.default
        text = str(argument.replace(annotation=argument.empty, default=default))
        written.append(f"*{text}" if argument.kind == argument.KEYWORD_ONLY else text)
    return written


def offered(module):
    """The public names that a module defines or exports, and its classes' public members."""
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(Path(module.__file__).read_bytes()).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(target, "name", getattr(target, "id", "_")) for target in targets]
    found = {name: getattr(module, name) for name in names if not name.startswith("_")}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, Exception):
            members = {*dir(owner), *getattr(owner, "__dataclass_fields__", ())}
            found |= {f"{name}.{m}": getattr(owner, m, None) for m in members if m[0] != "_"}
    return {name: arguments(found[name]) for name in sorted(found)}


def public_modules(package):
    """List a package and its modules at every depth, but none with a leading underscore."""
    inside = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    paths = {module.name for module in inside}
    paths |= {path for path in sys.modules if path.startswith(f"{package}.")}  # those with no file
    return [package, *sorted(path for path in paths if "._" not in path and path != SETTINGS_FILE)]


def make_targets():
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    return sorted(set(re.findall(r"(?m)^([a-z][a-z-]*):", makefile)))


def make_variables():
    """List the variables that the Makefile reads and leaves to the user, as in PORT=8000."""
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    read = set(re.findall(r"\$[($]([A-Z]+)\b", makefile))
    fixed = set(re.findall(r"(?m)^([A-Z]+) :=", makefile))
    return sorted(read - fixed - {"CURDIR", "MAKE", "MAKECMDGOALS"})


def flags(command):
    """List the flags of `python -m command`."""
    usage = subprocess.check_output(
        [sys.executable, "-m", *command.split(), "--help"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "book")])},
        text=True,
    ).partition("\n\n")[0]
    return re.findall(r"--[a-z-]+", usage)


if __name__ == "__main__":
    paths = [path for package in PACKAGES for path in public_modules(package)]
    entry = {
        "modules": {path: offered(importlib.import_module(path)) for path in paths},
        "reports": {name: digest(name) for name in MECHANISMS},
        "answers": {name: answer() for name, answer in ANSWERS.items()},
        "targets": make_targets(),
        "variables": make_variables(),
        "flags": {command: flags(command) for command in COMMANDS},
    }
    print(json.dumps(entry))
