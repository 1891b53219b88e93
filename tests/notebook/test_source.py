import ast
import inspect

import pytest
from markdown_it import MarkdownIt

import netldp_core as nl
from netldp_core.notebook.source import show_source


def statements(code):
    (function,) = ast.parse(code).body
    return [ast.dump(statement) for statement in function.body[1:]]


def test_all_the_code_is_shown_and_the_docstring_down_to_its_first_heading():
    shown = repr(show_source(nl.nbs))
    assert statements(shown) == statements(inspect.getsource(nl.nbs))
    summary = inspect.getdoc(nl.nbs).partition("\n\nParameters")[0]
    assert ast.get_docstring(ast.parse(shown).body[0]).strip() == summary


def test_code_that_holds_a_fence_stays_code():
    def awkward():
        return """
        ```
        <b>bold</b>
        """

    listing = show_source(awkward, nl.flip_probability)
    (block,) = MarkdownIt().parse(listing._repr_markdown_())
    assert (block.info, block.content) == ("python", f"{listing}\n")


@pytest.mark.parametrize("thing", ["nbs", len, nl])
def test_what_has_no_definition_is_refused(thing):
    with pytest.raises(TypeError, match="takes Python functions and classes"):
        show_source(thing)
