"""From a file or a data frame to columns whose roles are known.

A `table` is made of `column`s. It comes from `frames`, or from a file: `formats` unpacks that,
`lines`, `layout` and `cells` split it, and `header` finds the names. Then `roles` says which column
is which, with the help of `inference`.
"""
