import pytest

from clir.alignment.units import Units
from clir.analysis.analyser import analyser_for
from clir.analysis.corpus import CorpusBuilder


def units_of(texts, lang, preset=None):
    """Each text's term ids, and its owners."""
    builder = CorpusBuilder(analyser_for(lang, "whitespace"))
    builder.add(texts)
    units = Units.of(*builder.finish(), analyser_for(lang, preset))
    spans = list(map(slice, units.corpus.offsets, units.corpus.offsets[1:]))
    return [units.corpus.tokens[span].tolist() for span in spans], [units.owners[span].tolist() for span in spans]


def test_raw_and_tokenised_text_give_the_same_terms():
    terms, owners = units_of(["L'année, (1,5)...", "", "l' années , ( 1,5 ) ."], "fr")
    assert terms[0] == terms[2]
    assert owners == [[0, 0, 0, 1, 1, 1, 1], [], [0, 1, 2, 3, 4, 5, 6]]


@pytest.mark.parametrize("token", ["'", "_", "\u200b", "\u0301", "😀", "\x00"])
def test_a_token_with_no_word_keeps_its_place(token):
    assert units_of([f"a {token} b"], "en")[1] == [[0, 1, 2]]


def test_numbers_that_spaces_divide_stay_apart():
    assert units_of(["1 000\u00a0000"], "fr")[1] == [[0, 1, 2]]


def test_the_whitespace_preset_changes_nothing():
    terms, owners = units_of(["Cat cat cat, cat"], "en", "whitespace")
    assert (len(set(terms[0])), owners) == (3, [[0, 1, 2, 3]])
