"""A log of additions and removals, in which a tie lasts until its pair's next removal."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._table.column import Flags
from netldp_core.extras.edges._table.header import DECLARED_WEIGHT, declared
from netldp_core.extras.edges._table.table import Table

_ADDS = re.compile(
    r"(?i)\+|\+?1([.,]0+)?|on|up|(add|insert|creat|connect|follow|friend|link)(e|ed|ion|ition)?"
)
_REMOVES = re.compile(
    r"(?i)-|-1([.,]0+)?|off|down|"
    r"(remov|del|delet|disconnect|unfollow|unfriend|unlink)(e|ed|ion|al)?"
)
_KONECT_UNSIGNED = {"unweighted", "positive", "dynamic"}


def removals_in(table: Table, k: int) -> Flags | None:
    """Return which rows remove a tie, if the column is one of additions and removals."""
    column = table.columns[k]
    name = table.name(k)
    if column_names.is_end(name):
        return None
    adds = column.each(_ADDS.fullmatch)
    removes = column.each(_REMOVES.fullmatch)
    has_both = adds.any() and removes.any() and (adds | removes).mean() > 0.5
    may_be_an_end = column[0] == "1" and not name and not declared(table)
    if not has_both and (not adds.all() or may_be_an_end):
        return None
    table.require(adds | removes, "neither adds a tie nor removes one. Write 1 or -1.")
    return removes


def look_for_removals(table: Table, k: int, cure: str) -> None:
    """Speak up if a column that nobody chose seems to remove ties."""
    column = table.columns[k]
    if not column.mostly(lambda cell: _ADDS.fullmatch(cell) or _REMOVES.fullmatch(cell)):
        return
    is_kept = ~column.each(_REMOVES.fullmatch)
    kinds = declared(table) if k == DECLARED_WEIGHT else []
    if _KONECT_UNSIGNED.intersection(kinds):
        table.require(is_kept, f"removes a tie. For ties that last until then, {cure}")
    is_signed = any(map(column_names.is_signed, [table.name(k), *kinds]))
    if not is_signed and column.each(_ADDS.fullmatch).any():
        table.doubt(is_kept, f"was read as an edge. If it removes a tie, {cure}")


def closing_rows(
    table: Table, places: NDArray[Any], times: NDArray[Any], is_removal: Flags, is_ordered: bool
) -> NDArray[np.intp]:
    """For each row, return the row of its pair's next removal, or -1 if there is none."""
    if not is_ordered:
        places = _with_directions_merged(places, times, is_removal)
    order, is_first = _by_pair(places, times)
    removes = is_removal[order]
    table.rows(order).doubt(
        ~(removes & is_first),
        "removes a tie that no earlier row adds, and was ignored. If the tie was there from the "
        "first, add a row for it.",
    )

    # In that order, find the next removal of any pair, and keep it if the pair is the same.
    count = len(order)
    own_positions = np.where(removes, np.arange(count), count - 1)
    following = np.minimum.accumulate(own_positions[::-1])[::-1]
    pair_numbers = is_first.cumsum()
    is_closed = removes[following] & (pair_numbers[following] == pair_numbers)
    closers = np.empty(count, dtype=np.intp)
    closers[order] = np.where(is_closed, order[following], -1)
    return closers


def _by_pair(places: NDArray[Any], times: NDArray[Any]) -> tuple[NDArray[np.intp], Flags]:
    """Order the rows by pair and then by time, and mark each pair's first in that order."""
    rows = np.lexsort(places)  # by pair, and within it as in the file
    is_first = np.r_[True, np.diff(places[:, rows], axis=1).any(axis=0)]
    pairs = is_first.cumsum()

    # Rows of one time count in the order written, or from below if their pair is newest first.
    moves = np.where(is_first, 0, np.diff(times[rows], prepend=0))
    is_newest_first = np.isin(pairs, pairs[moves < 0]) & ~np.isin(pairs, pairs[moves > 0])
    tie_breakers = np.where(is_newest_first, -rows, rows)
    return rows[np.lexsort((tie_breakers, times[rows], pairs))], is_first


def _with_directions_merged(
    places: NDArray[Any], times: NDArray[Any], is_removal: Flags
) -> NDArray[Any]:
    """Decide, for each pair from its own rows alone, whether b,a can remove what a,b added.

    If each of a pair's removals follows an addition in its own direction, the log keeps the two
    directions apart, and the tie holds while either does.
    """
    order, is_first = _by_pair(places, times)
    removes = is_removal[order]
    follows_no_addition = is_first | np.roll(removes, 1)
    unmatched_rows = order[removes & follows_no_addition]

    either_way = np.sort(places, axis=0)
    _, pair_numbers = np.unique(either_way, axis=1, return_inverse=True)
    pair_numbers = pair_numbers.ravel()
    is_merged = np.isin(pair_numbers, pair_numbers[unmatched_rows])
    return np.where(is_merged, either_way, places)
