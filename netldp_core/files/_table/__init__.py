"""From text or a data frame to columns whose roles are known."""
