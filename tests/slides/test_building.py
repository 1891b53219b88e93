"""Build small decks against a small site, which has the markup of the real one."""

import json
import zlib
from types import SimpleNamespace

import pytest
from _ext import slide_links
from bs4 import BeautifulSoup

from slides import borrowed, build, render, source
from slides.site import Site

CHAPTER = r"""<article><section id="a-title">
<span id="coins"></span><h1><span class="section-number">2. </span>Coins</h1>
<div class="proof lemma admonition" id="lem-fair">
<p class="admonition-title"><span class="caption-number">Lemma 2.1 </span> (Fair)</p>
<section id="proof-content"><p>See <a href="#equation-eq-half">(2.1)</a> and
<a href="reference/glossary.html#term-Coin">coin</a>.</p>
<ol><li><p>Heads.</p></li><li><p>Tails.</p></li></ol></section></div>
<div class="math notranslate" id="equation-eq-half">
<span class="eqno">(2.1)<a class="headerlink" href="#equation-eq-half">#</a></span>\[p = 0.5,
\]</div>
<div class="cell docutils" id="code-drawing"><div class="cell_output">
<figure id="fig-coin"><img alt="A coin." src="../_images/coin.png"/><figcaption>
<p><span class="caption-number">Fig. 2.1 </span>One run only.</p></figcaption></figure></div></div>
<figure id="fig-edge"><a class="reference internal image-reference" href="../_images/edge.png">
<img alt="Its edge." src="../_images/edge.png" style="width: 360px;"/></a></figure>
<div class="cell docutils" id="code-table">
<div class="cell_input"><div class="highlight"><pre>toss()</pre></div>
</div><div class="cell_output"><table class="results"><tbody>
<tr><td>first row</td></tr><tr><td>second row</td></tr></tbody></table></div></div>
<div class="cell docutils" id="code-bias"><div class="cell_output"><div class="explorer">
<label><span>bias</span><input type="range"/></label><img src="../_images/a.png"/></div></div></div>
<div class="cell tag_hide-input docutils" id="code-tosses">
<div class="cell_output"><div class="explorer">
<label><span>tosses</span><input type="range"/></label><img src="../_images/b.png"/>
</div></div></div>
<div class="dropdown admonition"><p class="admonition-title">Answer</p><p>Forty.</p></div>
<div class="tip quick admonition"><p class="admonition-title">Quick question</p>
<p>Is the coin’s bias known?</p>
<div class="dropdown admonition"><p class="admonition-title">Answer</p><p>Never.</p></div></div>
<div class="tip quick admonition"><p class="admonition-title">Quick question</p>
<p>Is the toss secret?</p>
<div class="dropdown admonition"><p class="admonition-title">Answer</p><p>Always.</p></div></div>
</section></article>"""
CELLS = ["setup", "drawing", "table", "guard", "bias", "tosses"]  # the page leaves out two
NOTEBOOK = "_sources/book/02-coins.ipynb"
INVENTORY = b"coins std:label -1 book/02-coins.html#$ Coins\n"
OPTIONS = "\n- [ ] Yes\n- [x] No"


def notebook(**sources):
    cells = [
        {"id": name, "cell_type": "code", "metadata": {}, "source": [sources.get(name, "toss()")]}
        for name in CELLS
    ]
    return json.dumps({"cells": cells})


@pytest.fixture
def site(tmp_path):
    files = {
        "book/02-coins.html": CHAPTER,
        "book/reference/slides.html": '<div id="decks"><p>No slides.</p></div>',
        NOTEBOOK: notebook(),
    }
    for name, text in files.items():
        (tmp_path / "site" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "site" / name).write_text(text, encoding="utf-8")
    header = b"# Sphinx inventory version 2\n# Project: x\n# Version: \n# zlib\n"
    (tmp_path / "site/objects.inv").write_bytes(header + zlib.compress(INVENTORY))
    return tmp_path / "site"


