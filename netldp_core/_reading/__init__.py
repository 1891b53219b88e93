"""The stages of `read_edges`: bytes to text, text to cells, cells to roles, and times to bins."""

from netldp_core import _checks

with _checks.importing("read_edges", "files"):
    import charset_normalizer  # noqa: F401
    import pandas  # noqa: F401
