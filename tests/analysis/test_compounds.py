import numpy as np
import pytest

from clir import Query
from clir.analysis.analyser import analyser_for
from clir.analysis.compounds import Compounds
from clir.analysis.strings import Strings


def parts(word, counts, lang="de"):
    analyser = analyser_for(lang)
    terms, totals = zip(*sorted((analyser.term(known), count) for known, count in counts.items()), strict=True)
    compounds = Compounds(analyser, [(Strings.of(terms), np.array(totals))])
    return [part.word for part in compounds.parts(analyser.tokens(word)[0])]


@pytest.mark.parametrize(
    ("word", "counts", "expected"),
    [
        ("Seitenumbruch", {"Seite": 5, "Umbruch": 2}, ["Seiten", "umbruch"]),
        ("Arbeitsblatt", {"Arbeit": 5, "Blatt": 5, "Arbeitsblatt": 4}, ["Arbeits", "blatt"]),
        ("Arbeitsblatt", {"Arbeit": 500, "Blatt": 4, "Arbeitsblatt": 4}, []),
        ("Arbeitsblatt", {"Arbeit": 500, "Blatt": 500, "Arbeitsblatt": 101}, []),
        ("Arbeitsblatt", {"Arbeit": 5}, []),
        ("Staubecken", {"Stau": 2, "Becken": 2, "Staub": 9, "Ecken": 9}, ["Staub", "ecken"]),
        ("Datenbankfeld", {"Datenbank": 2, "Daten": 9, "Bank": 9, "Feld": 3}, ["Daten", "bank", "feld"]),
        ("Durchmesser", {"durch": 9, "Messer": 9}, []),
    ],
)
def test_a_word_is_split_where_both_parts_are_commoner_than_it_is(word, counts, expected):
    assert parts(word, counts) == expected


def test_an_ending_is_no_part():
    assert parts("navigating", {"navig": 9, "ating": 9}, "en") == []


@pytest.fixture
def engine(engine_of):
    documents = {"en": {"both": "page break", "one": "page number", "other": "cat food"}}
    return engine_of(documents, {("en", "de"): [("page", "Seite"), ("break", "Umbruch"), ("cat", "Katze")]})


def test_the_parts_of_an_unknown_compound_are_translated_as_separate_words(engine):
    hits = engine.search("Seitenumbruch", lang="de")
    assert hits.ids == ["both", "one"]
    assert [word.word for word in hits[0].explanation.words] == ["Seitenumbruch", "Seiten", "umbruch"]
    assert len(hits.translations["en"].readings[0].words) == 1


def test_a_pinned_compound_is_searched_for_only_as_it_was_pinned(engine):
    assert engine.search(Query("Seitenumbruch", pins={"Seitenumbruch": "en:food"}), lang="de").ids == ["other"]


@pytest.mark.parametrize("settings", [{"translation.variant_weight": 0}, {"translation.method": "best"}])
def test_only_psq_with_variants_splits(engine, settings):
    translation = engine.with_settings(settings).translate("Seitenumbruch", lang="de", to="en")
    assert [word.word for word in translation.words] == ["Seitenumbruch"]