@pytest.fixture
def reveal(tmp_path, monkeypatch):
    """Empty files in place of reveal.js, so that these tests need no npm."""
    for name in build._FROM_REVEAL:
        (tmp_path / "reveal" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "reveal" / name).touch()
    monkeypatch.setattr(build, "REVEAL", tmp_path / "reveal")


def deck_with(site, text):
    """The text starts on line 4."""
    path = site.parent / "03-trial.md"
    path.write_text(f"# Trial\n\n## A slide\n{text}\n", encoding="utf-8")
    return path


def slide_with(site, text):
    html = render.page(source.read(deck_with(site, text)), Site(site))
    return BeautifulSoup(html, "html.parser").select(".slides > section")[-1]


def texts(slide, selector):
    return [" ".join(element.get_text().split()) for element in slide.select(selector)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@include lem-fare", "'lem-fare'. Did you mean 'lem-fair'"),
        ("@include eq-halve", "'eq-halve'. Did you mean 'eq-half'"),
        ("@include fig-coins", "'fig-coins'. Did you mean 'fig-coin'"),
        ("@include lem-fair 2-4", "no part 2-4: this has 3 parts"),
        ("@explorer coin bias", "no chapter has the label 'coin'. Did you mean 'coins'"),
        ("@explorer coins biased", "no cell 'biased'. Did you mean 'bias'"),
        ("@explorer coins table", "this cell has no explorer"),
        ("@answer coins bias", "no answer follows this explorer"),
        ("@output coins guard", "no cell 'guard'"),
        ("@output coins bias", "this cell draws a picture"),
        ("@code coins gone", "no cell 'gone'"),
        ("@vote coins Is the die" + OPTIONS, "0 quick questions of coins start with 'Is the die'"),
        ("@vote coins Is the" + OPTIONS, "2 quick questions"),
        ("See [](lem-fare).", "'lem-fare'. Did you mean 'lem-fair'"),
        ("![A die](die.svg)", "no picture 'die.svg'"),
        ("@inclde lem-fair", "Did you mean 'include'"),
        ("@include lem-fair slowly", "neither `steps` nor a choice of parts"),
        ("@include eq-half steps", "only to a statement or a table"),
        ("@vote\n- [ ] Yes\n- [ ] No", "one as `- [x]`"),
        ("@notes soon", "takes the slide's minutes"),
        ("@wrong Too early.", "belongs after @notes"),
        ("@because Why not.", "needs a claim"),
        ("@school days", "takes nothing after it"),
        ("@right", "the order is @left, @right"),
        ("@left 99\n@right", "from 20 to 80"),
        ("# A second title", "each of the others with `## `"),
        ("```\n## Swallowed", "never closed"),
    ],
)
def test_a_stale_label_or_a_slip_fails_with_its_file_and_line(site, text, message):
    with pytest.raises(source.DeckError) as error:
        slide_with(site, text)
    assert "03-trial.md:4: " in str(error.value)
    assert message in str(error.value)


def test_all_stale_labels_are_named_at_once_even_in_the_notes(site):
    with pytest.raises(source.DeckError, match=r"md:4: .*'one'.*\n.*md:8: .*'two'"):
        slide_with(site, "@include one\n@notes 1\nSay this.\n\nThen [that](two).")


def test_a_command_after_the_notes_is_not_lost(site):
    with pytest.raises(source.DeckError, match="md:5: @include comes after @notes"):
        slide_with(site, "@notes 1\n@include lem-fair")


def test_a_statement_keeps_its_number_and_its_links_lead_to_the_book(site):
    slide = slide_with(site, "@include lem-fair")
    assert texts(slide, ".admonition-title") == ["Lemma 2.1 (Fair)"]
    assert [link["href"] for link in slide.select("a")] == [
        "../book/02-coins.html#lem-fair",
        "../book/02-coins.html#equation-eq-half",
        "../book/reference/glossary.html#term-Coin",
    ]
    assert not slide.select("section")


