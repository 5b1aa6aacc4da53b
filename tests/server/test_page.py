import json
import re
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

import clir
from clir import Engine, build_index
from clir.server.access import Access

# The left edge on the screen of each of some texts in an element.
EDGES = """(element, texts) => texts.map(text => {
    const nodes = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), range = document.createRange();
    while (nodes.nextNode() && !nodes.currentNode.data.includes(text));
    const start = nodes.currentNode.data.indexOf(text);
    range.setStart(nodes.currentNode, start);
    range.setEnd(nodes.currentNode, start + text.length);
    return range.getBoundingClientRect().left;
})"""
# The least contrast of any visible text with what lies behind it, as WCAG defines it.
CONTRAST = """() => {
    const light = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(value => value / 255)
        .map(value => value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4)
        .reduce((sum, value, at) => sum + value * [0.2126, 0.7152, 0.0722][at], 0.05);
    const behind = element => getComputedStyle(element).backgroundColor.startsWith("rgba")
        ? behind(element.parentElement) : getComputedStyle(element).backgroundColor;
    const hasText = element => [...element.childNodes].some(node => node.nodeType === 3 && node.data.trim());
    return Math.min(...[...document.body.querySelectorAll("*")].filter(each => each.checkVisibility() && hasText(each))
        .map(each => light(getComputedStyle(each).color) / light(behind(each)))
        .map(ratio => Math.max(ratio, 1 / ratio)));
}"""


def visit(page, **state):
    page.goto(f"?{urlencode(state, doseq=True)}")


def state_of(page):
    return parse_qs(urlsplit(page.url).query)


def expect_hits(page, *titles):
    expect(page.locator("#hits h2")).to_have_text(list(titles))


def press_tab_until(page, locator):
    """Returns how often."""
    for presses in range(150):
        if locator.evaluate("element => element === document.activeElement"):
            return presses
        page.keyboard.press("Tab")
    pytest.fail("it cannot be reached by keyboard")


def test_a_query_s_language_is_detected_and_can_be_changed(page):
    visit(page)
    expect(page.locator("#notice")).to_contain_text("Search 35 documents")
    page.keyboard.type("Fluss Regen\n")
    expect(page.locator("#lang option:checked")).to_have_text("German (detected)")
    page.get_by_text("Translations").click()
    page.get_by_role("button", name="Arabic").click()
    expect(page.locator("#translations")).to_contain_text("Translated through English")
    expect(page.locator("#translations .word")).to_have_text(["FlussنهرFluss×", "Regennot found"])
    first = page.locator("#hits li").first
    expect(first.locator(".about > *")).to_have_text(["German", "2021-07-15"])
    expect(first.get_by_role("link", name="a.example")).to_have_attribute("href", "https://a.example/1")
    expect(first.locator("h2")).to_have_text("Hochwasser")
    # Before these stand characters that take two places in JavaScript.
    expect(first.locator("mark")).to_have_text(["Regen", "Fluss"])

    page.select_option("#lang", label="English")
    expect(page.locator(".tab", has_text="German")).to_be_visible()
    assert (state_of(page), page.title()) == ({"q": ["Fluss Regen"], "lang": ["en"]}, "Fluss Regen – clir")


def test_words_are_completed_and_a_correction_is_offered(page):
    visit(page, lang="en")
    expect(page.locator("#lang")).to_have_value("en")
    page.keyboard.type("the riv")
    page.get_by_role("option", name="the river", exact=True).click()
    expect(page.locator("#hits")).to_contain_text("A walk")
    assert state_of(page)["q"] == ["the river"]
    page.fill("#query", "the river ")
    expect(page.locator("#completions li").first).to_have_text(re.compile(r"the river \w+"))
    page.keyboard.press("Escape")
    expect(page.locator("#completions")).to_be_hidden()

    visit(page, q="rievr bank", lang="en")
    page.locator("#suggestion").get_by_role("link", name="river bank").click()
    expect(page.locator("#query")).to_have_value("river bank")


def test_a_click_pins_or_bans_a_translation_and_another_lifts_that(page):
    visit(page, q="bank", lang="en", only="de")
    expect(page.locator("#hits li")).to_have_count(2)
    page.get_by_text("Translations").click()
    page.get_by_role("button", name="Pin Ufer").click()
    expect_hits(page, "Hochwasser")
    expect(page.get_by_role("button", name="Pin Ufer")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".chip.aside").first).to_contain_text("Bank")
    page.get_by_role("button", name="Ban Ufer").click()
    expect_hits(page, "Kredite")
    assert (state_of(page)["ban"], "pin" in state_of(page)) == (["bank=de:Ufer"], False)
    page.get_by_role("button", name="Ban Ufer").click()
    expect(page.locator("#hits li")).to_have_count(2)


