"""The way from a hit to its file, its editions and its other sections, in a browser."""

import pytest
from playwright.sync_api import expect

from clir import Engine, build_index, train, train_auto
from clir.server.access import Access

TOKEN = "0123456789abcdef"
SCRIPT = "<script>document.title = localStorage.length + ' ran'</script>"
NOUNS = {"lock": "Schleuse", "weir": "Wehr", "barge": "Kahn", "harbour": "Hafen", "keeper": "Wärter", "rope": "Seil"}
NOUNS |= {"garden": "Garten", "apple": "Apfel", "tree": "Baum", "spade": "Spaten", "wall": "Mauer", "rose": "Rose"}
LITTLE_WORDS = {"the": "der", "is": "ist", "not": "nicht", "with": "mit", "and": "und"}
PDF = """%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Count 2/Kids[3 0 R 4 0 R]/MediaBox[0 0 400 200]
/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Courier>>>>>>>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/Contents 5 0 R>> endobj
4 0 obj <</Type/Page/Parent 2 0 R/Contents 6 0 R>> endobj
5 0 obj <</Length 43>>stream\nBT/F 10 Tf 9 99 Td(This is about otters)Tj ET\nendstream endobj
6 0 obj <</Length 43>>stream\nBT/F 10 Tf 9 99 Td(This is about herons)Tj ET\nendstream endobj
trailer<</Root 1 0 R>>"""


def book(nouns, lang):
    sections = []
    for anchor, own in ("first", nouns[:3]), ("second", nouns[3:]):
        lines = [f"the {own[n % 3]} is not with the {own[n // 3 % 3]} and the {n} {own[0]} ." for n in range(100)]
        text = " ".join(lines)
        if lang == "de":
            text = " ".join((NOUNS | LITTLE_WORDS).get(word, word) for word in text.split())
        sections.append(f'<h2 id="{anchor}">{len(sections) + 1}. {text.split()[1]}</h2><p>{text}</p>')
    return f"<!doctype html><title>{nouns[0]}</title>{SCRIPT}{''.join(sections)}"


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    files = {
        "birds.pdf": PDF,
        "drawing.svg": f'<svg xmlns="http://www.w3.org/2000/svg">{SCRIPT}<text>kingfisher</text></svg>',
    }
    for name, nouns in ("river", list(NOUNS)[:6]), ("garden", list(NOUNS)[6:]):
        files |= {f"{lang}/{name}.html": book(nouns, lang) for lang in ("en", "de")}
    files["mail.eml"] = "From: ann@example.org\nSubject: Moorhen\nContent-Type: text/html\n\n" + SCRIPT
    for name, content in files.items():
        path = folder / "files" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, "utf-8")
    stores = {"index": folder / "index", "models": folder / "models"}
    build_index(folder / "files", lang=["en", "de"], sync=True, index=stores["index"])
    train(("en", "de"), dictionary=NOUNS | LITTLE_WORDS, models=stores["models"])
    train_auto(fetch=False, **stores)
    return Engine.open(*stores.values())


@pytest.mark.parametrize("token", [None, TOKEN])
def test_a_click_opens_the_original_at_its_section_and_none_of_its_scripts_runs(page, in_thread, engine, token):
    page.goto(f"{in_thread(engine, Access(token=token)).url}?q=rope&lang=en")
    if token:
        page.fill("#token", token)
        page.keyboard.press("Enter")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the original").first.click()
    original = opened.value
    expect(original.locator("h2:target")).to_have_text("2. harbour")
    assert (original.title(), original.evaluate("origin"), TOKEN in original.url) == ("lock", "null", False)


def test_a_page_of_a_pdf_is_linked_and_what_a_browser_could_run_is_only_saved(page, in_thread, engine):
    client = in_thread(engine)
    page.goto(f"{client.url}?q=herons&lang=en")
    link = page.get_by_role("link", name="Open the original").first
    expect(link).to_have_attribute("href", "api/file?id=birds.pdf%23page%3D2&lang=en#page=2")
    pdf = client.ask("api/file", id="birds.pdf#page=2")
    assert (pdf.text, pdf.headers["content-type"]) == (PDF, "application/pdf")
    for name in "drawing.svg", "mail.eml":
        headers = client.ask("api/file", id=name).headers
        assert headers["content-disposition"] == f"attachment; filename*=UTF-8''{name}"
        assert headers["content-security-policy"].startswith("sandbox;")


def test_a_hit_leads_to_its_other_edition_which_stands_beside_the_reader_s_own(page, in_thread, engine):
    page.goto(f"{in_thread(engine).url}?q=barge&lang=en")
    page.locator("#hits li").first.get_by_role("link", name="German").click()
    expect(page.locator(".heads")).to_have_text("GermanEnglish its own edition")
    expect(page.locator(".original mark").first).to_have_text("Kahn")
    expect(page.locator(".translated mark").first).to_have_text("barge")
    page.get_by_role("link", name="Next: 2. Hafen").click()
    expect(page.locator(".translated").first).to_contain_text("2. harbour")
    page.get_by_role("link", name="its own edition").click()
    expect(page.locator(".original").first).to_contain_text("2. harbour")
    page.keyboard.press("Escape")
    page.wait_for_url(lambda url: "doc=" not in url)
    page.go_back()
    assert page.url == "about:blank"
