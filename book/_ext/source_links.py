"""Lead a link to a file of the package to a page that shows its code.

An author writes [`cusum.py`](../netldp_core/cusum.py), which also works in Jupyter. Sphinx's
viewcode makes such pages, but only for modules that define something documented. A link to a folder
leads to its `__init__.py` and a list of its files.
"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxRole
from sphinx.util.osutil import relative_uri

PACKAGE = "netldp_core"
ROOT = Path(__file__).resolve().parents[2]
PAGES = "_modules/"
_LINK = re.compile(rf"\[`([\w/.]+)`\]\((?:\.\./)+{PACKAGE}/\1\)")


def _stem(file: Path) -> str:
    """Name a file as viewcode does, for which a folder and its `__init__.py` are the same."""
    return file.relative_to(ROOT).as_posix().removesuffix(".py").removesuffix("/__init__")


def _files(stem: str) -> list[Path]:
    """The file of a module, or all the files of a folder."""
    path = ROOT / stem
    return sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


def _linked(env: BuildEnvironment) -> dict[str, set[str]]:
    """The files and folders that each document links to."""
    linked: dict[str, set[str]] = vars(env).setdefault("source_links", {})
    return linked


class Source(SphinxRole):
    def run(self) -> tuple[list[Any], list[Any]]:
        path = ROOT / PACKAGE / self.text
        file = path if path.suffix == ".py" else path / "__init__.py"
        if not file.is_file():
            raise ExtensionError(f"{self.get_location()}: {PACKAGE} has no {self.text}")
        stem = _stem(file)
        _linked(self.env).setdefault(self.env.docname, set()).add(stem)
        self.env.note_dependency(str(file))
        *folders, last = self.text.split("/")
        name = nodes.literal()
        for folder in folders:  # a narrow column may break the path after a slash
            name += [nodes.Text(f"{folder}/"), nodes.raw("", "<wbr>", format="html")]
        name += nodes.Text(last)
        address = relative_uri(self.env.docname, f"{PAGES}{stem}.html")
        return [nodes.reference("", "", name, refuri=address, classes=["source-file"])], []


def _links_to_roles(app: Sphinx, document: str, source: list[str]) -> None:
    source[0] = _LINK.sub(r"{source}`\1`", source[0])


def _forget(app: Sphinx, env: BuildEnvironment, document: str) -> None:
    _linked(env).pop(document, None)


def _ask_for_pages(app: Sphinx, env: BuildEnvironment) -> None:
    """This must come last: before each document is read, viewcode drops undocumented modules."""
    pages = vars(env).setdefault("_viewcode_modules", {})
    for stem in set().union(*_linked(env).values()):
        for file in _files(stem):
            module = _stem(file).replace("/", ".")
            analyser = ModuleAnalyzer.for_file(str(file), module)
            analyser.find_tags()
            # viewcode keeps (code, where each definition is, which are documented, their module).
            pages.setdefault(module, (analyser.code, analyser.tags, {}, PACKAGE))


def _head(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """Head a page with its path, which a phone can break, and list a folder's other files."""
    if not page.startswith(PAGES + PACKAGE):
        return
    stem = page.removeprefix(PAGES)
    title, links = f"{stem}.py", []
    if (ROOT / stem).is_dir():
        title = f"{stem}/__init__.py"
        links = [
            f'<a class="source-file" href="{context["pathto"](PAGES + other)}">'
            f'<code class="literal">{file.relative_to(ROOT / stem).as_posix()}</code></a>'
            for file in _files(stem)
            if (other := _stem(file)) != stem
            and other.replace("/", ".") in vars(app.env)["_viewcode_modules"]
        ]
    heading = f'<h1 class="source-path">{title.replace("/", "/<wbr>")}</h1>'
    listing = f"<p>Also in this folder: {', '.join(links)}.</p>" if links else ""
    context["body"] = heading + listing + context["body"].partition("</h1>")[2]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.add_role("source", Source())
    app.connect("source-read", _links_to_roles, priority=900)  # after a notebook has been run
    app.connect("env-purge-doc", _forget)
    app.connect("env-updated", _ask_for_pages)
    app.connect("html-page-context", _head)
    return {"parallel_read_safe": False}
