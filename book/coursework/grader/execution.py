"""Run a notebook's code so that a cell that goes wrong costs nothing but itself.

After a cell hangs, crashes or breaks a limit, Python is started afresh and the earlier cells are
run again. Of the cell itself only the definitions are kept, and nothing if they fail too.
After any other error, the definitions below it are still made.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from coursework import marking
from coursework.grader import excerpts
from coursework.grader.limits import Limits
from coursework.grader.session import Conditions, Message, Session, Stopped

_LONGEST_MESSAGE = 500  # characters
_MOST_NAMED = 3  # of the helpers that one cell replaced
# An added cell that leaves this share of the memory taken may be in a later cell's way.
_LARGE_SHARE = 0.025


@dataclass(frozen=True)
class Step:
    """A cell of code. The lecturer wrote those that are "given" or a "test"."""

    kind: Literal["given", "answer", "added", "test"]
    source: str


@dataclass(frozen=True)
class Program:
    """The cells in order, and the functions that the assignment asks for."""

    steps: tuple[Step, ...]
    asked_for: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """How a cell ended. A test earns its points only if it has `finished`."""

    finished: bool = False
    error: str = ""
    cause: str = ""  # if the error is no ordinary one: a limit, a crash or `exit()`
    replaced: str = ""  # the tests' helpers that the cell changed


@dataclass
class _Trial:
    """What is known so far of one attempt at the whole notebook, by the places of the cells."""

    sources: list[str]  # what is still to be run of each cell
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    stopped: set[int] = field(default_factory=set)
    hoarders: set[int] = field(default_factory=set)
    tried_again: set[int] = field(default_factory=set)
    was_crowded: bool = False


def _printable(text: object) -> str:
    """Tame a text that a student's code has chosen."""
    return "".join(x if x.isprintable() else " " for x in str(text)[:_LONGEST_MESSAGE])


def _outcome(step: Step, reply: Message, limits: Limits) -> Outcome:
    names = reply.get("replaced")
    replaced = ", ".join(map(_printable, names[:_MOST_NAMED])) if isinstance(names, list) else ""
    if step.kind == "test" and replaced:
        return Outcome(error=f"Your code replaced {replaced} during the test.", replaced=replaced)
    if reply.get("finished") is True:
        return Outcome(finished=True, replaced=replaced)
    cause = str(reply.get("cause"))
    if cause in ("memory", "processes", "disk", "exit", "broken"):
        return Outcome(error=limits.explain(cause), cause=cause, replaced=replaced)
    return Outcome(error=_printable(reply.get("error") or "It did not finish."), replaced=replaced)


def _setup(steps: Sequence[Step]) -> Message:
    """Tell the worker what the tests will use, though not yet what they are."""
    ours = [step.source for step in steps if step.kind in ("given", "test")]
    used = re.findall(r"marking\.(\w+)", "\n".join(ours))
    return {"imports": excerpts.imports(ours), "helpers_used": sorted(set(used))}


def _request(program: Program, place: int, source: str, seed: str) -> Message:
    if program.steps[place].kind != "test":
        return {"is_test": False, "source": source}
    given = [step.source for step in program.steps[:place] if step.kind == "given"]
    visible, hidden = excerpts.parts(source)
    return {
        "is_test": True,
        "visible": visible,
        "hidden": hidden,
        "helpers": excerpts.helpers(given),
        "asked_for": program.asked_for,
        "seed_digest": marking.digest(seed),
    }


def _ask(session: Session, request: Message) -> Message:
    """Run a cell. An error such as a missing library must not cost the definitions below it."""
    reply = session.ask(request)
    line = reply.get("line")
    if request["is_test"] or not isinstance(line, int) or reply.get("cause") == "broken":
        return reply
    for definition in excerpts.definitions_below(request["source"], line):
        if session.ask(request | {"source": definition}).get("cause") == "broken":
            return reply | {"cause": "broken"}
    return reply


def _too_early(program: Program, trial: _Trial) -> list[int]:
    """List the tests that lacked a name, which a cell further down may define."""
    return [
        place
        for place, outcome in trial.outcomes.items()
        if program.steps[place].kind == "test"
        and outcome.error.startswith("NameError")
        and place not in trial.tried_again
    ]


