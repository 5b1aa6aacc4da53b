import pytest

from clir import Engine, build_index, train

GERMAN = [("page", "Seite"), ("break", "Pause")] * 30
FRENCH = [("mailing", "envoi"), ("list", "liste"), ("of", "de")] * 30


@pytest.fixture
def engine_with(tmp_path):
    def engine_with(lang, documents, **data):
        train(("en", lang), models=tmp_path / "models", **data)
        build_index(documents, lang=lang, index=tmp_path / "index")
        return Engine.open(tmp_path / "index", tmp_path / "models")

    return engine_with


def first_choices(engine, text, to):
    return [word.alternatives[0].word for word in engine.translate(text, lang="en", to=to).words]


@pytest.mark.parametrize("method", ["psq", "best"])
def test_a_dictionary_s_phrase_is_translated_into_a_compound(engine_with, method):
    documents = {"compound": "x Umbruch", "words": "Seite Pause", "other": "x y"}
    engine = engine_with("de", documents, pairs=GERMAN, dictionary={"page break": "Umbruch"})
    engine = engine.with_settings({"translation.method": method})
    assert first_choices(engine, "page breaks", "de") == ["Umbruch", "Umbruch"]
    assert engine.translate("page breaks", lang="en", to="de").readings[0].words == ("Umbruch",)
    assert engine.search("page breaks", lang="en").ids[0] == "compound"
    assert first_choices(engine, "break page", "de") == ["Pause", "Seite"]


def test_a_phrase_is_learnt_from_sentences_and_matched_by_nearness(engine_with):
    sentences = [
        ("the mailing list is old", "la liste de diffusion est vieille"),
        ("mailing list", "liste de diffusion"),
    ]
    documents = {
        "near": "x x x x liste de diffusion",
        "far": "liste x x x x x diffusion",
        "words": "x x x x x liste envoi",
    }
    documents |= {f"other{n}": "y z" for n in range(20)}
    engine = engine_with("fr", documents, pairs=FRENCH + sentences * 4)
    assert first_choices(engine, "mailing list", "fr") == ["diffusion", "liste"]
    assert engine.search("mailing list", lang="en").ids == ["near", "far", "words"]
    assert first_choices(engine.with_settings({"translation.rerank": False}), "mailing list", "fr")[0] == "envoi"


def test_stop_words_do_not_break_a_phrase(engine_with):
    pairs = [("point", "Punkt"), ("view", "Blick")] * 30
    engine = engine_with("de", {"a": "Sicht", "b": "Punkt Blick"}, pairs=pairs, dictionary={"point of view": "Sicht"})
    assert first_choices(engine, "points of view", "de") == ["Sicht", "Sicht"]


def test_a_phrase_that_the_collection_lacks_leaves_the_words_their_weight(engine_with):
    engine = engine_with("de", {"a": "Seite Pause", "b": "x"}, pairs=GERMAN, dictionary={"page break": "Umbruch"})
    phrase, apart = (engine.search(text, lang="en").scores for text in ("page break", "break page"))
    assert phrase == pytest.approx(apart)


def test_a_phrase_does_not_span_two_queries_or_an_unknown_word(engine_with):
    engine = engine_with("de", {"a": "Umbruch", "b": "Seite Pause"}, pairs=GERMAN, dictionary={"page break": "Umbruch"})
    run = engine.run(
        {"whole": "page break", "first": "page", "second": "break", "apart": "page xyzzy break"}, lang="en"
    )
    sources = {topic: hits.translations["de"].words[0].alternatives[0].source for topic, hits in run.items()}
    assert sources == {"whole": "phrase", "first": "table", "second": "table", "apart": "table"}
