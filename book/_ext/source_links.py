"""The role {source}`detection/nbs.py`, which links to that file of the package, as a page.

Sphinx's viewcode makes such pages, but only for modules that define something documented.
"""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxRole
from sphinx.util.osutil import relative_uri

PACKAGE = "netldp_core"


class Source(SphinxRole):
    def run(self) -> tuple[list[Any], list[Any]]:
        stem = f"{PACKAGE}/{self.text.removesuffix('.py')}"
        module = stem.replace("/", ".")
        analyser = ModuleAnalyzer.for_module(module)  # a stale path stops the build
        analyser.find_tags()
        pages = vars(self.env).setdefault("_viewcode_modules", {})
        # viewcode keeps (code, where each definition is, which are documented, their module).
        pages.setdefault(module, (analyser.code, analyser.tags, {}, PACKAGE))
        address = relative_uri(self.env.docname, f"_modules/{stem}.html")
        name = nodes.literal(text=self.text)
        return [nodes.reference("", "", name, refuri=address, classes=["source-file"])], []


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.add_role("source", Source())
    return {"parallel_read_safe": False}
