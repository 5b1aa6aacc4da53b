"""Phrases, required and excluded words, operators and conditions in a query."""

import pytest

from clir import Engine, build_index, train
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
        ("river NOT bank", "d3 e3"),
        ("river –bank", "d3 e3"),
        ("river AND bank", "d1 d2 e1 e2 e4"),
        ('"river bank" OR owl', "d1 d3 e1 e3"),
        ("river AND bank NOT owl", "d1 d2 e1 e2 e4"),
        *(
            (f"{opening}river bank{closing}", "d1 e1")
            for opening, closing in ("„“", "«»", "»«", "””", "「」", "‘’", "''")
        ),
        ("« river bank »", "d1 e1"),
    ],
)
def test_clauses_hold_in_every_language(engine_of, text, expected):
    engine = engine_of(DOCUMENTS, {("en", "de"): PAIRS}, {"query.syntax": True})
    hits = engine.search(text, lang="en", least_coverage=0)
    assert (sorted(hits.ids), hits.total) == (expected.split(), len(expected.split()))
    assert sorted(engine.run({"1": text}, lang="en")["1"].ids) == expected.split()


def test_by_default_a_query_is_plain_text(engine_of):
    engine = engine_of(DOCUMENTS, {("en", "de"): PAIRS})
    assert engine.search('"river bank" -owl', lang="en").ids == engine.search("river bank owl", lang="en").ids


@pytest.mark.parametrize(
    "text",
    [
        "C++ and Wi-Fi",
        "at -5 degrees",
        'a 3" nail',
        "this - that",
        "1 + 1",
        '""',
        "it's Ann's",
        "--force",
        "std::sort",
        "http://a.example",
        "at 10:30",
        "this or that",
    ],
)
def test_ordinary_punctuation_is_no_syntax(text):
    assert not has_syntax(text)


def searched(engine, text):
    results = engine.search(text, lang="en")
    return sorted(results.ids), " ".join(results.notes)


def test_one_of_several_alternatives_is_a_good_match(engine_of):
    engine = engine_of(DOCUMENTS, {("en", "de"): PAIRS}, {"query.syntax": True})
    results = engine.search("owl OR bank", lang="en")
    assert (results.total, {(hit.coverage, hit.missing) for hit in results}) == (8, {(1, ())})


def test_an_option_or_a_keyword_that_the_documents_write_so_is_text(engine_of):
    texts = {
        "a": "run uname -r",
        "b": "find -name x",
        "c": "a column is NOT NULL",
        "d": "find a column",
        "e": "find it",
    }
    engine = engine_of({"en": texts}, settings={"query.syntax": True})
    assert searched(engine, "uname -r") == (["a"], "")
    assert searched(engine, "find -name") == (["b", "d", "e"], "")
    assert searched(engine, "column NOT NULL") == (["c", "d"], "")
    assert searched(engine, "find -column") == (["b", "e"], "Documents with “column” are left out, in every language.")


def test_a_field_filters_and_anything_else_that_is_not_obeyed_is_pointed_out(engine_of):
    records = [
        {"id": kind.replace(" ", ""), "text": "river", "type": kind, "year": 2000 + n}
        for n, kind in enumerate(["mail", "pdf", "a b"])
    ]
    engine = engine_of({"en": records}, settings={"query.syntax": True})
    assert searched(engine, "type:mail river") == (["mail"], "Only documents with type=mail are searched.")
    for text, ids in {
        "river -type:mail": ["ab", "pdf"],
        "river type:mail OR type:pdf": ["mail", "pdf"],
        'river type:"a b"': ["ab"],
        "river year:>=2001": ["ab", "pdf"],
    }.items():
        assert searched(engine, text)[0] == ids
    for text, note in {
        "river colour:red": "No document has the field colour",
        "type:mail": "no word to search for",
        "riv*": "no wildcard",
        '"river bank': "not closed",
        "(river OR lake) bank": "Brackets do not group",
        "river OR type:mail": "OR joins only",
    }.items():
        assert note in searched(engine, text)[1]


def test_each_word_of_a_phrase_needs_its_own_unless_a_compound_translates_both(engine_of):
    pairs = [("system", "System"), ("page", "Seite"), ("page break", "Seitenumbruch"), ("boot loader", "Lader")] * 3
    texts = {"one": "System", "two": "System und System", "page": "Seite", "both": "Seitenumbruch", "loader": "Lader"}
    engine = engine_of({"de": texts}, {("en", "de"): pairs}, {"query.syntax": True})
    phrases = '"system system"', '"page break"', '"boot loader"'
    assert [engine.search(text, lang="en").ids for text in phrases] == [["two"], ["both"], []]


def test_an_excluded_word_is_also_excluded_as_it_was_typed_in_other_languages(engine_of):
    pairs = [("password", "Passwort"), *[("user", "Benutzer"), ("the word user", "das Wort user")] * 300]
    texts = {"a": "Passwort", "b": "Passwort für den user", "c": "Passwort für Benutzer"}
    engine = engine_of({"de": texts}, {("en", "de"): pairs}, {"query.syntax": True})
    assert engine.search("password -user", lang="en").ids == ["a"]


def test_a_document_is_excluded_by_a_word_in_any_of_its_languages(write, tmp_path):
    german = (
        "Nach drei Tagen Regen ist der Fluss über die Ufer getreten, und die Straßen sind noch immer gesperrt. " * 3
    )
    english = "The owl was sitting in the old tree all night, and nobody in the village could sleep because of it. " * 3
    write("files/mixed.txt", f"{german}\n\n{english}")
    write("files/plain.txt", "Der Fluss ist heute sehr ruhig, und die Kinder spielen wieder draußen am Wasser.")
    build_index(tmp_path / "files", sync=True, index=tmp_path / "index")
    train(("en", "de"), pairs=PAIRS, models=tmp_path / "models")
    engine = Engine.open(tmp_path / "index", tmp_path / "models", {"query.syntax": True})
    assert engine.languages == ("de", "en")
    assert [len(engine.search(text, lang="en")) for text in ("river", "river -owl")] == [2, 1]
