"""Exercises that mark themselves, in Jupyter and in the book's pages alike.

A marker knows the right answer and some likely wrong ones, and its `check` says which it was given.
`Number` and `Formula`, in `values`, read what is typed with SymPy. `Function`, in `functions`,
tries code on examples. Both return a `Verdict`.
"""

from netldp_core.notebook.exercises.functions import Function
from netldp_core.notebook.exercises.values import Formula, Number
from netldp_core.notebook.exercises.verdict import Verdict

__all__ = ["Formula", "Function", "Number", "Verdict"]