def test_a_part_of_a_statement_says_so_and_keeps_its_number(site):
    slide = slide_with(site, "@include lem-fair 1,3 steps")
    assert texts(slide, ".admonition-title") == ["Lemma 2.1 (Fair), in part"]
    assert texts(slide, "li") == texts(slide, 'li.fragment[value="2"]') == ["Tails."]


def test_an_equation_loses_only_the_punctuation_of_its_sentence(site):
    assert texts(slide_with(site, "@include eq-half"), ".math") == [r"(2.1)\[p = 0.5 \]"]


def test_a_figure_brings_its_description_and_its_caption(site):
    slide = slide_with(site, "@include fig-coin")
    assert slide.img.attrs == {"src": "../_images/coin.png", "alt": "A coin."}
    assert texts(slide, "figcaption") == ["Fig. 2.1 One run only."]
    assert "SocioPatterns" not in slide.footer.get_text()


def test_a_picture_loses_the_link_and_the_width_that_would_keep_it_small(site):
    picture = slide_with(site, "@include fig-edge").select_one("figure > .picture > img")
    assert picture.attrs == {"src": "../_images/edge.png", "alt": "Its edge."}


def is_credited(site, text):
    return "SocioPatterns, CC BY-NC-SA" in slide_with(site, text).footer.get_text()


@pytest.mark.parametrize(
    ("setup", "use"),
    [
        ("from data.school import load_school\npupils = load_school()", "show(pupils)"),
        ("from data import school\ndef draw():\n    show(school.load())", "explore(draw)"),
        ("from results import school as experiments", "show(experiments.EDGE.load())"),
        ("from results import votes\nruns = votes.SCHOOL.load()", "show(runs)"),
        ("series = read_edges('data/school_contacts.csv.gz')", "show(series)"),
        ("from data.school import load_school", "%time show(load_school())"),
    ],
)
def test_just_the_cells_that_depend_on_the_schools_data_are_credited(site, setup, use):
    shown_by = {
        "drawing": ["@include fig-coin"],
        "table": ["@output coins table"],
        "tosses": ["@explorer coins tosses", "@answer coins tosses"],
    }
    commands = [command for group in shown_by.values() for command in group]
    for cell, expected in shown_by.items():
        (site / NOTEBOOK).write_text(notebook(setup=setup, **{cell: use}))
        assert [command for command in commands if is_credited(site, command)] == expected


def test_a_simulation_is_not_credited_for_its_neighbours_or_its_title(site):
    setup = "from results import votes\nreal = votes.SCHOOL.load()"
    drawing = "show(votes.RATES.load(), title='a simulated school')"
    (site / NOTEBOOK).write_text(notebook(setup=setup, drawing=drawing))
    assert not is_credited(site, "@include fig-coin")


def test_a_figure_that_no_cell_drew_is_credited_if_its_chapter_uses_the_school(site):
    assert not is_credited(site, "@include fig-edge")
    (site / NOTEBOOK).write_text(notebook(table="load_school()"))
    assert is_credited(site, "@include fig-edge")


def test_a_slide_may_ask_for_the_credit(site):
    assert is_credited(site, "Lunch begins at noon.\n@school")


def test_without_its_notebook_a_figure_is_refused_and_not_left_uncredited(site):
    (site / NOTEBOOK).unlink()
    with pytest.raises(source.DeckError, match=r"02-coins\.ipynb is missing"):
        slide_with(site, "@include fig-coin")


def test_cells_are_found_by_id_past_one_that_the_page_leaves_out(site):
    text = "@explorer coins tosses\n@answer coins tosses\n@output coins table 2\n@code coins table"
    slide = slide_with(site, text)
    assert texts(slide, "label, .answer, td, pre") == ["tosses", "Forty.", "second row", "toss()"]


