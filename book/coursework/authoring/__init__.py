"""A lecturer's own assignments, which are kept in a private folder outside the project.

`folder` finds them and puts them among ours, `cells` completes their nbgrader metadata, `faults`
explains what is wrong with one, and `trial` tries its model answer against its tests.
"""
