"""The commands behind `make assignments` and `make grade`."""

import argparse
import sys
from datetime import datetime
from pathlib import Path

from coursework.assignments import release
from coursework.grader.grading import grade

parser = argparse.ArgumentParser(prog="python -m coursework")
commands = parser.add_subparsers(dest="command", required=True)
commands.add_parser("release", help="write the students' notebooks")
grading = commands.add_parser("grade", help="grade a folder or a zip of submissions")
grading.add_argument("submissions")
grading.add_argument("--marks", default="marks", help="the folder for the results")
grading.add_argument("--seed", help="any text; by default the one last used, or a random one")
grading.add_argument("--seconds", type=int, default=60, help="the time allowed for one cell")
grading.add_argument("--roster", help="the course's exported roster, to be filled in")
grading.add_argument("--column", help="the heading of the roster's column for these marks")
grading.add_argument("--due", help="the deadline, as in 2026-10-01T12:00, for Blackboard's files")


def _deadline(text: str) -> datetime:
    """A day with no time is due at its end."""
    try:
        return datetime.fromisoformat(f"{text}T23:59:59" if len(text) == 10 else text)
    except ValueError as error:
        raise ValueError(f"DUE must be like 2026-10-01T12:00, got {text!r}.") from error


if __name__ == "__main__":
    options = parser.parse_args()
    try:
        if options.command == "release":
            release()
        elif not options.submissions or options.seconds < 1:
            sys.exit(
                "Name a folder or a zip: make grade SUBMISSIONS=folder. Allow at least 1 second."
            )
        else:
            folders = (Path(name).expanduser() for name in (options.submissions, options.marks))
            grade(
                *folders,
                seed=options.seed,
                seconds=options.seconds,
                roster=Path(options.roster).expanduser() if options.roster else None,
                column=options.column,
                due=_deadline(options.due) if options.due else None,
            )
    except (ValueError, OSError) as error:
        sys.exit(str(error))
