"""`read_edges` and its stages.

Bytes become `text`, and text becomes `_cells` under a `_header`. Columns get their `_roles`, with
the help of their `_names`. Labels become `_nodes`, and `_times` become `_ties`, which a `_calendar`
bins into the `_series`.

The stages need the `files` extra, and are imported only when a file is read.
"""

from netldp_core.files.read_edges import read_edges

__all__ = ["read_edges"]
