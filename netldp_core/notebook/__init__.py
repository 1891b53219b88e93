"""What the chapters use to show their work. None of it is mathematics.

`plots`, `widgets` and `tables` draw figures, sliders and tables, and `source` prints the package's
code. `exercises` marks a reader's answers, and `experiments` runs simulations.
"""