def test_phrases_and_exclusions_work(page):
    for query, title in ('"river bank"', "A walk"), ("river bank -sat", "money"):
        visit(page, q=query, lang="en", only="en")
        expect_hits(page, title)


def test_filters_have_counts_and_each_step_can_be_gone_back_to(page):
    visit(page, q="river", lang="en")
    expect(page.locator("#status")).to_have_text("7 good matches")
    expect(page.get_by_role("group", name="date").locator("label")).to_have_text(["20231", "20212", "20191"])
    page.get_by_role("checkbox", name="German 2").check()
    expect(page.locator("#status")).to_have_text("2 good matches")
    page.get_by_role("checkbox", name="English 2").check()
    expect(page.locator("#status")).to_have_text("4 good matches")
    page.get_by_role("checkbox", name="2021 2").check()
    expect(page.locator("#status")).to_have_text("2 good matches")
    assert state_of(page) == {"q": ["river"], "lang": ["en"], "only": ["de,en"], "where": ["date=2021"]}

    page.reload()
    expect(page.get_by_role("checkbox", name="German 1")).to_be_checked()
    page.get_by_role("link", name="Lift date=2021").click()
    expect(page.locator("#status")).to_have_text("4 good matches")
    for count in 2, 4, 2, 7:
        page.go_back()
        expect(page.locator("#status")).to_have_text(f"{count} good matches")


def test_the_pages_hold_every_hit_once(page, served):
    visit(page, q="train", lang="en", only="en")
    titles = []
    for first, last in (1, 10), (11, 20), (21, 23):
        expect(page.locator("#hits li").first).to_have_attribute("value", str(first))
        expect(page.locator("#status")).to_have_text("23 good matches")
        titles += page.locator("#hits h2").all_inner_texts()
        page.get_by_role("link", name="Next" if last < 23 else "Previous").click()
    expect(page.locator("#pages")).to_contain_text("Page 2")
    assert titles == [hit["id"] for hit in served("search", q="train", lang="en", only="en", k=30)["hits"]]


def test_a_hit_opens_beside_its_gloss_and_says_why_it_was_found_with_figures_on_request(page, served):
    visit(page, q="river rain loan", lang="en", only="de")
    page.get_by_role("link", name="Hochwasser").click()
    page.reload()
    expect(page.locator(".original mark")).to_have_text(["Regen", "Fluss"])
    expect(page.locator(".translated mark")).to_have_text(["rain", "river"])
    original, gloss = (page.locator(kind).last.bounding_box() for kind in (".original", ".translated"))
    assert (original["y"], original["x"] < gloss["x"]) == (gloss["y"], True)

    hits = served("search", q="river rain loan", lang="en", only="de", explain=True)["hits"]
    words = next(hit for hit in hits if hit["id"] == "flood")["explanation"]["words"]
    gains = [sum(match["score"] for match in word["matches"]) for word in words]
    expect(page.locator(".explanation li")).to_have_text(["river Fluss", "rain Regen", "loan not found"])
    expect(page.locator(".explanation table")).to_be_hidden()
    page.get_by_text("Figures").click()
    widths = [bar.bounding_box()["width"] for bar in page.locator(".bar").all()[:3]]
    assert [width / widths[0] for width in widths] == pytest.approx([gain / gains[0] for gain in gains], abs=0.01)

    page.go_back()
    expect(page.locator("#reader")).to_be_hidden()
    expect(page.locator("#hits li")).to_have_count(len(hits))


def test_a_decoder_translates_a_hit_and_a_long_one_opens_at_its_match(page):
    visit(page, q="river", lang="en", doc="es:rio")
    expect(page.locator(".heads")).to_contain_text("English by machine")
    expect(page.locator(".translated")).to_contain_text("river")
    visit(page, q="bridge", lang="en", doc="de:book")
    expect(page.locator(".original mark")).to_have_text("Brücke")
    expect(page.locator(".original mark")).to_be_in_viewport()
    page.get_by_role("link", name="Later").click()
    expect(page.get_by_role("navigation", name="Parts")).to_contain_text("Part 4 of 4")


