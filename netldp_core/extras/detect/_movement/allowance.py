"""`detect`'s allowance for ordinary movement (Chapter 19, "Propose, then weigh")."""

import copy
from dataclasses import dataclass, field, replace

from netldp_core.extras.detect._movement.findings import Findings, weigh
from netldp_core.extras.detect._movement.lags import has_plain_memory
from netldp_core.extras.detect._movement.stretch import Step
from netldp_core.extras.detect._movement.verdict import CLEAR_LEAD
from netldp_core.extras.detect._search import by_views
from netldp_core.extras.detect._search.placing import Place, place
from netldp_core.extras.detect._search.segment_test import find_change
from netldp_core.extras.detect._search.task import Change, Task
from netldp_core.extras.detect._sums.gram import Times

#: With fewer snapshots than this, ordinary movement cannot be measured.
SHORTEST = 16

# A search needs more shuffles for each cut, the smaller its segment's share of the level. Memory
# makes a cut every few snapshots, so the cost of one search would grow as the length squared.
_PIECE = 100  # snapshots, about; a series with plain memory is searched in pieces of this length


@dataclass(frozen=True)
class Answer:
    """The changes, whether they allow for movement, and all that the weighing found."""

    changes: list[Change]
    is_dependent: bool = False
    findings: Findings = field(default_factory=Findings)


def search(task: Task, positions: Times, *, always: bool) -> Answer:
    """Find the changes, and allow for movement `always` or else if the series shows it."""
    if has_plain_memory(task.data):  # a short cut, since the search would cut every few snapshots
        trial = replace(task, stream=copy.deepcopy(task.stream))
        findings = weigh(trial, _proposals_in_pieces(trial), positions)
        if always or findings.lead > CLEAR_LEAD:
            return Answer(_changes(task, findings.steps), True, findings)

    # 1. Propose: search as if the snapshots were independent.
    proposed = by_views.search(task)

    # 2. Weigh each proposal against the way in which the series ordinarily moves.
    findings = weigh(task, [change.place.split for change in proposed], positions)

    # 3. Unless movement explains the series clearly better, the proposals stand as they are.
    if always or findings.lead > CLEAR_LEAD:
        return Answer(_changes(task, findings.steps), True, findings)
    return Answer(proposed, False, findings)


def _proposals_in_pieces(task: Task) -> list[int]:
    """Search piece after piece, each from the last cut of the one before, if that came late."""
    length = task.data.length
    if find_change(task, 0, length, task.level) is None:  # the test on which the exact level rests
        return []
    task.begin("cutting", length, "snapshots")
    proposals: list[int] = []
    start = 0
    while True:
        stop = start + _PIECE if start + 1.5 * _PIECE < length else length
        cuts = by_views.rough_cuts(task, start, stop)
        proposals += cuts
        if stop == length:
            return proposals
        next_start = max([start + _PIECE // 2, *cuts])
        task.count(done=next_start - start - (stop - start))  # the overlap will be counted again
        start = next_start


def _changes(task: Task, steps: list[Step]) -> list[Change]:
    """Estimate each step's jump between its neighbours."""
    ends = [0, *(step.split for step in steps), task.data.length]
    changes = []
    for start, step, stop in zip(ends, steps, ends[2:], strict=False):
        placed = place(task.data, (start, step.split, stop), block=1, refine=task.refine)
        found = Place(step.split, step.interval, placed.stored_jump, step.profile)
        changes.append(Change(found, step.p_value, step.part, step.strength))
    return changes
