"""From labels and bins to snapshots."""
