import pytest

NO_VARIANTS = {"translation.variant_weight": 0}


def test_a_translation_is_found_inside_a_compound(engine_of):
    documents = {"de": {"a": "Staatsbibliothek", "b": "Bibliothek", "c": "Staat"}}
    engine = engine_of(documents, {("en", "de"): [("library", "Bibliothek"), ("state", "Staat")]})
    assert engine.search("library", lang="en").ids == ["b", "a"]
    assert engine.with_settings(NO_VARIANTS).search("library", lang="en").ids == ["b"]


def test_an_unknown_compound_borrows_the_translation_of_its_part(engine_of):
    engine = engine_of({"en": {"a": "library", "b": "cat"}}, {("en", "de"): [("library", "Bibliothek")]})
    assert engine.search("Staatsbibliothek", lang="de").ids == ["a"]
    assert not engine.with_settings(NO_VARIANTS).search("Staatsbibliothek", lang="de")


def test_a_synonym_learnt_from_one_pair_reaches_the_table_of_another(engine_of):
    bitexts = {("en", "de"): [("car", "Wagen"), ("automobile", "Wagen")], ("en", "ru"): [("car", "машина")]}
    settings = {"translation.paraphrase_weight": 0.5, "translation.rerank": False}
    engine = engine_of({"ru": {"a": "машина", "b": "кот"}}, bitexts, settings)
    (hit,) = engine.search("automobile", lang="en")
    # The round trip through Wagen has probability 1/2 each way, and p(car | машина) = 1.
    assert hit.explanation.words[0].matches[0].weight == pytest.approx(0.5 * 0.5)
    assert not engine.with_settings({"translation.paraphrase_weight": 0}).search("automobile", lang="en")


def test_a_short_word_is_found_at_either_end_of_a_compound(engine_of):
    documents = {"de": {"first": "Flugbetriebsleiter", "last": "Langstreckenflug", "unrelated": "Fluss"}}
    engine = engine_of(documents, {("en", "de"): [("flight", "Flug")]})
    assert set(engine.search("flight", lang="en").ids) == {"first", "last"}


def test_a_translation_gains_synonyms_from_the_other_tables_of_the_documents_language(engine_of):
    tables = {("sw", "en"): [("gari", "car")], ("en", "de"): [("car", "Auto"), ("automobile", "Auto")]}
    engine = engine_of({"en": {"a": "car", "b": "automobile", "c": "river"}}, tables)
    assert engine.search("gari", lang="sw").ids == ["a", "b"]
    assert engine.with_settings({"translation.paraphrase_weight": 0}).search("gari", lang="sw").ids == ["a"]