def test_markup_stays_text_wherever_it_stands(page, markup):
    visit(page, q=f"zebra {markup}", lang="en", least_coverage=0)
    expect(page.locator("#query")).to_have_value(f"zebra {markup}")
    page.get_by_role("checkbox", name=f"{markup} 2").last.check()
    expect(page.locator("#conditions")).to_contain_text(f'kind="{markup}"')
    expect_hits(page, markup, markup)
    expect(page.locator(".snippet").first).to_have_text(f"zebra {markup}")
    page.locator("#hits a").first.click()
    expect(page.locator("#reader-title")).to_have_text(markup)
    expect(page.locator(".original").last).to_have_text(f"zebra {markup}")
    expect(page.locator(".fields")).to_contain_text(f"<b x{markup}<i>x")
    expect(page.locator("#reader .about > *")).to_have_text(["English", markup, f"{markup}!"])
    expect(page.locator("#reader bdi.web")).to_have_text("javascript:alert(1)")
    injected = page.locator("main img, dialog img, body script, b, i, a:not([href^='?']):not(.skip)")
    assert (injected.count(), page.title()) == (0, f"zebra {markup} – clir")
    for name in "lang", "only", "where", "pin", "doc", "offset":
        visit(page, q="zebra", **{name: "<img>"})
        expect(page.locator(".notice")).to_contain_text("<img>")
        assert injected.count() == 0


def test_it_can_be_used_by_keyboard_alone(page):
    visit(page)
    expect(page.locator(".welcome")).to_be_visible()
    page.keyboard.type("riv")
    expect(page.locator("#completions li").first).to_have_text("river")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    page.keyboard.type("bank\n")
    press_tab_until(page, german := page.get_by_role("checkbox", name="German"))
    page.keyboard.press("Space")
    expect(page.locator("#status")).to_have_text("2 good matches")
    expect(german).to_be_focused()
    press_tab_until(page, page.get_by_text("Translations"))
    page.keyboard.press("Enter")
    press_tab_until(page, pin := page.get_by_role("button", name="Ban Bank"))
    page.keyboard.press("Enter")
    expect(pin).to_have_attribute("aria-pressed", "true")
    expect(pin).to_be_focused()
    press_tab_until(page, hit := page.get_by_role("link", name="Hochwasser"))
    page.keyboard.press("Enter")
    expect(page.locator(".original mark")).to_have_text(["Fluss", "Ufer"])
    page.keyboard.press("Escape")
    expect(hit).to_be_focused()
    page.wait_for_url(lambda url: "doc=" not in url)
    page.keyboard.press("/")
    expect(page.locator("#query")).to_be_focused()


def test_arabic_runs_from_the_right_and_chinese_is_marked_as_such(page):
    visit(page, q="river", lang="en")
    # It begins with Latin letters, so a guess from its text would be wrong.
    first, last = page.locator(".snippet[lang=ar]").evaluate(EDGES, ["NASA", "كبير"])
    assert first > last
    expect(page.locator(".snippet[lang=zh] mark")).to_have_text("河流")
    page.get_by_role("link", name="نهر").click()
    expect(page.locator(".original[dir=ltr]")).to_have_text("Photo by Ann.")
    expect(page.locator(".translated").last).to_have_text("NASA picture river كبير.")
    page.get_by_role("button", name="Close").click()
    page.fill("#query", "نهر")
    expect(page.locator("#query")).to_have_css("direction", "rtl")


@pytest.mark.parametrize(("scheme", "behind"), [("light", "rgb(251, 250, 247)"), ("dark", "rgb(21, 24, 28)")])
def test_it_is_legible_on_a_phone_in_light_and_dark(page, scheme, behind):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 320, "height": 640})
    visit(page, q="river bank zebra", lang="en", pin="bank=de:Ufer")
    expect(page.locator("html")).to_have_css("background-color", behind)
    page.get_by_text("Filters", exact=True).click()
    page.get_by_text("Translations").click()
    expect(page.locator(".chip.pinned")).to_contain_text("Ufer")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    page.get_by_role("link", name="Hochwasser").click()
    expect(page.locator(".translated mark").first).to_be_visible()
    assert page.locator("#reader-body").evaluate("body => body.scrollWidth") <= 320
    assert page.evaluate(CONTRAST) >= 4.5


def test_no_hits_and_mistakes_offer_a_way_out(page):
    for where, heading in ("date=1900", "No document matches"), ("colour=red", "That cannot be searched"):
        visit(page, q="river", lang="en", where=where)
        expect(page.locator(".notice h2")).to_have_text(heading)
        page.get_by_role("link", name="Lift the filters").click()
        expect(page.locator("#status")).to_have_text("7 good matches")
    visit(page, q="river", doc="de:gone")
    expect(page.locator("#reader")).to_contain_text("It may have been deleted")


