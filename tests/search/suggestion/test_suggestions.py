from functools import partial

import pytest

from clir import Engine, build_index, train
from clir.cli.repl.session import Session

PAIRS = [
    ("a cup of tea", "eine Tasse Tee"),
    ("the open sea", "das offene Meer"),
    ("a letter from home", "ein Brief von daheim"),
    ("fill in this form", "dieses Formular ausfüllen"),
    ("the river rose", "der Fluss stieg"),
    ("rich people", "reiche Leute"),
]
OTHER_TEXT = [("and so on and so on and so on", "und so weiter")] * 5000


@pytest.fixture(scope="module")
def session_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("suggestions")
    train(("en", "de"), pairs=PAIRS * 300 + OTHER_TEXT, models=folder / "models")
    build_index(
        {"1": "Tee und Meer und Fluss und ein Brief: er stieg", "2": "Herr Rivel traf Frau Kuechly"},
        lang="de",
        index=folder / "index",
    )
    build_index({"3": "Mr Lettor measured the rainfall"}, lang="en", index=folder / "index")

    def session_of(only="de", models=folder / "models", **settings):
        return Session(Engine.open(folder / "index", models, settings), "en", only, 10)

    return session_of


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("cup of xea", "cup of tea"),
        ("open xea", "open sea"),
        ("a letter form home", "a letter from home"),
        ("  The Rievr, rsoe?", "  The River, rose?"),
        ("Kuehcly", "Kuechly"),
    ],
)
def test_context_chooses_the_correction_and_all_else_stays(session_of, typed, meant):
    assert session_of().suggest(typed) == meant


@pytest.mark.parametrize(
    "typed", ["fill in this form", "the Rivel rose", "the rivel rose", "TEE", "xylophone", "?", "河流"]
)
def test_a_sound_query_and_a_name_that_the_collection_holds_are_left_alone(session_of, typed):
    assert session_of().suggest(typed) is None


def test_only_the_documents_that_are_searched_protect_a_name(session_of):
    assert [session_of(only).suggest("a lettor from home") for only in ("de,en", "de")] == [None, "a letter from home"]


def test_without_models_the_documents_are_the_dictionary(session_of):
    assert session_of("en", None).suggest("Lettor rianfall") == "Lettor rainfall"


def test_offers_can_be_turned_off(session_of):
    assert session_of(repl={"did_you_mean": False}).suggest("open xea") is None


def test_no_correction_is_offered_that_finds_nothing(session_of):
    assert [session_of().suggest(text) for text in ("rich poeple", "the rievr")] == [None, "the river"]


def test_words_that_the_documents_have_only_in_translation_follow_their_own(session_of):
    complete = partial(session_of().engine.complete, lang="en")
    assert [complete(text)[0] for text in ("cup of ", "zebra open ")] == ["tea", "sea"]
    assert [complete(text)[:2] for text in ("the r", "river r")] == [["rainfall", "river"], ["rainfall", "rose"]]
    assert ("rich" in complete("the r"), complete("")) == (False, [])


@pytest.mark.parametrize(("lang", "word"), [("ko", "도서관"), ("am", "መንግሥት"), ("ja", "りんご"), ("fr", "économie")])
def test_a_word_is_completed_though_its_term_is_spelled_otherwise(engine_of, lang, word):
    assert engine_of({lang: {"a": word}}).complete(word[:2], lang=lang) == [word]


ARCHIVE = {
    "en": {
        "a": "Configure the printer. The firewall stops the printer.",
        "b": "The firewall has a price. The price is high.",
        "c": "A firewall, and the price of firmware.",
    },
    "de": {"d": "Die Firma hat einen Drucker."},
    "ja": {"e": "ネットワークの設定"},
}


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("fir", ["firewall", "Firma", "firmware"]),
        ("FIRE", ["firewall"]),
        ('"dru', ['"Drucker']),
        ("pri", ["price", "printer"]),
        ("configure the pri", ["printer", "price"]),
        ("the firewall ", ["stops"]),
        ("ネットワークの設", ["ネットワークの設定"]),
        ("zeb", []),
    ],
)
def test_completions_are_the_archive_s_words_in_any_language_and_the_commonest_is_first(engine_of, typed, words):
    engine = engine_of(ARCHIVE, {("en", "de"): [("the first zebra", "das erste Zebra")]})
    assert engine.complete(typed) == words


def test_a_plain_letter_is_completed_to_an_accented_one_but_not_the_other_way(engine_of):
    engine = engine_of({"fr": {"a": "une école et un echo"}})
    assert (sorted(engine.complete("ec")), engine.complete("éc")) == (["echo", "école"], ["école"])


def test_a_reader_whose_language_has_no_documents_is_offered_words_that_find_some(engine_of):
    pairs = [("river", "Fluss"), ("rivet", "Niete")]
    assert engine_of({"de": {"a": "Fluss"}}, {("en", "de"): pairs}).complete("riv") == ["river"]
