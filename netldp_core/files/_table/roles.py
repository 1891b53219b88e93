"""Which columns hold the source, the target and the time."""

import re
from dataclasses import replace
from itertools import combinations
from typing import NoReturn

from netldp_core.files._table import names as _names
from netldp_core.files._table.cells import Table, mostly
from netldp_core.files._table.header import Columns, check_surplus, declared
from netldp_core.files._time.times import CLOCK, NUMBER, is_date, is_unix

_ADVICE = "Pass columns=(source, target, time), by name or by position from 0."


def _position(table: Table, column: str | int, argument: str) -> int:
    width = table.cells.shape[1]
    if isinstance(column, str):
        matches = [k for k, name in enumerate(table.names) if name == column]
        keys = map(_names.key, table.names)
        matches = matches or [k for k, key in enumerate(keys) if key == _names.key(column)]
    else:
        matches = [column % width] if -width <= column < width else []
        if str(column) in table.names and matches != [table.names.index(str(column))]:
            raise ValueError(f"{argument} has {column}, a name and a position. Pass '{column}'.")
    if len(matches) != 1:
        have = list(table.names) or f"no header, and {width} columns counted from 0"
        raise ValueError(f"{argument} has {column!r}, which is not one column of the file: {have}.")
    return matches[0]


def _time_columns(table: Table, used: list[int], taken: list[int]) -> list[int]:
    """List the columns that could be the time: by name, or failing that by their contents."""
    free = [k for k in used if k not in taken]
    times = [k for k, name in enumerate(table.names) if _names.key(name) in _names.TIMES]
    times = [k for k in times if k not in taken]
    times = [k for k in times if k in used] or times
    for test in (is_date, is_unix):
        times = times or [k for k in free if mostly(table.cells[:, k], test)]
    if not table.names and len(free) == 3:
        return times or [k for k in free if mostly(table.cells[:, k], NUMBER.fullmatch)]
    times = times or [k for k in free if _names.is_time(table.name(k))]
    return [k for k in times if not _names.is_end(table.name(k))] or times


def _inferred(table: Table, taken: list[int], bipartite: bool, directed: bool) -> list[int]:
    def ask(problem: str) -> NoReturn:
        header = f" The header is {list(table.names)}." if table.names else ""
        table.refuse(0, f"is the first row, and {problem}.{header} {_ADVICE}")

    used = [k for k in range(table.cells.shape[1]) if (table.cells[:, k] != "").any()]
    konect = {"sym", "asym", "bip"} & {*declared(table)[:1]}
    ends = _names.pair(table.names, _names.PAIRS)
    kinds = [] if ends else _names.pair(table.names, _names.KINDS)
    if not bipartite and (kinds or table.separator == "::" or "bip" in konect):
        raise ValueError("The file has two kinds of node. Pass bipartite=True, or else columns=.")
    ends = ends or kinds
    if len(used) < (4 if konect else 3) and not table.names[2:]:
        ask("there is no time column: an edge needs a source, a target and a time")
    if konect:
        return [0, 1, 3]

    times = _time_columns(table, used, ends + taken)
    if not times:
        ask("no time column can be told from the others")
    if len(times) > 1:
        ask(f"any of the columns {times} could be the time")
    if ends:
        return [*ends, *times]
    others = [k for k in used if k not in times + taken]
    if [k for k in used if _names.is_start(table.name(k))] == times:  # else start and end are nodes
        others = [k for k in others if not _names.is_end(table.name(k))]
    ends = _names.longer_pair(table.names) if directed or len(others) > 2 else []
    # After two other columns, from_city and to_city may only describe the true ends.
    if ends and {*ends} <= {*others} and others.index(min(ends)) < 2:
        return [*ends, *times]
    weights = {*_names.WEIGHTS, "duration"} & {_names.key(table.name(k)) for k in others[:2]}
    if len(others) < 2 or weights:
        ask("it lacks a source or a target")
    if len(others) > 2:
        labels = {k: set(table.cells[:, k]) for k in others}
        shared = [(a, b) for a, b in combinations(others, 2) if labels[a] & labels[b]]
        counts_rows = len(labels[others[0]]) == len(table.cells) > 5
        elsewhere = not bipartite and shared and tuple(others[:2]) not in shared
        kinds_of = {mostly(table.cells[:, k], NUMBER.fullmatch) for k in others[1:3]}
        constant = len(labels[others[0]]) == 1 < len(labels[others[2]]) and len(kinds_of) == 1
        elsewhere = elsewhere or (constant and not bipartite)  # a tag or a weight comes first
        if table.names or counts_rows or elsewhere or others[0] < times[0] < others[1]:
            ask(f"any two of the columns {others} could be the source and the target")
    return [*others[:2], *times]


def _joined(table: Table, until: int | None) -> tuple[Table, dict[int, int]]:
    """Join each date to a time of day beside it. Also return where each time of day went."""
    cells, names, moved = table.cells.copy(), list(table.names), {}
    beside = [pair for k in range(cells.shape[1] - 1) for pair in ((k, k + 1), (k + 1, k))]
    for day, clock in beside:
        if names and not re.search("time|clock|hour|zeit|heure|hora", _names.key(names[clock])):
            continue
        given = (cells[:, day] != "") | (cells[:, clock] != "") | (until not in (day, clock))
        dated = mostly(cells[given, day], lambda cell: is_date(cell) and ":" not in cell)
        if dated and mostly(cells[given, clock], CLOCK.fullmatch):
            table.require(~given | (cells[:, clock] != ""), "has a date but no time of day.")
            cells[given, day] += " " + cells[given, clock]  # a blank end stays blank
            cells[:, clock], moved[clock] = "", day
            if names:
                bound = _names.is_start(names[day]) or _names.is_end(names[day])
                names[day], names[clock] = names[day] if bound else "time", ""
    return replace(table, cells=cells, names=tuple(names)), moved


def assigned(
    whole: Table,
    columns: Columns | None,
    extras: dict[str, str | int],
    time_format: str | None,
    *,
    bipartite: bool,
    directed: bool,
) -> tuple[Table, dict[str, int]]:
    """Return the table, and the position of the source, the target, the time and the extras."""
    if directed and {"sym", "symmetric"} & {*declared(whole)}:
        raise ValueError("The file says that it is symmetric. Leave out directed=True.")
    table = replace(whole, cells=whole.cells[:, : len(whole.names) or None])
    chosen = [] if columns is None else [_position(table, k, "columns") for k in columns]
    if chosen and len(set(chosen)) < 3:
        raise ValueError(f"columns must be three different columns, got {columns!r}.")
    roles = {role: _position(table, column, role) for role, column in extras.items()}
    if re.search("%[HI]", time_format or "%H"):
        table, moved = _joined(table, roles.get("until"))
        chosen[2:] = [moved.get(k, k) for k in chosen[2:]]
        roles = {role: moved.get(k, k) for role, k in roles.items()}
    if chosen and table.separator == " " and table.names and not any(table.cells[:, chosen[2]]):
        chosen[2] -= 1  # the header has "date time", and the two were read as one cell
    chosen = chosen or _inferred(table, [*roles.values()], bipartite, directed)
    for role, k in roles.items():
        if k in chosen:
            raise ValueError(f"{role} has {extras[role]!r}, which is the source, target or time.")
    check_surplus(whole, chosen[2], max(*chosen, *roles.values()))
    for k, role in zip(chosen, ("source", "target", "time"), strict=True):
        problem = f"has no {role}. Mend it, or choose others with columns=."
        table.require(table.cells[:, k] != "", problem)
        roles[role] = k
    return table, roles
