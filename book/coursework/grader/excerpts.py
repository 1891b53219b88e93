"""Pick statements out of cells, without running them."""

import ast
import warnings
from collections.abc import Iterable
from threading import Lock

from IPython.core.inputtransformer2 import TransformerManager

_IMPORTS = ast.Import, ast.ImportFrom
_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef
# Neither the filter of warnings nor Python 3.11's parser may be used by two threads at once.
_PARSING = Lock()


def _statements(cell: str) -> list[ast.stmt]:
    try:
        with _PARSING, warnings.catch_warnings(action="ignore"):
            return ast.parse(TransformerManager().transform_cell(cell)).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def _sets_a_constant(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.Assign):
        return False
    if not all(isinstance(target, ast.Name) for target in statement.targets):
        return False
    plain = ast.Constant, ast.Tuple, ast.List, ast.UnaryOp, ast.unaryop, ast.Load
    return all(isinstance(node, plain) for node in ast.walk(statement.value))


def _is_definition(statement: ast.stmt) -> bool:
    kinds = *_IMPORTS, *_FUNCTIONS, ast.ClassDef
    return isinstance(statement, kinds) or _sets_a_constant(statement)


def only_defines(cell: str) -> bool:
    return all(map(_is_definition, _statements(cell)))


def definitions_below(cell: str, line: int) -> list[str]:
    """List the imports, functions, classes and constants that start below a line of a cell."""
    try:
        return [ast.unparse(x) for x in _statements(cell) if x.lineno > line and _is_definition(x)]
    except RecursionError:
        return []


def definitions(cell: str) -> str:
    """Return all of a cell's definitions, which later cells may need."""
    return "\n".join(definitions_below(cell, 0))


def parts(test: str) -> tuple[str, str]:
    """Split a test into what the students were given, and the rest."""
    visible, marker, hidden = test.partition("\n### BEGIN HIDDEN TESTS")
    return visible, marker + hidden


def helpers(cells: Iterable[str]) -> str:
    """Return the imports and the functions of the lecturer's cells."""
    statements = [statement for cell in cells for statement in _statements(cell)]
    return "\n".join(ast.unparse(x) for x in statements if isinstance(x, _IMPORTS + _FUNCTIONS))


def imports(cells: Iterable[str]) -> list[str]:
    statements = [statement for cell in cells for statement in _statements(cell)]
    return [ast.unparse(x) for x in statements if isinstance(x, _IMPORTS)]


def functions(cells: Iterable[str]) -> list[str]:
    statements = [statement for cell in cells for statement in _statements(cell)]
    return [x.name for x in statements if isinstance(x, _FUNCTIONS)]
