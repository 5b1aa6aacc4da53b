"""A web page gives what a person can read on it, without its menus."""

import pytest

from clir.documents.extraction.kinds import FileReader
from clir.documents.extraction.web import read_html
from clir.formats.reading.options import PLAINLY

LINKS = '<ul><li><a href="/">Home</a></li><li><a href="/shop">Shop</a></li></ul>'
MAIN = "<main><p>The ferry runs.</p></main>"
PROSE = "Dogs travel free on the lower deck."


def text_of(markup):
    (piece,) = FileReader(PLAINLY, splits=True).read("a.html", markup.encode())
    return piece.text


@pytest.mark.parametrize(
    "markup",
    [
        '<div hidden="until-found">Dogs</div>',
        '<div role="tabpanel" hidden>Dogs</div>',
        '<button aria-controls="a"></button><div id="a" aria-hidden="true">Dogs</div>',
        "<div hidden><p>Dogs</p></div>",
        "<details><summary></summary>Dogs</details>",
    ],
)
def test_a_closed_panel_is_part_of_the_page(markup):
    assert text_of(f"<main><p>Pets</p>{markup}</main>") == "Pets\nDogs"


@pytest.mark.parametrize(
    "markup",
    [
        f"<section><p>{PROSE}</p></section>",
        f"<header>{LINKS}<p>{PROSE}</p></header>",
        f"<aside>{PROSE}{LINKS}</aside>",
        '<div><p>Dogs travel <a href="/fares">free</a> on the lower deck.</p></div>',
    ],
)
def test_prose_outside_the_main_element_is_kept(markup):
    assert text_of(markup + MAIN) == f"{PROSE}\nThe ferry runs."


@pytest.mark.parametrize(
    "markup",
    [
        f"<nav>{LINKS}</nav>",
        f"<div>{LINKS}</div>",
        f"<div><h3>See also</h3>{LINKS}</div>",
        f'<button aria-controls="m">Menu</button><div id="m" hidden>{LINKS}</div>',
        '<a href="#main">Skip to the main content of this page</a>',
        f"<header>Ferries{LINKS}</header>",
        f"<section><footer><p>{PROSE}</p></footer></section>",
        '<div class="modal"><p>Type your search terms below.</p></div>',
    ],
)
def test_menus_around_the_main_element_are_left_out(markup):
    assert text_of(markup + MAIN) == "The ferry runs."


def test_folded_menus_and_icons_are_left_out_of_a_page_that_has_no_main_element():
    markup = f'<div aria-hidden="true">{LINKS}</div><p><span aria-hidden="true">expand_more</span>{PROSE}</p>'
    assert text_of(markup) == PROSE


@pytest.mark.parametrize("page", [MAIN, "<p>The ferry runs.</p>"])
@pytest.mark.parametrize("dialog", ['role="dialog"', 'id="cookie-banner"'])
def test_a_page_under_a_cookie_dialog_is_read_without_the_dialog(page, dialog):
    markup = f'<div aria-hidden="true"><nav>{LINKS}</nav>{page}</div><div {dialog}><p>We use cookies.<button>OK</div>'
    assert text_of(markup) == "The ferry runs."


def test_a_page_of_nothing_but_links_is_kept():
    assert text_of(f"<nav>{LINKS}</nav>") == "Home\nShop"


@pytest.mark.parametrize(
    "word",
    [
        "<ruby><rb>図</rb><rt>と</rt><rb>書</rb><rt>しょ</rt></ruby>館",
        "<ruby>\n  図 <rp>(</rp><rt>と</rt><rp>)</rp>\n  書 <rtc>sho</rtc>\n</ruby>館",
        "図書\n    館",
    ],
)
def test_ruby_and_the_lines_of_the_source_do_not_part_a_word(word):
    assert text_of(f"<p>町の{word}は</p>") == "町の図書館は"


def test_code_keeps_its_lines_and_indentation():
    markup = "<p>Run\nthis:</p><pre>if <b>wet</b>:\n    stay()\n\ngo()<br>  home</pre><p>Then\n  rest.</p>"
    assert text_of(markup) == "Run this:\nif wet:\n    stay()\n\ngo()\n  home\nThen rest."


def test_the_title_keywords_and_description_become_fields():
    _, fields = read_html(
        '<meta property="og:title" content="Ferry"><meta name="Keywords" content="boats, time tables">'
        '<meta name="description" content="When it runs"><svg><title>Icon</title></svg>'
    )
    assert fields == {"title": "Ferry", "tags": ["boats", "time tables"], "description": "When it runs"}


@pytest.mark.parametrize(
    ("markup", "anchor"),
    [
        ('<h2 id="a">Owls</h2>', "a"),
        ('<section id="a"><h2>Owls</h2></section>', "a"),
        ('<h2><a name="a"></a>Owls<a id="b">¶</a></h2>', "a"),
        ('<p>Birds<a id="a"></a></p><h2>Owls</h2>', ""),
        ('<div id="wrapper"><main><h2>Owls</h2></main></div>', ""),
    ],
)
def test_a_heading_has_the_anchor_that_leads_to_it(markup, anchor):
    paragraphs, _ = read_html(markup)
    assert paragraphs[-1] == ("Owls", True, anchor)


def test_a_nul_in_the_source_loses_no_text():
    paragraphs, _ = read_html("<p id='a\0b'>one\0a two&#0;a three</p>")
    assert [paragraph.text for paragraph in paragraphs] == ["onea two\ufffda three"]
