"""Which rows are edges, if some have a weight of 0."""

import re

import numpy as np

from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._table.column import Flags
from netldp_core.extras.edges._table.header import DECLARED_WEIGHT, declared
from netldp_core.extras.edges._table.roles import Roles
from netldp_core.extras.edges._table.table import Table
from netldp_core.extras.edges._time.forms import NUMBER

_ZERO = re.compile(r"(?i)[+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|false|no")
_YES_OR_NO = re.compile("(?i)true|false|yes|no")


def have_weight(table: Table, roles: Roles) -> Flags:
    """Mark the rows whose weight is not 0, or all rows if the user chose no column of weights."""
    if roles.weight is None:
        return np.ones(len(table), dtype=bool)
    column = table.columns[roles.weight]
    is_weight = column.each(lambda cell: NUMBER.fullmatch(cell) or _YES_OR_NO.fullmatch(cell))
    table.require(is_weight, "has a weight that is not a number. Mend it, or leave out weight=.")
    return ~column.each(_ZERO.fullmatch)


def look_for_zeros(table: Table, roles: Roles) -> None:
    """Speak up if a column that nobody chose seems to give some row a weight of 0."""
    for k in roles.spare(table):
        if _seems_a_weight(table, roles, k):
            table.doubt(
                ~table.columns[k].each(_ZERO.fullmatch),
                "has a weight of 0, and was read as an edge. To leave out such rows, pass "
                f"weight={table.name(k) or k!r}. To keep them, pass weight=False.",
            )


def _seems_a_weight(table: Table, roles: Roles, k: int) -> bool:
    """Whether a column is named as a weight, or stands where a file with no header has one."""
    if table.names:
        return column_names.is_weight(table.names[k])
    if k == DECLARED_WEIGHT and declared(table):
        return True
    return roles.spare(table) == [k] and k > roles.source
