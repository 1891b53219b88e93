"""`detect`'s search with method="pairs": all entries alike (Chapter 13, "Many changes")."""

import math

import numpy as np

from netldp_core.extras._product import product
from netldp_core.extras.detect._pairs import permutation_test, window_scores
from netldp_core.extras.detect._search.placing import Place, place
from netldp_core.extras.detect._search.refinement import refined_split
from netldp_core.extras.detect._search.task import Change, Task
from netldp_core.extras.detect._search.views import ALL_ENTRIES
from netldp_core.extras.detect._sums.gram import Floats


def search(task: Task) -> list[Change]:
    """Cut the series until no segment shows a change. Then place each cut between the others."""
    p_values = _cuts(task)
    cuts = sorted(p_values)
    task.begin("placing", len(cuts), "changes")
    changes = []
    start = 0
    for cut, stop in zip(cuts, [*cuts[1:], task.data.length], strict=False):
        found = _placed(task, start, stop)
        changes.append(Change(found, p_values[cut], ALL_ENTRIES))
        start = found.split
        task.count(done=1)
    return changes


def _cuts(task: Task) -> dict[int, float]:
    """Segment the series, and return each cut with its p-value."""
    task.begin("cutting", task.data.length, "snapshots")
    p_values = {}
    segments: list[tuple[int, int, Floats | None]] = [(0, task.data.length, None)]
    while segments:
        start, stop, gram = segments.pop()
        size = max(task.block, math.ceil((stop - start) / task.resolution))
        if gram is None:
            gram = _hollow_gram(task, start, stop, size)
        level = task.level_for(start, stop)
        found = permutation_test(gram, level, task.stream, task.count_shuffles)
        if found is None:
            task.count(done=stop - start)
            continue

        window, p_value = found
        low, cut, high = (start + size * block for block in window)
        if size == 1:  # the parts' Gram matrices are corners of this one
            k = cut - start
            segments.append((start, cut, gram[:k, :k].copy()))
            segments.append((cut, stop, gram[k:, k:].copy()))
        else:  # the test saw only blocks, so find the snapshot
            cut = _peak(task, window=(low, high), segment=(start, stop))
            segments.append((start, cut, None))
            segments.append((cut, stop, None))
        p_values[cut] = p_value
    return p_values


def _hollow_gram(task: Task, start: int, stop: int, size: int) -> Floats:
    blocks = task.data.compact.pooled(start, stop, size)
    gram: Floats = product(blocks, blocks.T).astype(np.float64)
    np.fill_diagonal(gram, 0)  # ⟨X, X⟩ holds the noise's variance as well as the signal
    return gram


def _peak(task: Task, window: tuple[int, int], segment: tuple[int, int]) -> int:
    """Return the window's best split, among those that leave a margin in the segment."""
    splits, scores = window_scores(task.data, *window)
    start, stop = segment
    is_allowed = (start + task.margin <= splits) & (splits <= stop - task.margin)
    return int(splits[np.where(is_allowed, scores, -np.inf).argmax()])


def _placed(task: Task, start: int, stop: int) -> Place:
    """Place the one change between two others. `place` gives only its interval and its jump."""
    split = _peak(task, window=(start, stop), segment=(start, stop))
    if task.refine and len(task.data.shape) == 2:
        split = start + refined_split(task.data.series[start:stop], split - start, task.margin)
    found = place(task.data, (start, split, stop), task.block, task.refine)
    low, high = found.interval
    return found._replace(split=split, interval=(min(low, split), max(high, split)))
