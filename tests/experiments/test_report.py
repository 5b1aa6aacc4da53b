import json
import shutil

import pytest

HOSTILE = '<img src=x onerror="document.title=1"> & <b>'
FILES = {
    "ar": "a1\tقطة\na2\tكلب\n",
    "zh": "z1\t猫\nz2\t狗\n",
    "topics": f"1\tcat {HOSTILE}\n2\tdog\n",
    "qrels": "1 0 a1 1\n1 0 z1 1\n2 0 a2 1\n",
    "en-ar": "cat\tقطة\ndog\tكلب\n",
    "en-zh": "cat\t猫\ndog\t狗\n",
}
EXPERIMENT = {
    "title": HOSTILE,
    "collection": {"documents": {"ar": "ar", "zh": "zh"}, "topics": {"en": "topics"}, "qrels": "qrels"},
    "training": {"en-ar": {"dictionary": "en-ar"}, "en-zh": {"dictionary": "en-zh"}},
    "variants": {HOSTILE: {"translation.method": "none"}, "تجربة (1)": {}},
    "grid": {"retrieval.lambda": [0.2, 0.8], "translation.method": ["best", "psq"]},
}
# The left edge on the screen of the first and the last character of an element.
EDGES = """element => [0, element.textContent.length - 1].map(at => {
    const range = document.createRange();
    range.setStart(element.firstChild, at);
    range.setEnd(element.firstChild, at + 1);
    return range.getBoundingClientRect().left;
})"""


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


def test_the_report_works_offline_in_a_browser_and_shows_text_as_text(clir, write, page, tmp_path):
    for name, text in FILES.items():
        write(name, text)
    assert clir("compare", write("e.yaml", json.dumps(EXPERIMENT, ensure_ascii=False)), "--out", "out").status == 0
    alone = shutil.move(tmp_path / "out" / "report.html", tmp_path / "alone.html").as_uri()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(alone)

    assert ([url for url in requests if not url.startswith("data:")], complaints) == ([alone], [])
    assert page.title() == page.inner_text("h1") == page.inner_text("#changes summary") == HOSTILE
    assert f"cat {HOSTILE}" in page.locator("#changes .text").all_inner_texts()
    # One chart of precision and recall, two sweeps, two plots of effects, and the differences of six variants.
    assert page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth > 0)") == [True] * 11
    assert page.locator("#shares tr").nth(1).inner_text().split() == ["baseline", "50.0%", "50.0%"]
    assert "猫" in page.locator("#changes [lang=zh]").all_inner_texts()
    # A name in Arabic runs from the right, with its closing bracket at the left end.
    first, last = page.locator("#table bdi", has_text="تجربة").first.evaluate(EDGES)
    assert first > last

    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_report_says_why_a_topic_failed_and_what_was_read(clir, write, page, tmp_path):
    write("docs", "cat\tKatze Milch\ndog\tHund Knochen\nbird\tVogel\n")
    write("topics", "1\tcat\n2\tcat puppy\n")
    write("qrels", "1 0 cat 1\n2 0 dog 1\n2 0 cat 0\n")
    write("words", "cat\tKatze\nbird\tVogel\n")
    experiment = {
        "collection": {"documents": {"de": "docs"}, "topics": {"en": "topics"}, "qrels": "qrels"},
        "training": {"en-de": {"dictionary": "words"}},
        "baseline": {"feedback.method": "rm3"},
        "variants": {"half": {"training.share": 0.5}},
    }
    assert clir("compare", write("e.yaml", json.dumps(experiment)), "--out", "out").status == 0
    page.goto((tmp_path / "out" / "report.html").as_uri())

    (failure,) = page.locator("#failures > details[open] .failure").all()
    assert failure.locator(".text").inner_text() == "cat puppy"
    ranks, untranslated, feedback = failure.locator("li").all_inner_texts()
    assert (ranks, untranslated) == ("Found 0 of 1 relevant.", "No translation into de: puppy")
    assert "Milch" in feedback
    assert failure.locator(".winner").inner_text().split()[:6] == ["1", "not", "relevant", "cat", "Katze", "Milch"]
    assert failure.locator(".relevant").inner_text().split()[:6] == [
        "not",
        "found",
        "relevant",
        "dog",
        "Hund",
        "Knochen",
    ]
    assert "training, en-de: words (21 bytes)" in page.inner_text("#inputs")
    assert page.locator("#learning img").count() == 1
