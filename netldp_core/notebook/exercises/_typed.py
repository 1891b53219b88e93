"""Read a formula as a student types it: `2q(1-q)`, `e^α` or `sqrt(n)/2`."""

import re
from collections.abc import Iterable
from tokenize import TokenError
from typing import Any

from netldp_core.extras._optional import importing

with importing("Marking a formula", "exercises"):
    import sympy as sp
    from sympy.parsing import sympy_parser

_GREEK = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "Δ": "Delta", "ε": "epsilon"},
    **{"η": "eta", "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "π": "pi", "ρ": "rho"},
    **{"σ": "sigma", "τ": "tau", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega"},
}
_SIGNS = {"^": "**", "²": "**2", "³": "**3", "−": "-", "×": "*", "·": "*", "[": "(", "]": ")"}
_FUNCTIONS = {
    **{"exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt, "abs": sp.Abs},
    **{"min": sp.Min, "max": sp.Max, "floor": sp.floor, "ceil": sp.ceiling},
    **{"sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh},
    **{"atanh": sp.atanh, "artanh": sp.atanh, "arctanh": sp.atanh},
    **{"binomial": sp.binomial, "factorial": sp.factorial},
}
_DIGITS = 30
_CONSTANTS = {"e": sp.E, "pi": sp.pi, "inf": sp.oo, "infinity": sp.oo}
# The e of `1e-3` belongs to the number. Those of `2e^x`, `2e+1` and `2e-0.5` are Euler's.
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]-?[0-9]+(?![0-9.]))?"
_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|\*\*|\S")


class Unreadable(ValueError):
    """The text is no formula. The message is for the student."""


def _tokens(text: str) -> list[str]:
    for letter, name in _GREEK.items():
        text = text.replace(letter, f" {name} ")
    for sign, meaning in _SIGNS.items():
        text = text.replace(sign, meaning)
    text = re.sub(rf"({_NUMBER})\s*%(?!\s*[\w(])", r"(\1/100)", text)  # but `n % 2` is no share
    text = re.sub(r"\b(np|sp|math)\.", "", text)
    if re.search(r"[0-9]\s+[0-9]", text):  # it would be read as a product
        raise Unreadable("Write a number with no spaces in it, and a product with *.")
    if re.search(r"[0-9],[0-9]", text) and not re.search(r"\b(min|max|binomial)\b", text):
        raise Unreadable("Write a number with no commas, and decimals with a point.")
    return _TOKEN.findall(text)


def _unknown(name: str, symbols: list[str]) -> Unreadable:
    if not symbols:
        return Unreadable(f"The answer is a number, so it cannot hold {name}.")
    return Unreadable(
        f"The answer may use only {', '.join(symbols)}, and not {name}. "
        "Write * between the letters of a product."
    )


def _from_text(text: str, symbols: list[str]) -> Any:
    known = _CONSTANTS | _FUNCTIONS | {name: sp.Symbol(name) for name in symbols}
    tokens, spelt = _tokens(text), []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        if re.fullmatch(_NAME, token):
            if token not in known:
                raise _unknown(token, symbols)
            if token in _FUNCTIONS and following != "(":
                raise Unreadable(f"Put brackets after {token}, as in {token}(2).")
            token += "_"  # or `lambda` would be Python's
        elif not re.fullmatch(rf"{_NUMBER}|\*\*|[-+*/(),]", token):
            raise Unreadable(f"A formula cannot hold the sign {token}.")
        spelt.append(token)
    if spelt.count("(") != spelt.count(")"):
        raise Unreadable("The brackets do not pair up.")
    steps = (*sympy_parser.standard_transformations, sympy_parser.implicit_multiplication)
    try:
        return sp.parse_expr(" ".join(spelt), {f"{k}_": v for k, v in known.items()}, steps)
    except (SyntaxError, TokenError, TypeError, ValueError, IndexError) as error:
        raise Unreadable(f"{text.strip()} cannot be read as a formula.") from error


def read(answer: object, symbols: Iterable[str]) -> Any:
    """Turn text, a number or a SymPy expression into an expression in the given symbols."""
    allowed = list(symbols)
    if isinstance(answer, str):
        formula = _from_text(answer, allowed)
    else:
        try:
            formula = sp.sympify(answer, strict=True)
        except sp.SympifyError:
            formula = None
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        raise Unreadable("Give one number or formula.")
    for symbol in sorted(formula.free_symbols, key=str):
        if str(symbol) not in allowed:
            raise _unknown(str(symbol), allowed)
    return formula


def value_at(formula: Any, point: dict[str, float]) -> float:
    """Return a formula's value, or nan where it has no real one.

    Symbols go by name, since the student's own may carry assumptions such as `positive`.
    """
    # Whole numbers stay exact, for `floor`. Powers of exact fractions would grow too long.
    values = {k: v if isinstance(v, int) else sp.Float(v, _DIGITS) for k, v in point.items()}
    settings = {symbol: values[str(symbol)] for symbol in formula.free_symbols}
    try:
        return float(formula.subs(settings).evalf(_DIGITS))
    except (TypeError, ValueError, ZeroDivisionError):
        return float("nan")
