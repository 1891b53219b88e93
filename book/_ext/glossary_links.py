"""Link each term of the glossary where a chapter first uses it, and list that place in the index.

Doing it here keeps the notebooks' text plain, which Jupyter could not link in any case.
"""

import re
from collections.abc import Container, Iterator
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

GLOSSARY = Path(__file__).parents[1] / "reference/glossary.md"

# Everyday words are terms only in these chapters. The tour is 0.
_ONLY_IN: dict[str, Container[int]] = {
    "Band": [10],
    "CUSUM": range(20),
    "History": [2, 3, 5, 7, 15, 16],
    "Interval": [0, 9, 14],
    "Jump": [4, 6, 7, 12],
    "Law": [8],
    "Mixture": [4, 5, 6],
    "Panel": [10, 13, 15, 17, 18],
    "Patience": [20],
    "Score": range(9, 16),
    "Spread": [],
    "View": [0, 14, 17],
    "Window": [9, 10, 13],
}
_SPELT = {
    "Consistency": "consisten(?:cy|t)",
    "Debiasing": "debias(?:ed|ing)?",
    "Tally": "tall(?:y|ies)",
}
_UNSUITABLE = (
    nodes.caption,
    nodes.literal,
    nodes.math,
    nodes.raw,
    nodes.reference,
    nodes.table,
    nodes.title,
    addnodes.pending_xref,
)


def _is_aside(node: nodes.Element) -> bool:
    return bool("dropdown" in node["classes"] or node.tagname.startswith(("exercise", "solution")))


def _prose(node: nodes.Node) -> Iterator[nodes.Text]:
    """Yield the text that a reader sees without unfolding anything."""
    for child in node.children:
        if isinstance(child, nodes.Text):
            if isinstance(node, nodes.paragraph | nodes.emphasis | nodes.strong):
                yield child
        elif not isinstance(child, _UNSUITABLE) and not _is_aside(child):
            yield from _prose(child)


def _link(name: str, tree: nodes.document) -> None:
    if not (chapter := re.fullmatch(r"book/(\d\d)-.*", name)):
        return
    # The index is alphabetical, so a space, which no page shows, puts Chapter 7 before Chapter 10.
    where = f"Chapter {int(chapter[1]):2}" if int(chapter[1]) else "A ten-minute tour"
    terms = re.findall(r"^(\w.*)\n  \S", GLOSSARY.read_text(encoding="utf-8"), flags=re.MULTILINE)
    for term in sorted(terms, key=len, reverse=True):  # so that "score" spares "all-pairs score"
        if int(chapter[1]) not in _ONLY_IN.get(term, range(100)):
            continue
        pattern = re.compile(rf"(?<![\w-]){_SPELT.get(term, term + 's?')}(?![\w-])", re.IGNORECASE)
        for text in _prose(tree):
            if found := pattern.search(text):
                anchor = f"first-{nodes.make_id(term)}"
                link = addnodes.pending_xref(
                    "",
                    nodes.inline("", found[0], classes=["glossary-term"], ids=[anchor]),
                    refdomain="std",
                    reftype="term",
                    reftarget=term,
                    refdoc=name,
                    refwarn=True,
                )
                entry = addnodes.index(entries=[("single", f"{term}; {where}", anchor, "", None)])
                before, after = nodes.Text(text[: found.start()]), nodes.Text(text[found.end() :])
                text.parent.replace(text, [before, entry, link, after])
                break


class _LinkTerms(SphinxTransform):
    default_priority = 840  # Sphinx collects the index at 850, which is before "doctree-read"

    def apply(self, **_: object) -> None:
        _link(self.env.docname, self.document)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.add_transform(_LinkTerms)
    return {"parallel_read_safe": True}
