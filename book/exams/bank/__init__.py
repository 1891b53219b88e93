"""The questions, in a module for each part of the book."""

from exams.bank import definitions, experiments, further, in_time, limits, methods, practice
from exams.questions import Question

BANK = [
    value
    for module in (definitions, limits, methods, experiments, further, practice, in_time)
    for value in vars(module).values()
    if isinstance(value, Question)
]