def test_waiting_and_failures_say_what_to_do(page):
    held = []
    page.route("**/api/search?*", lambda route: held.append(route))
    visit(page, q="river", lang="en")
    expect(page.locator("#status")).to_contain_text("You can wait, or type another query")
    held.pop().abort()
    expect(page.locator(".notice")).to_contain_text("Check your connection")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#status")).to_contain_text("earching")
    held.pop().fulfill(status=503, json={"error": "the server is busy."})
    expect(page.locator(".notice")).to_contain_text("The server cannot answer now")
    page.unroute("**/api/search?*")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#status")).to_have_text("7 good matches")


def test_a_token_is_asked_for_once(page, in_thread, archive):
    page.goto(in_thread(Engine.open(archive / "index"), Access(token="0123456789abcdef")).url + "?q=loan&lang=en")
    for heading, token in ("This archive needs a token", "wrong"), ("That token is wrong", "0123456789abcdef"):
        expect(page.locator(".notice h2")).to_have_text(heading)
        page.keyboard.type(f"{token}\n")
    expect_hits(page, "money")
    page.reload()
    expect_hits(page, "money")
    expect(page.locator("#status")).to_contain_text("no table leads there: Arabic, Chinese, German, Spanish")


def test_a_hit_links_to_its_copies_and_its_other_sections(page, in_thread, write, tmp_path):
    prose = " ".join(f"The keeper of lock {number} opens the sluice at dawn." for number in range(300))
    for name in "guide.md", "copy.md":
        write(f"files/{name}", f"# Locks\n\n{prose}\n\n# Weirs\n\n{prose.replace('lock', 'weir')}")
    build_index(tmp_path / "files", sync=True, index=tmp_path / "index")
    page.goto(f"{in_thread(Engine.open(tmp_path / 'index')).url}?q=sluice")
    expect(page.locator("#hits li")).to_have_count(1)
    expect(page.locator("#hits li")).to_contain_text("More in this file:")
    own = page.locator("#hits h2 a").get_attribute("data-key")
    page.get_by_role("link", name="English (a copy)").click()
    assert {key[3:].partition("#")[0] for key in [own, *state_of(page)["doc"]]} == {"guide.md", "copy.md"}


def test_it_says_when_nothing_good_was_found_and_can_hide_weak_matches(page):
    visit(page, q="chocolate loan", lang="en", only="en")
    expect(page.locator(".notice h2")).to_have_text("Nothing good was found")
    expect(page.locator(".notice")).to_contain_text("No document has chocolate.")
    expect(page.locator("#hits .shortfall > *")).to_have_text(["Weak match", "Lacks chocolate"])

    visit(page, q="river loan -walk", lang="en")
    expect(page.locator("#notice")).to_have_text("Documents with “walk” are left out, in every language.")
    page.get_by_role("link", name="Show only those").click()
    expect(page.locator("#status")).to_have_text("2 good matches Show weak matches too")
    expect(page.locator("#hits li")).to_have_count(2)


def test_an_unclear_query_is_taken_to_be_in_the_browser_s_language(browser, served):
    for locale, detected in ("de-AT", "Deutsch (erkannt)"), ("en-GB", "English (detected)"):
        with browser.new_context(base_url=served.url, locale=locale) as context:
            page = context.new_page()
            visit(page, q="Bank")
            expect(page.locator("#lang option:checked")).to_have_text(detected)


def test_a_foreign_hit_has_its_marks_labelled_and_its_title_glossed(page, in_thread, archive, tmp_path):
    report = {"id": "a", "title": "Der Regen am Fluss", "text": "Das Wasser steht am Ufer."}
    build_index([report], lang="de", index=tmp_path)
    page.goto(f"{in_thread(Engine.open(tmp_path, archive / 'models')).url}?q=water+bank&lang=en")
    expect(page.locator(".snippet ruby")).to_have_text(["Wasserwater", "Uferbank"])
    expect(page.locator(".meaning.of-title")).to_have_text("rain river")
    visit(page, q="river", lang="en", only="es")
    expect(page.locator(".meaning.of-snippet")).to_contain_text("the river")


