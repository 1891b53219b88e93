"""From labels and bins to snapshots: the `nodes`, the `weights` of the rows, and the `series`."""
