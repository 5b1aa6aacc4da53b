from random import Random

import pytest

LETTERS = dict(zip("bdklmnrtaiou", "бдклмнртаиоу", strict=True))
WITHOUT_PARAPHRASES = {"translation.paraphrase_weight": 0}


def in_cyrillic(word):
    return "".join(LETTERS[letter] for letter in word)


def made_up_names(count):
    random = Random(0)
    syllables = [consonant + vowel for consonant in "bdklmnrt" for vowel in "aiou"]
    return ["".join(random.choices(syllables, k=3)) + random.choice("bdklmnrt") for _ in range(count)]


def weights(engine, word, lang, to):
    (translated,) = engine.translate(word, lang=lang, to=to).words
    return {option.word: option.weight for option in translated.alternatives if not option.is_absent}


def test_a_variant_stays_behind_a_sure_translation_however_light_that_is(engine_of):
    bitext = [("ledger", "Hauptbuch"), *[("journal", "Hauptbuch")] * 4]
    documents = {"de": {"guess": "Ledgerband", "sure": "Hauptbuch"}}
    engine = engine_of(documents, {("en", "de"): bitext}, WITHOUT_PARAPHRASES)
    assert engine.search("ledger", lang="en").ids[0] == "sure"


def test_a_term_that_the_table_knows_as_something_else_is_hardly_a_variant(engine_of):
    bitext = [("drive", "Fahrt"), *[("danger", "Gefahrt")] * 100]
    engine = engine_of({"de": {"a": "Gefahrt", "b": "Abfahrt"}}, {("en", "de"): bitext}, WITHOUT_PARAPHRASES)
    variants = weights(engine, "drive", "en", "de")
    assert variants["Gefahrt"] < variants["Abfahrt"] / 4


def test_a_term_far_commoner_than_the_translation_is_hardly_its_variant(engine_of):
    documents = {"de": {"sure": "Fahrt", "common": "Auffahrt " * 30, "rare": "Hinfahrt"}}
    variants = weights(engine_of(documents, {("en", "de"): [("drive", "Fahrt")]}), "drive", "en", "de")
    assert variants["Auffahrt"] < variants["Hinfahrt"] / 4


def test_a_rare_word_borrows_the_translation_of_a_known_word_that_holds_it(engine_of):
    engine = engine_of({"en": {"a": "library", "b": "cat"}}, {("en", "de"): [("library", "Stadtbibliothek")]})
    assert engine.search("Bibliothek", lang="de").ids == ["a"]


@pytest.mark.parametrize(("written", "is_guessed"), [("chocolate", False), ("Chocolate", True)])
def test_an_ordinary_word_gets_no_variants_though_a_small_pair_lacks_it(engine_of, written, is_guessed):
    bitexts = {("en", "de"): [(written, "Schokolade")] * 60, ("en", "es"): [("river", "río")]}
    engine = engine_of({"es": {"a": "chocolatey"}}, bitexts, WITHOUT_PARAPHRASES)
    assert bool(engine.search("chocolate", lang="en")) == is_guessed


def test_a_cognate_is_found_by_the_ending_that_the_stemmer_takes_off(engine_of):
    documents = {"bg": {"cognate": "докамуданал", "other": "ракамудо"}}
    lessons = [(name, in_cyrillic(name)) for name in made_up_names(900)]
    engine = engine_of(documents, {("en", "bg"): lessons}, {"translation.variant_weight": 0})
    assert engine.search("dokamudanal", lang="en").ids == ["cognate"]


QUOTING = [("cake", "торт"), ("cake", "day"), *[("day", "день")] * 30]


def test_a_word_of_the_query_s_language_inside_a_document_is_no_translation(engine_of):
    engine = engine_of({"ru": {"quote": "day", "cake": "торт"}}, {("en", "ru"): QUOTING})
    assert engine.search("cake", lang="en").ids == ["cake"]
    assert "quote" in engine.search("day", lang="en").ids


def test_a_translation_may_have_the_letters_of_another_word_in_the_same_script(engine_of):
    bitext = [("poison", "Gift"), *[("gift", "Geschenk")] * 30]
    assert engine_of({"de": {"a": "Gift"}}, {("en", "de"): bitext}).search("poison", lang="en").ids == ["a"]


def test_a_faint_translation_does_not_satisfy_a_required_word(engine_of):
    bitext = [*[("cake", "Kuchen")] * 50, *[("cake", "Stück")] * 3, *[("piece", "Stück")] * 200]
    settings = {"lexicon": {"iterations": 1, "agreement": False}, "query": {"syntax": True}}
    settings["translation"] = {"rerank": False, "paraphrase_weight": 0}
    engine = engine_of({"de": {"a": "Stück"}}, {("en", "de"): bitext}, settings)
    assert engine.search("cake", lang="en").ids == ["a"]
    assert not engine.search("+cake", lang="en")


def test_all_that_is_searched_for_is_listed_on_request(engine_of):
    compounds = [f"{first}bibliothek" for first in ("Staats", "Stadt", "Schul", "Fach")]
    documents = {"de": {word: word for word in compounds}}
    engine = engine_of(documents, {("en", "de"): [("library", "Bibliothek")]}, {"translation.candidates": 2})
    listing = engine.with_settings({"translation.list_all": True})
    assert len(weights(engine, "library", "en", "de")) == 2
    assert set(weights(listing, "library", "en", "de")) == set(compounds)
    assert listing.search("library", lang="en").ids == engine.search("library", lang="en").ids