def test_commands_are_read_as_in_the_file_and_keep_their_order_in_arabic(page, in_thread, archive, tmp_path):
    rules = "table inet filter {\n    # let the river through\n    tcp dport 22 accept\n}"
    build_index({"a": f"Der Fluss steht in /etc/fluss.conf.\n{rules}"}, lang="de", index=tmp_path)
    build_index({"b": "صورة نهر في /etc/x ثم --force هنا"}, lang="ar", index=tmp_path)
    url = in_thread(Engine.open(tmp_path, archive / "models")).url
    page.goto(f"{url}?q=river&lang=en&doc=de:a")
    expect(page.locator(".translated")).to_have_text([re.compile(r"^river .*/etc/fluss\.conf\.$")])
    assert page.locator(".original").last.inner_text() == rules
    page.goto(f"{url}?q=river&lang=en&doc=ar:b")
    expect(page.locator(".translated")).to_be_visible()
    for text in page.locator(".snippet[lang=ar]"), page.locator(".original"):
        slash, etc, dashes, force = text.evaluate(EDGES, ["/", "etc", "--", "force"])
        assert dashes < force < slash < etc


def test_each_translation_says_what_it_means_and_another_can_be_given(page):
    visit(page, q="river", lang="en", only="de")
    page.get_by_text("Translations").click()
    expect(page.get_by_role("button", name="Pin Fluss", exact=True)).to_have_text("Flussriver")
    box = page.get_by_label("Another translation of river")
    box.fill("Gans")
    box.press("Enter")
    expect(page.locator(".complaint")).to_have_text("No document has Gans.")
    box.fill("Brücke")
    box.press("Enter")
    expect_hits(page, "book")
    expect(page.locator(".chip.pinned")).to_contain_text("Brückebridge")
    expect(page.get_by_role("button", name="Pin Fluss", exact=True)).to_be_visible()


def test_a_pin_is_kept_and_shown_while_its_word_is_in_the_query(page):
    visit(page, q="river bank", pin="bank=de:Ufer")
    pinned = page.get_by_role("link", name="Lift bank = Ufer (German)")
    expect(pinned).to_be_visible()
    page.select_option("#lang", label="English")
    page.fill("#query", "BANK, rain")
    page.press("#query", "Enter")
    expect(page.locator("#hits h2").first).to_have_text("Hochwasser")
    page.get_by_text("Translations").click()
    expect(page.locator(".chip.pinned")).to_contain_text("Ufer")
    expect(pinned).to_be_visible()
    page.fill("#query", "embankment")
    page.press("#query", "Enter")
    expect(pinned).to_be_hidden()
    assert state_of(page) == {"q": ["embankment"], "lang": ["en"]}


def test_folders_are_a_tree_and_several_values_of_a_field_can_be_ticked(page, in_thread, write, tmp_path):
    names = "Law/2020/a.md", "Law/2021/b.md", "Law/c.txt", "x|y/d.txt", "x|y/e.html", "x|y/f.txt"
    for number, name in enumerate(names):
        write(f"files/{name}", f"The river, take {number}.")
    build_index(tmp_path / "files", lang="en", sync=True, index=tmp_path / "index")
    page.goto(f"{in_thread(Engine.open(tmp_path / 'index')).url}?q=river")
    folders = page.get_by_role("group", name="Folder").locator("label")
    expect(folders).to_have_text(["Law3", "x|y3"])
    for name, count in ("Law", 3), ("x|y", 6), ("2021", 4), ("text", 2), ("html", 3):
        box = page.get_by_role("checkbox", name=re.compile(f"^{re.escape(name)} "))
        box.check()
        expect(page.locator("#status")).to_contain_text(f"{count} good match")
        expect(box).to_be_focused()
    assert state_of(page)["where"] == ['path="x|y/"*|Law/2021/*', "type=text|html"]
    # No match is left in it, but it can still be unticked.
    page.get_by_role("checkbox", name="Law/2021").click()
    expect(page.locator("#conditions")).to_have_text('type=text|html ×path="x|y/"* ×')


def test_on_a_phone_the_hits_come_first_and_a_title_is_whole(page, markup):
    page.set_viewport_size({"width": 360, "height": 640})
    visit(page, q="river bank", lang="en")
    expect(page.locator("#filters")).to_be_visible()
    first = page.locator("#hits h2 a").first
    assert first.bounding_box()["y"] < 220
    page.focus("#query")
    assert press_tab_until(page, first) <= 6
    visit(page, q="zebra", lang="en", only="en")
    page.get_by_role("link", name=markup).first.click()
    expect(page.locator("#reader-title")).to_have_text(markup)
    assert page.locator("#reader-title").evaluate("title => title.scrollHeight <= title.clientHeight")


