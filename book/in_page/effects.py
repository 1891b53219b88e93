"""Which names a statement reads, binds and changes, as far as its text can tell."""

import ast
import re
from dataclasses import dataclass, field
from itertools import product

from in_page import libraries

_IN_PLACE = {
    *("append", "extend", "insert", "remove", "pop", "clear", "sort", "reverse"),
    *("add", "discard", "update", "setdefault", "popitem", "popleft", "fill"),
}
_OVERWRITING = {"fill_diagonal", "shuffle", "put", "copyto", "at"}  # their first argument
# The results of these share memory with what they were given.
_VIEWS = {
    *("reshape", "ravel", "view", "transpose", "asarray"),
    *("values", "items", "get", "enumerate", "zip", "reversed"),
}
#: A name for the generator behind `np.random.rand` and the like, which has none.
SHARED_GENERATOR = "<random>"
_SHARED_DRAW = re.compile(r"(np\.|numpy\.)?random\.(?!default_rng)[a-z]\w*")
# Any other call whose result is thrown away is presumably made to change its arguments.
_ONLY_SHOWING = {"print", "display", "show_table", "check"}
# How the names of a library's switches begin: `np.seterr`, `warnings.filterwarnings`.
_SETTINGS = ("set", "filter", "simplefilter")

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp


@dataclass
class Effects:
    """What running a statement does."""

    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)  # afresh, whatever they were before
    changes: set[str] = field(default_factory=set)  # in place, or in only some branches
    may_change: set[str] = field(default_factory=set)
    # Pairs of names that it makes refer to one object, or to parts of one.
    shares: list[tuple[str, str]] = field(default_factory=list)
    configures: set[str] = field(default_factory=set)  # the modules whose switches it sets
    holds: set[str] = field(default_factory=set)  # read, but not called: perhaps to be called later
    lacks: set[str] = field(default_factory=set)  # the libraries that the page does not have
    changes_arguments: bool = False  # of a function's body: it writes into what it is given
    when_called: list["Effects"] = field(default_factory=list)  # of each function that it defines


def effects_of(statement: ast.stmt) -> Effects:
    reader = _Reader(local=set())
    reader.visit(statement)
    return reader.effects


