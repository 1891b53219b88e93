"""`read_edges` and its stages: bytes to text, text to cells, cells to roles, and times to bins.

The stages need the `files` extra, and are imported only when a file is read.
"""

from netldp_core.files.read_edges import NetworkSeries, read_edges

__all__ = ["NetworkSeries", "read_edges"]
