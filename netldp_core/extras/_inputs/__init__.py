"""The machinery behind `series.take`, which needs NumPy alone.

Other libraries' objects are known by their attributes, so none of them is imported. `graphs`,
`labelled` (pandas and xarray) and `arrays` each convert one kind. `time_labels` and `node_labels`
check the labels that come with them, and `room` the size. `column_names` is shared with the reader
of files.
"""