def test_going_back_is_as_on_any_site(page):
    page.set_viewport_size({"width": 900, "height": 400})
    visit(page, q="zebra", lang="en", only="en")  # since a foreign hit grows when its gloss arrives
    page.fill("#query", "train")
    page.press("#query", "Enter")
    hit = page.locator("#hits h2 a").nth(7)
    hit.click()
    scroll = page.evaluate("scrollY")
    text = page.locator(".original").bounding_box()
    # The drag starts past the end of the line, since what lies at a place within it depends on the font.
    page.mouse.move(text["x"] + text["width"] - 10, text["y"] + 10)
    page.mouse.down()
    page.mouse.move(2, text["y"] + 10, steps=5)
    page.mouse.up()
    assert (page.locator("#reader").is_visible(), page.evaluate("getSelection().toString()") != "") == (True, True)
    page.get_by_role("button", name="Close").click()
    expect(hit).to_be_focused()
    assert page.evaluate("scrollY") == scroll > 0

    page.get_by_role("link", name="Next").scroll_into_view_if_needed()
    scroll = page.evaluate("scrollY")
    page.get_by_role("link", name="Next").dispatch_event("click")  # a real click may scroll once more
    expect(page.locator("#pages")).to_contain_text("Page 2")
    assert page.evaluate("scrollY") == 0
    page.go_back()
    expect(page.locator("#pages")).to_contain_text("Page 1")
    assert page.evaluate("scrollY") == scroll
    page.go_back()
    expect(page.locator("#query")).to_have_value("zebra")
    expect(page.locator("#reader")).to_be_hidden()


def test_a_ban_leaves_what_has_been_typed_since(page):
    visit(page, q="bank", lang="en", only="de")
    page.get_by_text("Translations").click()
    page.fill("#query", "bank of the")
    page.get_by_role("button", name="Ban Ufer").click()
    expect_hits(page, "Kredite")
    expect(page.locator("#query")).to_have_value("bank of the")


def test_the_keys_of_an_input_method_neither_search_nor_choose_a_completion(page):
    visit(page, lang="zh")
    expect(page.locator(".welcome")).to_be_visible()
    browser = page.context.new_cdp_session(page)
    browser.send("Input.imeSetComposition", {"text": "河", "selectionStart": 1, "selectionEnd": 1})
    expect(page.locator("#completions li")).to_have_text(["河流"])
    for key in "ArrowDown", "Enter":
        browser.send("Input.dispatchKeyEvent", {"type": "keyDown", "key": key, "windowsVirtualKeyCode": 229})
    expect(page.locator("#completions li")).to_have_attribute("aria-selected", "false")
    browser.send("Input.insertText", {"text": "河流"})
    # Safari sends the key that settles the text only now.
    browser.send(
        "Input.dispatchKeyEvent", {"type": "keyDown", "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 229}
    )
    assert (page.input_value("#query"), "q" in state_of(page)) == ("河流", False)
    page.keyboard.press("Enter")
    expect(page.locator("#hits")).to_contain_text("河流很长")


def test_its_own_words_are_in_the_browser_s_language(browser, served):
    for locale, button, direction in ("ar-EG", "بحث", "rtl"), ("ja", "検索", "ltr"), ("fi", "Search", "ltr"):
        with browser.new_context(base_url=served.url, locale=locale) as context:
            page = context.new_page()
            visit(page, q="river", lang="en")
            expect(page.locator("#hits li")).to_have_count(7)
            expect(page.locator("#search button")).to_have_text(button)
            expect(page.locator("html")).to_have_attribute("dir", direction)
            assert ("good matches" in page.inner_text("#status")) == (locale == "fi")


def test_every_file_of_words_has_just_what_the_page_says():
    folder = Path(clir.__file__).parent / "server" / "page"
    scripts = "".join(path.read_text("utf-8") for path in folder.glob("*.js"))
    said = set(re.findall(r'\bsay(?:With)?\(\s*"([^"]*)"', scripts))
    said |= set(re.findall(r'(?:data-say>|placeholder="|aria-label=")([^<"]*)', (folder / "index.html").read_text()))
    files = list(folder.glob("words.*.json"))
    assert len(files) == 7
    for path in files:
        words = json.loads(path.read_text("utf-8"))
        assert words.keys() == said
        assert [key for key in words if set(re.findall(r"{\d}", key)) != set(re.findall(r"{\d}", words[key]))] == []
