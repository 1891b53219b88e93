"""`read_edges`, in `reader`, and its stages (Chapter 18).

A file becomes `text`. Then `_table` finds its cells and the role of each column, `_time` finds the
bins that each row covers, and `_network` finds the nodes and fills in the snapshots.

The stages need the `files` extra, and are imported only when a file is read.
"""
