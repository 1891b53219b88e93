"""The lecture slides. `python -m slides` builds them, from `decks/` and the built site.

`source` reads a deck's text, `site` finds things in the built book, `borrowed` fits them for a
slide, and `render` puts a deck together. `build` writes the files, and `browser` checks and
prints them. The syntax is in book/reference/slides.md.
"""
