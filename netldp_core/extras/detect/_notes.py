"""What a `Detection` prints under its table: the ranking, and what it made of the noise."""

import textwrap
from collections.abc import Iterator
from typing import Any

from netldp_core.extras.detect._sums.gram import Times

_WIDTH = 76
_MOST_LISTED = 12  # the attributes hold all
_GLUE = "\0"  # stands for a space at which no line may break

_DEPENDENT = (
    "Neighbouring snapshots were taken to resemble each other, so a change had to stand out from "
    "the way in which this series ordinarily moves. The level is approximate."
)
_MAY_BE_STEPS = (
    "The data can hardly tell a step from movement at {}. To count every difference as a change, "
    'pass noise="independent".'
)
_MAY_BE_MOVEMENT = (
    'The data can hardly tell a step from slow movement at {}. With noise="dependent", that is '
    "set aside."
)
_CYCLE = "The series repeats every {0} snapshots. To compare like with like, pass period={0}."


def notes(found: Any, clock: list[str]) -> list[str]:
    """Return the lines for a `Detection`. `clock` has a text for each time, or is empty."""
    lines = []
    for note in _notes(found, clock):
        lines += textwrap.wrap(note, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [line.replace(_GLUE, " ") for line in lines]


def _notes(found: Any, clock: list[str]) -> Iterator[str]:
    def named(place: int) -> str:
        return clock[place] if clock else str(place)

    def places(times: Times) -> str:
        return _listed([named(time) for time in times])

    is_dependent = found.noise == "dependent"
    if len(found.strengths) >= (1 if is_dependent else 2):
        strength_at = dict(zip(found.change_points, found.strengths, strict=True))
        ranked = found.strongest(len(strength_at))
        texts = [f"{named(place)} ({strength_at[place]:.1f})" for place in ranked]
        yield f"By strength: {_listed(texts)}."
    if found.period not in (None, 1):
        yield f"A cycle of {found.period} snapshots was taken out."
    if is_dependent:
        yield _DEPENDENT
    if found.set_aside.size:
        yield f"Set aside as ordinary movement: {places(found.set_aside)}."
    if found.undecided.size:
        yield (_MAY_BE_STEPS if is_dependent else _MAY_BE_MOVEMENT).format(places(found.undecided))
    if found.outliers.size:
        yield f"Single snapshots that stand out: {places(found.outliers)}."
    if found.cycle is not None:
        yield _CYCLE.format(found.cycle)


def _listed(texts: list[str]) -> str:
    listed = ", ".join(text.replace(" ", _GLUE) for text in texts[:_MOST_LISTED])
    left_out = len(texts) - _MOST_LISTED
    return f"{listed} and {left_out} more" if left_out > 0 else listed