def test_a_votes_answer_is_the_chapters_and_waits_for_a_step(site):
    slide = slide_with(site, "@vote coins Is the coin's bias" + OPTIONS)
    assert texts(slide, ".body > p, .vote li") == ["Is the coin’s bias known?", "Yes", "No"]
    assert texts(slide, ".fragment .outcome > *") == ["B", "Never."]


def test_a_vote_of_ones_own_has_its_explanation_in_the_same_box(site):
    slide = slide_with(site, "Is it known?\n@vote" + OPTIONS + "\n\nNever.\n...\nLater.")
    assert texts(slide, ".fragment .outcome > *") == ["B", "Never."]
    assert texts(slide, ".fragment > p") == ["Later."]


def test_steps_reasons_and_columns(site):
    text = "@left\nGiven.\n\nClaim.\n@because Reason.\n...\n$$a<b$$\n@right\n+ One\n+ Two"
    slide = slide_with(site, text)
    assert texts(slide, ".reasoned > *") == ["Claim.", "Reason."]
    assert texts(slide, ".column .fragment") == [r"\[a<b\]", "One", "Two"]


def test_a_link_with_no_text_takes_the_books_name(site):
    slide = slide_with(site, "[](coins), [](lem-fair), [](eq-half), [this](fig-coin)")
    assert texts(slide, ".body a") == ["Chapter 2", "Lemma 2.1", "(2.1)", "this"]


def test_html_stays_text_and_code_holds_no_commands(site):
    slide = slide_with(site, "<b>bold</b>\n```\n## comment\n@cache\n...\n```")
    assert texts(slide, ".body > *") == ["<b>bold</b>", "## comment @cache ..."]


def test_the_notes_show_the_running_time(site):
    slide = slide_with(site, "@notes 2.5\nFirst.\n## Next\n@notes 3\nSecond.\n@wrong A slip.")
    assert texts(slide, ".notes p") == [
        "3 min, from 2:30 to 5:30 of 5:30",
        "Second.",
        "What students get wrong",
        "A slip.",
    ]
    assert slide["data-timing"] == "180"


def test_the_catalogue_lists_what_a_chapter_offers(site):
    lines = [" ".join(line.split()) for line in borrowed.catalogue(Site(site), "coins")]
    assert "@include lem-fair Lemma 2.1, parts 1-3" in lines
    assert "@explorer coins tosses tosses" in lines
    assert "@vote coins Is the toss secret?" in lines


def listed(site):
    page = BeautifulSoup((site / "book/reference/slides.html").read_text(), "html.parser")
    return [link["href"] for link in page.select("#decks a")]


def test_the_site_links_to_a_pdf_only_while_it_is_up_to_date(site, reveal):
    (built,) = build.write_decks([deck_with(site, "One.")], site)
    assert listed(site) == ["../../slides/03-trial.html"]
    built.with_suffix(".pdf").touch()
    build.write_decks([deck_with(site, "One.")], site)
    assert listed(site) == ["../../slides/03-trial.html", "../../slides/03-trial.pdf"]
    build.write_decks([deck_with(site, "Two.")], site)
    assert listed(site) == ["../../slides/03-trial.html"]


def finish_build(site, text, monkeypatch):
    monkeypatch.setattr(source, "deck_paths", lambda: [deck_with(site, text)])
    app = SimpleNamespace(outdir=site, builder=SimpleNamespace(name="html"))
    slide_links._build_slides(app, None)


def test_a_stale_label_stops_the_books_build(site, reveal, monkeypatch):
    with pytest.raises(slide_links.SlidesError, match="lem-gone"):
        finish_build(site, "@include lem-gone", monkeypatch)


def test_without_reveal_the_book_has_no_slides_and_no_links_to_them(site, monkeypatch):
    monkeypatch.setattr(build, "REVEAL", site / "absent")
    finish_build(site, "One.", monkeypatch)
    assert not (site / "slides").exists()
    assert listed(site) == []
