import pytest

from clir import compare_runs

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def engine(engine_of):
    return engine_of({"de": {"<b>": f"Katze & Hund {MARKUP}"}}, {("en", "de"): [("cat", "Katze")]})


def test_hits_are_a_table_with_their_matches_marked(engine):
    html = engine.search("cat", lang="en")._repr_html_()
    assert "<mark>Katze</mark> &amp; Hund" in html
    assert ("&lt;b&gt;" in html, "<b>" in html) == (True, False)


def test_the_text_of_every_table_stays_text(engine):
    query = f"cat {MARKUP}"
    run = engine.run({"<script>": query}, lang="en")
    compared = compare_runs({"<script>": {"<b>": 1}}, {MARKUP: run, "other": run})
    for shown in engine.search(query, lang="en"), engine.translate(query, lang="en", to="de"), run, compared:
        assert "<table" in shown._repr_html_()
        assert "<script" not in shown._repr_html_()
