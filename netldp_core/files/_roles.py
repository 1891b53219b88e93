"""Which rows are the title and the header, and which columns the source, target and time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NoReturn

import numpy as np

from netldp_core.files._cells import Table, Texts
from netldp_core.files._times import CLOCK, NUMBER, is_date, is_unix

Columns = Sequence[str | int]

_PAIRS = "source target, src dst, src dest, src tgt, source destination, from to, i j, u v, "
_PAIRS += "sender receiver, sender recipient, caller callee, ego alter"
_KINDS = "user item, user movie, user film, user product, customer product"
_TIMES = {"t", "ts", "time", "timestamp", "date", "datetime", "unixts", "unixtime", "day", "when"}
_WEIGHTS = {"weight", "w", "rating", "count", "value", "amount", "duration"}
_ADVICE = "Pass columns=(source, target, time), by name or by position from 0."


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _named_pair(names: Sequence[str], pairs: str) -> list[int]:
    """Find the two ends in a header, as in FromNodeId and ToNodeId, or person1 and person2."""
    keys = [re.sub(r"(?<=.)(node)?(id)?$", "", _key(name), count=1) for name in names]
    known = [pair.split() for pair in pairs.split(",")]
    if pairs is _PAIRS:
        stems = ("node", "id", "user", "person", "actor")
        known += [[stem + a, stem + b] for stem in stems for a, b in ("12", "ab")]
    found = [p for p in known if all(keys.count(word) == 1 for word in p)]
    return [keys.index(word) for word in found[0]] if len(found) == 1 else []


def _is_time(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or is_date(cell)


def _is_header(row: Sequence[str], columns: Columns | None) -> bool:
    keys = [_key(cell) for cell in row]
    wanted = [_key(name) for name in columns or () if isinstance(name, str)]
    if wanted and all(name in keys for name in wanted):
        return True
    ends = _named_pair(row, _PAIRS) or _named_pair(row, _KINDS)
    timed = _TIMES & set(keys) and sum(map(bool, row)) > 2
    return bool(ends or timed) and not any(map(_is_time, row))


def without_header(table: Table, columns: Columns | None) -> Table:
    """Take off the header and whatever stands above it, and check the width of every row."""
    top = table.cells[:50].tolist()
    headers = [k for k, row in enumerate(top) if _is_header(row, columns)]
    numeric = [sum(map(_is_time, row)) for row in top]
    if (
        not headers
        and len(top) > 1
        and numeric[0] == 0
        and all(top[0][:3])
        and min(numeric[1:]) > 2
    ):
        headers = [0]  # unknown words, above rows of numbers
    counting = [cell for cell in top[0] if cell][:3] == ["0", "1", "2"]
    if counting and len(top) > 1 and (top[0][0] == "" or max(numeric[1:]) < 2):
        table.refuse(0, "looks like pandas' header for unnamed columns. Pass skip=1.")
    if headers:
        for k in range(headers[0]):
            size = sum(map(bool, top[k]))
            if table.separator == " ":  # a title has many cells too, so it must match the edges
                like = size == sum(map(bool, top[-1])) and numeric[k] == numeric[-1]
            else:
                like = size > 2 and numeric[k] >= numeric[-1]
            if like and numeric[k]:
                table.refuse(k, "looks like an edge above the header. If not, pass skip=.")
        table = replace(table.rows(slice(headers[0] + 1, None)), names=tuple(top[headers[0]]))
    elif table.comments:  # SNAP names the columns in the last comment
        words = table.comments[-1].strip("#% \t").split(table.separator.strip() or None)
        if _is_header(words, columns) and len(words) == sum(map(bool, top[0])):
            table = replace(table, names=tuple(word.strip() for word in words))
    if len(table.cells) == 0:
        raise ValueError("The file has a header but no rows of data.")
    if not table.names and numeric[0] == 0 and any(numeric):
        table.refuse(
            0,
            "has no time in it. If it is the header, name three of its columns in "
            "columns=(source, target, time). To leave out a title, pass skip=.",
        )

    filled = table.cells != ""
    widths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    named = max((k + 1 for k, name in enumerate(table.names) if name), default=0)
    width = filled.shape[1] if table.regular else named or int(np.bincount(widths).argmax())
    table.require(
        widths <= width, f"has more than {width} cells. Quote any label that holds the separator."
    )
    if table.separator == " ":  # nothing marks the place of a missing cell
        table.require(widths == widths.max(), f"has fewer than {widths.max()} cells.")
    names = (*table.names, *[""] * width)[:width] if table.names else ()
    return replace(table, cells=table.cells[:, :width], names=names)


def _given(table: Table, columns: Columns) -> list[int]:
    width, chosen = table.cells.shape[1], []
    for column in columns:
        if isinstance(column, str):
            matches = [k for k, name in enumerate(table.names) if name == column]
            matches = matches or [
                k for k, name in enumerate(table.names) if _key(name) == _key(column)
            ]
        else:
            matches = [column % width] if -width <= column < width else []
            if str(column) in table.names and matches != [table.names.index(str(column))]:
                raise ValueError(f"columns has {column}, a name and a position. Pass '{column}'.")
        if len(matches) != 1:
            have = list(table.names) or f"no header, and {width} columns counted from 0"
            raise ValueError(
                f"columns has {column!r}, which is not one column of the file: {have}."
            )
        chosen += matches
    if len(set(chosen)) < 3:
        raise ValueError(f"columns must be three different columns, got {columns!r}.")
    return chosen


def _mostly(cells: Texts, test: Callable[[str], object]) -> bool:
    """Whether a column is of one kind. A few broken cells are reported later, by their lines."""
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _inferred(table: Table, sample: Texts, bipartite: bool) -> list[int]:
    def ask(problem: str) -> NoReturn:
        header = f" The header is {list(table.names)}." if table.names else ""
        table.refuse(0, f"is the first row, and {problem}.{header} {_ADVICE}")

    used = [k for k in range(sample.shape[1]) if (table.cells[:, k] != "").any()]
    konect = re.match(r"%\s*(sym|asym|bip)\b", "".join(table.comments[:1]))
    ends = _named_pair(table.names, _PAIRS)
    kinds = [] if ends else _named_pair(table.names, _KINDS)
    if not bipartite and (kinds or table.separator == "::" or (konect and konect[1] == "bip")):
        raise ValueError("The file has two kinds of node. Pass bipartite=True, or else columns=.")
    ends = ends or kinds
    if len(used) < (4 if konect else 3) and not table.names[2:]:
        ask("there is no time column: an edge needs a source, a target and a time")
    if konect:
        return [0, 1, 3]

    times = [k for k, name in enumerate(table.names) if _key(name) in _TIMES]
    times = [k for k in times if k in used] or times
    for test in (is_date, is_unix):
        times = times or [k for k in used if k not in ends and _mostly(sample[:, k], test)]
    if not times and not table.names and len(used) == 3:
        times = [k for k in used if _mostly(sample[:, k], NUMBER.fullmatch)]
    if not times:
        ask("no time column can be told from the others")
    if len(times) > 1:
        ask(f"any of the columns {times} could be the time")
    if ends:
        return [*ends, *times]
    others = [k for k in used if k not in times]
    if len(others) < 2 or {_key(table.names[k]) for k in others[:2] if table.names} & _WEIGHTS:
        ask("it lacks a source or a target")
    if len(others) > 2:
        labels = {k: set(table.cells[:, k]) for k in others}
        shared = [(a, b) for a, b in combinations(others, 2) if labels[a] & labels[b]]
        counts_rows = len(labels[others[0]]) == len(table.cells) > 5
        elsewhere = not bipartite and shared and tuple(others[:2]) not in shared
        kinds_of = {_mostly(sample[:, k], NUMBER.fullmatch) for k in others[1:3]}
        constant = len(labels[others[0]]) == 1 < len(labels[others[2]]) and len(kinds_of) == 1
        elsewhere = elsewhere or (constant and not bipartite)  # a tag or a weight comes first
        if table.names or counts_rows or elsewhere or others[0] < times[0] < others[1]:
            ask(f"any two of the columns {others} could be the source and the target")
    return [*others[:2], *times]


def three_columns(
    table: Table, columns: Columns | None, bipartite: bool, time_format: str | None
) -> list[Texts]:
    """Return the sources, the targets and the times. A date is joined to a clock beside it."""
    cells, names = table.cells.copy(), list(table.names)
    sample = cells[:: len(cells) // 500 + 1]
    chosen = None if columns is None else _given(table, columns)
    beside = [pair for k in range(cells.shape[1] - 1) for pair in ((k, k + 1), (k + 1, k))]
    for day, clock in beside if re.search("%[HI]", time_format or "%H") else []:
        named = not names or re.search("time|clock|hour|zeit|heure|hora", _key(names[clock]))
        dated = _mostly(sample[:, day], lambda cell: is_date(cell) and ":" not in cell)
        if named and dated and _mostly(sample[:, clock], CLOCK.fullmatch):
            table.require(cells[:, clock] != "", "has a date but no time of day.")
            cells[:, day], cells[:, clock] = cells[:, day] + " " + cells[:, clock], ""
            if names:
                names[day], names[clock] = "time", ""
            if chosen and chosen[2] == clock:
                chosen[2] = day
    if chosen and table.separator == " " and names and not (cells[:, chosen[2]] != "").any():
        chosen[2] -= 1  # the header has "date time", and the two were read as one cell
    chosen = chosen or _inferred(replace(table, cells=cells, names=tuple(names)), sample, bipartite)
    for k, role in zip(chosen, ("source", "target", "time"), strict=True):
        table.require(cells[:, k] != "", f"has no {role}. Mend it, or choose others with columns=.")
    return [cells[:, k] for k in chosen]
