import pytest

PLAIN = {"translation.method": "none"}


def weights(hit):
    return {match.word: match.weight for word in hit.explanation.words for match in word.matches}


def test_without_tables_a_word_finds_its_compounds_below_itself(engine_of):
    engine = engine_of({"de": {"exact": "Techniker", "compound": "Bautechniker", "other": "Bäcker"}})
    exact, compound = engine.search("Techniker", lang="de")
    assert (exact.id, compound.id) == ("exact", "compound")
    assert weights(exact)["Techniker"] == 1 > weights(compound)["Bautechniker"]
    assert engine.with_settings(PLAIN).search("Techniker", lang="de").ids == ["exact"]


def test_without_tables_a_compound_finds_its_parts_below_itself(engine_of):
    documents = {"exact": "Ein neuer Lagerleiter", "parts": "Leiter im Lager", "a": "Lager x y", "b": "Leiter x y"}
    ids = engine_of({"de": documents}).search("Lagerleiter", lang="de").ids
    assert (ids[:2], set(ids[2:])) == (["exact", "parts"], {"a", "b"})


def test_without_tables_a_faint_likeness_counts_for_less_than_an_exact_match(engine_of):
    documents = {"exact": "Hund", "faint": "Logistiktechniker"} | {f"d{n}": f"x{n}" for n in range(50)}
    assert engine_of({"de": documents}).search("Hund Logistikleiter", lang="de").ids == ["exact", "faint"]


def test_a_synonym_is_found_below_the_word_however_sure_the_table_is(engine_of):
    documents = {"en": {"exact": "automobile", "synonym": "car", "other": "cat"}}
    engine = engine_of(documents, {("en", "de"): [("car", "Wagen"), ("automobile", "Wagen")] * 50})
    for settings in {}, {"translation.paraphrase_weight": 1, "translation.rerank": False}:
        assert engine.with_settings(settings).search("automobile", lang="en").ids == ["exact", "synonym"]
    for settings in PLAIN, {"translation.paraphrase_weight": 0}:
        assert engine.with_settings(settings).search("automobile", lang="en").ids == ["exact"]


def test_a_language_with_one_table_gains_from_its_partner_s_other_tables(engine_of):
    german = [("doctor", "Arzt"), ("physician", "Mediziner")]
    documents = {"de": {"synonym": "Mediziner", "other": "Katze"}}
    assert not engine_of(documents, {("en", "de"): german}).search("Arzt", lang="de")
    both = {("en", "de"): german, ("en", "ru"): [("doctor", "врач"), ("physician", "врач")]}
    assert engine_of(documents, both).search("Arzt", lang="de").ids == ["synonym"]


@pytest.mark.parametrize("model", ["positional", "bm25"])
def test_the_plain_baseline_is_the_same_with_tables_as_without(engine_of, model):
    documents, settings = {"en": {"a": "car park", "b": "automobile carpet"}}, PLAIN | {"retrieval.model": model}
    alone, trained = (
        engine_of(documents, bitexts, settings).search("car", lang="en")
        for bitexts in (None, {("en", "de"): [("car", "Wagen"), ("automobile", "Wagen")]})
    )
    assert (trained.ids, trained.scores) == (["a"], alone.scores)
