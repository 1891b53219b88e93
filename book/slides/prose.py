"""Turn a deck's Markdown into HTML, with its links resolved against the book."""

import base64
import mimetypes
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from slides.site import Site


class BadAddress(ValueError):
    """A link or a picture leads nowhere."""

    def __init__(self, address: str, reason: str) -> None:
        super().__init__(reason)
        self.address = address


def _formula(_: object, tokens: list[Token], index: int, *__: Any) -> str:
    """Write a formula as Sphinx does, so that ours and the book's look alike."""
    tex = escape(tokens[index].content)
    if tokens[index].type == "math_inline":
        return rf'<span class="math">\({tex}\)</span>'
    name = "div" if tokens[index].block else "span"
    return rf'<{name} class="math display">\[{tex}\]</{name}>'


_MARKDOWN = MarkdownIt("commonmark", {"html": False, "typographer": True})
_MARKDOWN.enable(["table", "smartquotes"])
_MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True)
for _rule in ("math_inline", "math_inline_double", "math_block"):
    _MARKDOWN.add_render_rule(_rule, _formula)


def _resolve_link(tokens: list[Token], index: int, site: Site) -> None:
    label = unquote(str(tokens[index].attrs["href"]))
    if re.match(r"https?://", label):
        return
    try:
        address, name = site.link(label)
    except ValueError as error:
        raise BadAddress(label, str(error)) from None
    tokens[index].attrs["href"] = address
    if tokens[index + 1].type == "link_close":
        unbroken = re.sub(r" (?=\d)", "\N{NO-BREAK SPACE}", name)
        tokens.insert(index + 1, Token("text", "", 0, content=unbroken))


def _embed_picture(token: Token, folder: Path) -> None:
    name = unquote(str(token.attrs["src"]))
    kind, _ = mimetypes.guess_type(name)
    if not (folder / name).is_file() or not (kind or "").startswith("image/"):
        raise BadAddress(name, f"there is no picture {name!r} beside the deck.")
    if not token.content:
        raise BadAddress(name, f"describe the picture {name!r}, between the square brackets.")
    encoded = base64.b64encode((folder / name).read_bytes()).decode()
    token.attrs["src"] = f"data:{kind};base64,{encoded}"


def html(text: str, site: Site, folder: Path, *, inline: bool = False) -> str:
    """Render Markdown. `folder` holds the deck's own pictures."""
    tokens = _MARKDOWN.parseInline(text) if inline else _MARKDOWN.parse(text)
    for position, token in enumerate(tokens):
        if token.type == "list_item_open" and token.markup == "+":
            token.attrs["class"] = "fragment"
        children = token.children or []
        for index, child in enumerate(children):
            if child.type == "link_open":
                _resolve_link(children, index, site)
            elif child.type == "image":
                _embed_picture(child, folder)
                if len(children) == 1 and not inline:
                    tokens[position - 1].attrs["class"] = "picture"
    return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
