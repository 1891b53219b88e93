"""Run one cell, after the statements that it depends on."""

import ast
import contextlib
import copy
import hashlib
import json
import linecache
import time
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from in_page import outputs
from in_page.outputs import Emit
from in_page.plan import Step, plans

_WORTH_KEEPING = 0.2  # seconds: the results of a slower step are kept, and it is not run again
_MOST_KEPT = 40


class _WithoutAssertions(ast.NodeTransformer):
    """A claim about the book's numbers should not stop a reader who has changed them.

    The claim is still evaluated, since it may draw random numbers. Functions keep their own.
    """

    def visit_Assert(self, node: ast.Assert) -> ast.stmt:
        return ast.copy_location(ast.Expr(node.test), node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        return node


@cache
def _fingerprint(step: Step) -> str:
    """Steps have the same fingerprint if they, and all that they need, have the same code."""
    code = ast.dump(step.statement) if isinstance(step.statement, ast.stmt) else ""
    return hashlib.sha256(repr([code, sorted(map(_fingerprint, step.needs))]).encode()).hexdigest()


def _no_input(*_: object) -> str:
    raise RuntimeError("The page cannot ask for input. Write the value into the code.")


class Session:
    """Every run starts afresh, so its result never depends on the order of a reader's clicks."""

    def __init__(self) -> None:
        # Kept results may hold functions, which read this very dictionary.
        self.names: dict[str, Any] = {}
        self._kept: dict[str, dict[str, Any]] = {}

    def _keep(self, step: Step) -> None:
        values = {name: self.names[name] for name in step.sets if name in self.names}
        with contextlib.suppress(TypeError):  # a module cannot be copied, and need not be
            self._kept[_fingerprint(step)] = copy.deepcopy(values)
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]

    def _execute(self, step: Step, *, asserting: bool) -> Any:
        """Run a step, and return its value if it is an expression."""
        if isinstance(step.statement, SyntaxError):
            raise step.statement
        statement = step.statement
        if not asserting:
            statement = _WithoutAssertions().visit(copy.deepcopy(statement))
        name = outputs.filename(step.cell)
        if isinstance(statement, ast.Expr):
            code = compile(ast.Expression(statement.value), name, "eval")
        else:
            code = compile(ast.Module([statement], type_ignores=[]), name, "exec")
        began = time.monotonic()
        value = eval(code, self.names)
        if time.monotonic() - began > _WORTH_KEEPING and "*" not in step.sets:
            self._keep(step)
        return value

    def _prepare(self, steps: list[Step]) -> None:
        silence = outputs.Stream("printed", lambda _: None)
        with contextlib.redirect_stdout(silence), contextlib.redirect_stderr(silence):
            self.names["display"] = lambda *_: None
            for step in steps:
                if (kept := self._kept.get(_fingerprint(step))) is None:
                    self._execute(step, asserting=False)
                else:
                    self.names.update(copy.deepcopy(kept))

    def _show(self, steps: list[Step], emit: Emit) -> None:
        def display(*values: object) -> None:
            for value in values:
                emit(outputs.shown(value))

        def warn(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
            emit({"kind": "warning", "text": f"{category.__name__}: {message}\n"})

        with (
            contextlib.redirect_stdout(outputs.Stream("printed", emit)),
            contextlib.redirect_stderr(outputs.Stream("warning", emit)),
            warnings.catch_warnings(),  # or a warning would be given in the first run alone
        ):
            warnings.showwarning = warn
            self.names["display"] = display
            value = None
            for step in steps:
                value = self._execute(step, asserting=True)
            if value is not None:
                display(value)

    def run(self, sources: Mapping[str, str], cell: str, emit: Emit) -> list[str]:
        """Run `cell`, given every cell's id and source, and emit what it shows.

        Return the ids of the earlier cells that it depends on.
        """
        for name, source in sources.items():
            file = outputs.filename(name)
            linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
        _fingerprint.cache_clear()
        self.names.clear()
        self.names.update(__name__="__main__", input=_no_input)
        plan = plans(sources)[cell]
        try:
            self._prepare(plan.before)
            self._show(plan.own, outputs.Limited(emit))
        except BaseException as error:  # such as `exit()`, which should not end the worker
            emit(outputs.failure(error))
        return sorted({step.cell for step in plan.before})

    def answer(self, request: str, post: Callable[[str], None]) -> str:
        """Do the same for the worker's script, in JSON."""
        asked = json.loads(request)
        used = self.run(dict(asked["cells"]), asked["id"], lambda output: post(json.dumps(output)))
        return json.dumps(used)
