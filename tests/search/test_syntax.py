"""Phrases, and required and excluded words."""

import pytest

from clir.formats.query_syntax import has_syntax

DOCUMENTS = {
    "en": {"e1": "the river bank", "e2": "a bank by the river", "e3": "river owl", "e4": "bank of the rivers"},
    "de": {"d1": "Ufer am Fluss", "d2": "Fluss a b c d e f g h Ufer", "d3": "Fluss Eule", "d4": "Ufer"},
}
PAIRS = [("river", "Fluss"), ("bank", "Ufer"), ("owl", "Eule")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"river bank"', "d1 e1"),
        ("“bank of the river”", "d1 e4"),
        ("river +bank", "d1 d2 d4 e1 e2 e4"),
        ("+river +bank", "d1 d2 e1 e2 e4"),
        ("river -owl -bank", ""),
        ("river -bank", "d3 e3"),
        ('river -"river bank"', "d2 d3 e2 e3 e4"),
        ("owl +zebra", ""),
        ("owl -zebra", "d3 e3"),
    ],
)
def test_clauses_hold_in_every_language(engine_of, text, expected):
    engine = engine_of(DOCUMENTS, {("en", "de"): PAIRS}, {"query.syntax": True})
    hits = engine.search(text, lang="en")
    assert (sorted(hits.ids), hits.total) == (expected.split(), len(expected.split()))
    assert sorted(engine.run({"1": text}, lang="en")["1"].ids) == expected.split()


def test_by_default_a_query_is_plain_text(engine_of):
    engine = engine_of(DOCUMENTS, {("en", "de"): PAIRS})
    assert engine.search('"river bank" -owl', lang="en").ids == engine.search("river bank owl", lang="en").ids


@pytest.mark.parametrize("text", ["C++ and Wi-Fi", "at -5 degrees", 'a 3" nail', "this - that", "1 + 1", '""'])
def test_ordinary_punctuation_is_no_syntax(text):
    assert not has_syntax(text)
