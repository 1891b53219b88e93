"""The chapters' code, run in the reader's browser.

A cell gives what it would give if the notebook, with the reader's edits, were run from the top.
Most of a notebook draws figures, which cannot be done there, so only the statements that the cell
depends on are run before it.

`effects` reads one statement, `plan` chooses the statements, `libraries` says what the page lacks,
`session` runs a cell, `kept` spares it the slow steps, and `outputs` describes what it shows.
All of these are sent to the browser. The page's own side is in `scripts/`, and the extension
`_ext/runnable.py` puts both into the site.
"""
