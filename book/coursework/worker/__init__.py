"""The program that runs one student's notebook: `python -m coursework.worker`.

With `marking`, this folder is all of the coursework that the sandbox shows. So it imports nothing
from `grader`, and holds no secret.
"""
