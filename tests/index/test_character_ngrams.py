import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.analysis.strings import Strings
from clir.index.character_ngrams import CharacterNgrams
from clir.index.ngram_overlaps import NgramIndexes

WORDS = st.text("abc", min_size=1, max_size=8)


def overlaps(terms, word):
    found = NgramIndexes([CharacterNgrams.of(Strings.of(terms))]).overlaps(
        np.zeros(1, int), Strings.of([word]), 0.0, 0.0
    )
    return {terms[term]: shares for term, *shares in zip(found.terms, found.of_word, found.of_term, strict=True)}


@given(st.sets(WORDS, min_size=1, max_size=20), WORDS)
def test_overlaps_are_those_of_sets_of_four_letters(terms, word):
    def ngrams(text):
        return {f"#{text}#"[at : at + 4] for at in range(len(text) - 1)}

    shared = {term: len(ngrams(term) & ngrams(word)) for term in terms}
    expected = {term: [n / len(ngrams(word)), n / len(ngrams(term))] for term, n in shared.items() if n}
    assert overlaps(sorted(terms), word) == expected


@pytest.mark.parametrize(
    ("term", "word", "shares"),
    [("图书馆", "图书", [1, 2 / 3]), ("بكتاب", "كتاب", [3 / 4, 3 / 5])],
    ids=["one Han character", "three Arabic letters"],
)
def test_pieces_are_shorter_where_a_character_says_more(term, word, shares):
    assert overlaps([term], word) == {term: shares}


def test_numbers_are_not_variants_of_each_other():
    assert overlaps(["19451", "1946"], "1945") == {}
