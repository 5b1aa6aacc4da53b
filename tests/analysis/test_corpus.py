from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.analysis.analyser import analyser_for
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings

TEXTS = st.lists(st.text("ab C+1 0 00,.'!(\t\n\x00\x1c\u00a0é猫图น้ำ", max_size=30) | st.text(max_size=10), max_size=6)


@pytest.mark.parametrize("preset", ["standard", "whitespace"])
@given(TEXTS, TEXTS)
def test_the_kernels_find_the_terms_that_a_query_would(preset, first_batch, second_batch):
    analyser = analyser_for("en", preset)
    builder = CorpusBuilder(analyser)
    builder.add(first_batch)
    builder.add(second_batch)
    corpus, vocabulary = builder.finish()
    found = [[vocabulary.terms[term] for term in corpus.tokens[start:end]] for start, end in pairwise(corpus.offsets)]
    assert found == [[token.term for token in analyser.tokens(text)] for text in first_batch + second_batch]


def test_a_term_is_shown_as_its_commonest_word():
    builder = CorpusBuilder(analyser_for("en"))
    builder.add(["Studied studies", "studies study"])
    vocabulary = builder.finish()[1]
    assert (list(vocabulary.terms), list(vocabulary.words)) == (["studi"], ["studies"])


@given(st.sets(st.text("abé猫😀", max_size=3)), st.lists(st.text("abé猫😀", max_size=3)))
def test_sorted_strings_are_found_where_a_list_has_them(held, wanted):
    ordered = sorted(held)
    strings = Strings.of(ordered)
    expected = [ordered.index(string) if string in held else -1 for string in wanted]
    assert [strings.find(string) for string in wanted] == expected
    assert strings.find_from(Strings.of(wanted), np.arange(len(wanted), dtype=np.int32)).tolist() == expected


@given(st.lists(st.lists(st.text("abé猫", max_size=4) | st.just("long" * 3000), max_size=600), max_size=3))
def test_strings_are_numbered_as_first_seen_and_ranked_as_python_sorts_them(batches):
    interner, expected = Interner(), {}
    for batch in [list(map(str, range(2000))), *batches]:
        assert interner.add(Strings.of(batch)).tolist() == [expected.setdefault(s, len(expected)) for s in batch]
    held = interner.strings()
    assert list(held.take(held.ranks().argsort())) == sorted(expected)


def test_strings_that_differ_in_one_byte_or_only_in_length_are_kept_apart():
    # They are compared eight bytes at a time, with zeros past the end.
    strings = [("a" * at + odd).ljust(size, "a") for size in range(27) for at in range(size) for odd in "\0bé"]
    strings = list(dict.fromkeys([*strings, *("\0" * size for size in range(27))]))
    assert Interner().add(Strings.of(strings * 2)).tolist() == [*range(len(strings))] * 2
