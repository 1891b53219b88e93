"""Choose the earlier statements that a cell depends on."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from in_page.effects import SHARED_GENERATOR, Effects, effects_of
from in_page.outputs import filename

_GENERATORS = ("default_rng", "Generator", "RandomState", "Random", "spawn")  # calls that make them


@dataclass(frozen=True, eq=False)
class Step:
    """One statement at the top level of a cell."""

    cell: str
    statement: ast.stmt | SyntaxError  # the error stands for a whole cell that cannot be read
    effects: Effects
    # The rest are filled in once the earlier steps are known.
    needs: set["Step"] = field(default_factory=set, repr=False)  # directly or not
    reads: set[str] = field(default_factory=set)  # the names that it or its functions read
    sets: set[str] = field(default_factory=set)  # the names that it binds or changes
    lacks: set[str] = field(default_factory=set)  # the libraries that it or those steps want


@dataclass(frozen=True)
class Plan:
    """How to run one cell."""

    before: list[Step]
    own: list[Step]

    @property
    def lacks(self) -> list[str]:
        return sorted({library for step in self.own for library in step.lacks})


def _steps(cell: str, source: str) -> Iterator[Step]:
    try:
        statements = ast.parse(source, filename(cell)).body
    except SyntaxError as error:
        # Whatever needs a name that the cell seems to define should meet its error.
        seeming = re.findall(r"^(?:def |class )?(\w+)(?=[ ,(:=])", source, re.MULTILINE)
        yield Step(cell, error, Effects(binds=set(seeming) - {"print"}))
        return
    for statement in statements:
        yield Step(cell, statement, effects_of(statement))


def _makes_a_generator(step: Step) -> bool:
    value = getattr(step.statement, "value", None)
    return isinstance(value, ast.Call) and ast.unparse(value.func).endswith(_GENERATORS)


class _History:
    """What is known of each name, after the steps so far."""

    def __init__(self) -> None:
        self._makers: dict[str, set[Step]] = defaultdict(set)  # all that its value depends on
        self._bodies: dict[str, list[Effects]] = defaultdict(list)  # what calling it would do
        self._objects: dict[str, set[object]] = defaultdict(set)  # that it may share with others
        self._modules: set[str] = set()
        self._generators = {"rng", SHARED_GENERATOR}
        self._wildcards: set[Step] = set()  # after `import *`, any name may be one of these

    def _with_calls(self, effects: Effects) -> list[Effects]:
        """Add the effects of every function that the statement may call."""
        found, seen = [effects], set[str]()
        for part in found:
            for name in part.reads - seen:
                seen.add(name)
                found += self._bodies[name]
        return found

    def _changed(self, step: Step, parts: list[Effects]) -> set[str]:
        changed = set[str]()
        for part in parts:
            changed |= part.changes - self._modules  # `np.sort(x)` is no `x.sort()`
            changed |= part.reads & self._generators  # a draw moves a generator on
            if not step.lacks:  # plotting an array does not change it
                changed |= (part.may_change - self._modules) | part.configures
        if not step.lacks and any(part.changes_arguments for part in parts):
            changed |= {name for part in parts for name in part.holds} - self._modules
        touched = set[object]().union(*(self._objects[name] for name in changed))
        return changed | {name for name, objects in self._objects.items() if objects & touched}

    def _share(self, effects: Effects) -> None:
        """A name that is bound afresh leaves its old object, and may join those of others."""
        shared = [(x, set(self._objects[y])) for x, y in effects.shares if y not in self._modules]
        for name in effects.binds:
            self._objects[name] = set()
        for name in effects.binds | effects.changes:
            self._objects[name].add(object())
        for name, objects in shared:
            self._objects[name] |= objects
        for name, other in effects.shares:
            if other in effects.binds:  # earlier in this very statement
                self._objects[name] |= self._objects[other]

    def add(self, step: Step) -> None:
        """Take the next step, and fill in what it depends on."""
        effects = step.effects
        defines = isinstance(step.statement, ast.FunctionDef | ast.ClassDef)
        parts = self._with_calls(effects)
        if not defines:  # a lambda may be called at once, as a key for sorting is
            parts += [x for body in effects.when_called for x in self._with_calls(body)]
        step.reads.update(*(part.reads for part in parts))
        needed = self._wildcards.union(*(self._makers[name] for name in step.reads))
        step.lacks.update(*(part.lacks for part in parts), *(other.lacks for other in needed))

        self._share(effects)
        changed = self._changed(step, parts)
        step.needs.update(needed)
        step.sets.update(changed, effects.binds)
        for name in changed:
            self._makers[name] |= needed | {step}
        bodies = effects.when_called + [x for name in effects.holds for x in self._bodies[name]]
        for name in effects.changes:
            self._bodies[name] = self._bodies[name] + bodies
        for name in effects.binds:
            self._makers[name], self._bodies[name] = needed | {step}, bodies

        self._modules -= effects.binds
        if isinstance(step.statement, ast.Import | ast.ImportFrom):
            self._modules |= effects.binds
        if "*" in effects.binds:
            self._wildcards.add(step)
        if _makes_a_generator(step):
            self._generators |= effects.binds


def plans(sources: Mapping[str, str]) -> dict[str, Plan]:
    """Plan every cell of a notebook, given each one's id and source, in order."""
    history, earlier, found = _History(), list[Step](), {}
    for cell, source in sources.items():
        own = list(_steps(cell, source))
        for step in own:
            history.add(step)
        needed = {other for step in own for other in step.needs}
        found[cell] = Plan([step for step in earlier if step in needed], own)
        earlier += own
    return found
