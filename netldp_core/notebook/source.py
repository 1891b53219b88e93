"""The package's own code, shown in a chapter, so that the two cannot drift apart."""

import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

__all__ = ["show_source"]

# From the first underlined heading of a docstring, such as "Parameters", to its closing quotes.
_SECTIONS = re.compile(r'\n\n( +)[A-Z][A-Za-z ]+\n\1-{4,}\n.*?\n\1"""', re.DOTALL)


@dataclass(frozen=True)
class _Listing:
    """It shows itself as the last line of a cell: in colour where Markdown is drawn."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        longest = max(map(len, re.findall("`+", self.text)), default=0)
        fence = "`" * max(3, longest + 1)
        return f"{fence}python\n{self.text}\n{fence}"


def show_source(*definitions: Callable[..., Any]) -> object:
    """Show the code of functions or classes, as it stands in their files.

    A docstring is shown down to its first heading, such as "Parameters". `help` gives the rest.

    Examples
    --------
    >>> from netldp_core import erdos_renyi_mean
    >>> show_source(erdos_renyi_mean)  # doctest: +ELLIPSIS
    def erdos_renyi_mean(nodes: int, probability: float) -> ...
        return np.full(...)
    """
    texts = []
    for definition in definitions:
        if not (inspect.isfunction(inspect.unwrap(definition)) or inspect.isclass(definition)):
            raise TypeError(f"show_source takes Python functions and classes, got {definition!r}.")
        code = textwrap.dedent(inspect.getsource(definition)).rstrip()
        texts.append(_SECTIONS.sub(r'\n\1"""', code))
    return _Listing("\n\n\n".join(texts))