def _try_again(program: Program, trial: _Trial, conditions: Conditions, session: Session) -> None:
    """Give those tests a second chance, now that every cell has run."""
    limits = conditions.limits
    for place in _too_early(program, trial):
        trial.tried_again.add(place)
        step = program.steps[place]
        try:
            reply = session.ask(_request(program, place, step.source, conditions.seed))
        except Stopped as stop:
            trial.outcomes[place] = Outcome(error=limits.explain(stop.cause), cause=stop.cause)
            return
        trial.outcomes[place] = _outcome(step, reply, limits)


def _go_on(program: Program, trial: _Trial, conditions: Conditions) -> None:
    """Run from the top in a new Python, until the end or until a cell has to be stopped."""
    limits = conditions.limits
    with Session(conditions, _setup(program.steps)) as session:
        for place, step in enumerate(program.steps):
            source, before = trial.sources[place], session.usage
            if place in trial.outcomes and not source:
                continue
            try:
                reply = _ask(session, _request(program, place, source, conditions.seed))
            except Stopped as stop:
                outcome = Outcome(error=limits.explain(stop.cause), cause=stop.cause)
                must_restart = True
            else:
                outcome = _outcome(step, reply, limits)
                taken = session.usage.reserved_megabytes - before.reserved_megabytes
                has_taken_much = taken > _LARGE_SHARE * limits.memory_megabytes
                has_left_threads = session.usage.threads > before.threads
                if step.kind == "added" and (has_taken_much or has_left_threads):
                    trial.hoarders.add(place)
                is_half_full = session.usage.reserved_megabytes > limits.memory_megabytes / 2
                trial.was_crowded |= is_half_full or has_left_threads or outcome.cause == "memory"
                # One array that was refused has taken nothing, so there is nothing to clear away.
                must_restart = outcome.cause in ("disk", "processes", "broken") or (
                    outcome.cause == "memory" and has_taken_much
                )

            if step.kind == "test":
                # It is marked once. After a restart its visible part only sets its variables.
                trial.outcomes.setdefault(place, outcome)
                trial.sources[place] = excerpts.parts(source)[0]
            elif place not in trial.stopped:
                trial.outcomes[place] = outcome
            if must_restart:
                is_dropped = place in trial.stopped or step.kind == "test"
                trial.sources[place] = "" if is_dropped else excerpts.definitions(source)
                trial.stopped.add(place)
                trial.hoarders.discard(place)
                return
        _try_again(program, trial, conditions, session)


def _complete(program: Program, trial: _Trial, conditions: Conditions) -> list[Outcome]:
    while len(trial.outcomes) < len(program.steps) or _too_early(program, trial):
        _go_on(program, trial, conditions)
    return [trial.outcomes[place] for place in range(len(program.steps))]


def _failed_tests(program: Program, outcomes: list[Outcome]) -> set[int]:
    tests = [place for place, step in enumerate(program.steps) if step.kind == "test"]
    return {place for place in tests if not outcomes[place].finished}


def execute(program: Program, conditions: Conditions) -> list[Outcome]:
    """Return an outcome for each step."""
    first = _Trial([step.source for step in program.steps])
    outcomes = _complete(program, first, conditions)
    failed = _failed_tests(program, outcomes)
    hoarders = {
        place
        for place in first.hoarders
        if place < max(failed, default=0) and not excerpts.only_defines(first.sources[place])
    }
    if not (hoarders and first.was_crowded):
        return outcomes

    # An added cell may keep within the limits, and yet leave the tests no room. Try without it.
    second = _Trial([step.source for step in program.steps], stopped=set(hoarders))
    for place in hoarders:
        second.sources[place] = excerpts.definitions(second.sources[place])
        why = "It held on to memory or processes that the tests needed, and was left out."
        second.outcomes[place] = Outcome(error=why, cause="memory")
    retried = _complete(program, second, conditions)
    return retried if _failed_tests(program, retried) < failed else outcomes