def _owner(node: ast.AST) -> str | None:
    """Return the `table` of `table.rows[3]`."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def _called(call: ast.Call) -> str:
    """Return the `norm` of `np.linalg.norm(x)`."""
    return ast.unparse(call.func).rpartition(".")[2]


def _within(node: ast.AST | None) -> list[str]:
    """Name the objects that a value is, holds, or is a view of: `a` and `b` of `[a, b[1:]]`."""
    match node:
        case ast.Name():
            return [node.id]
        case ast.Attribute() | ast.Subscript() | ast.Starred():
            return _within(node.value)
        case ast.Call(func=function, args=parts) if _called(node) in _VIEWS:
            return [name for part in (function, *parts) for name in _within(part)]
        case ast.Tuple(elts=parts) | ast.List(elts=parts) | ast.Dict(values=parts):
            return [name for part in parts for name in _within(part)]
    return []


def _local_names(function: Function) -> set[str]:
    nodes = list(ast.walk(function))
    names = {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
    names |= {x.arg for x in nodes if isinstance(x, ast.arg)}
    names |= {x.name for x in nodes[1:] if isinstance(x, ast.FunctionDef)}
    return names - {name for x in nodes if isinstance(x, ast.Global) for name in x.names}


def _changes_arguments(function: Function) -> bool:
    given = {x.arg for x in ast.walk(function.args) if isinstance(x, ast.arg)}
    written: list[ast.expr] = []
    for node in ast.walk(function):
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if name not in _within(value):
                given.discard(name)  # as in `x = x.copy()`
            case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
                written.append(node)
            case ast.AugAssign(target=target):
                written.append(target)
            case ast.Call(func=method) if _called(node) in _IN_PLACE:
                written.append(method)
            case ast.Call(args=[first, *_]) if _called(node) in _OVERWRITING:
                written.append(first)
    return any(_owner(place) in given for place in written)


class _Reader(ast.NodeVisitor):
    """Visits in the order of execution, so that a name bound and then read needs nothing older."""

    def __init__(self, local: set[str]) -> None:
        self.effects = Effects()
        self._local = local
        self._in_branch = False

    def _note(self, kind: set[str], name: str | None) -> None:
        is_new = name in self.effects.binds and kind is not self.effects.changes
        if name and name not in self._local and not is_new:
            kind.add(name)

    def _bind(self, name: str) -> None:
        self._note(self.effects.changes if self._in_branch else self.effects.binds, name)

    def _visit_all(self, *nodes: ast.AST | None) -> None:
        for node in filter(None, nodes):
            self.visit(node)

    def visit_Name(self, node: ast.Name) -> None:
        if isinstance(node.ctx, ast.Store):
            self._bind(node.id)
            return
        self._note(self.effects.reads, node.id)
        self._note(self.effects.holds, node.id)
        if isinstance(node.ctx, ast.Del):
            self._bind(node.id)

    def visit_Subscript(self, node: ast.Subscript | ast.Attribute) -> None:
        if not isinstance(node.ctx, ast.Load):
            self._note(self.effects.changes, _owner(node))
        self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> None:
        if node.attr in libraries.FUNCTIONS:
            self.effects.lacks.add(libraries.FUNCTIONS[node.attr])
        self.visit_Subscript(node)

    def visit_Call(self, node: ast.Call) -> None:
        if isinstance(node.func, ast.Name):
            self._note(self.effects.reads, node.func.id)
        else:
            self.visit(node.func)
        if isinstance(node.func, ast.Attribute) and node.func.attr in _IN_PLACE:
            self._note(self.effects.changes, _owner(node.func))
        if _SHARED_DRAW.fullmatch(ast.unparse(node.func)):
            self.effects.reads.add(SHARED_GENERATOR)
        for keyword in node.keywords:
            if keyword.arg == "out":
                self._note(self.effects.changes, _owner(keyword.value))
        self._visit_all(*node.args, *node.keywords)

    def visit_Expr(self, node: ast.Expr) -> None:
        self.visit(call := node.value)
        if not isinstance(call, ast.Call):
            return
        called = _called(call)
        if called not in _ONLY_SHOWING | _IN_PLACE:
            receiver = [call.func] if isinstance(call.func, ast.Attribute) else []
            for part in (*receiver, *call.args, *(x.value for x in call.keywords)):
                self._note(self.effects.may_change, _owner(part))
            if called.startswith(_SETTINGS):
                self._note(self.effects.configures, _owner(call.func))

    def visit_Assign(self, node: ast.Assign) -> None:
        self._visit_all(node.value, *node.targets)
        for target in node.targets:
            self.effects.shares += product(_within(target), _within(node.value))

    def visit_NamedExpr(self, node: ast.NamedExpr | ast.AnnAssign) -> None:
        self._visit_all(node.value, node.target)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        self.visit_NamedExpr(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self._note(self.effects.reads, _owner(node.target))
        self._note(self.effects.changes, _owner(node.target))  # an array is changed in place
        self.visit(node.value)
        if not isinstance(node.target, ast.Name):
            self.visit(node.target)

    def visit_For(self, node: ast.For) -> None:
        """A loop is taken to run at least once, or every `k` would depend on all earlier ones."""
        self._visit_all(node.iter, node.target, *node.body, *node.orelse)
        self.effects.shares += product(_within(node.target), _within(node.iter))

    def visit_If(self, node: ast.If | ast.While | ast.Try | ast.Match) -> None:
        before, self._in_branch = self._in_branch, True
        self.generic_visit(node)
        self._in_branch = before

    visit_While = visit_Try = visit_Match = visit_If

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        for alias in node.names:
            within = isinstance(node, ast.ImportFrom)
            module = f"{getattr(node, 'module', '')}.{alias.name}" if within else alias.name
            self.effects.lacks |= libraries.lacking(module)
            self._bind(alias.asname or alias.name.partition(".")[0])

    visit_ImportFrom = visit_Import

    def visit_ListComp(self, node: Comprehension) -> None:
        outer = self._local
        for loop in node.generators:
            self.visit(loop.iter)
            targets = {x.id for x in ast.walk(loop.target) if isinstance(x, ast.Name)}
            self._local = self._local | targets
            self._visit_all(*loop.ifs)
        self._visit_all(*([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]))
        self._local = outer

    visit_SetComp = visit_GeneratorExp = visit_DictComp = visit_ListComp

    def visit_FunctionDef(self, node: Function) -> None:
        """A function's body reads the names as they are when it is called, and not as now."""
        self._visit_all(*node.args.defaults, *node.args.kw_defaults)
        body = _Reader(local=self._local | _local_names(node))
        body._in_branch = True  # so a global that it binds counts as changed
        body.effects.changes_arguments = _changes_arguments(node)
        if isinstance(node, ast.Lambda):
            body.visit(node.body)
        else:
            hints = [x.annotation for x in ast.walk(node.args) if isinstance(x, ast.arg)]
            self._visit_all(*node.decorator_list, *hints, node.returns)
            body._visit_all(*node.body)
            self._bind(node.name)
        self.effects.when_called += [body.effects, *body.effects.when_called]

    visit_Lambda = visit_AsyncFunctionDef = visit_FunctionDef

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self._visit_all(*node.decorator_list, *node.bases, *node.keywords)
        outside = set(self.effects.binds)
        self._visit_all(*node.body)
        self.effects.binds = outside  # what the body binds belongs to the class
        self._bind(node.name)
