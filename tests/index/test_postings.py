import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.index.postings import Postings

DOCS = st.lists(st.lists(st.integers(0, 5), max_size=8), min_size=1, max_size=8)


@given(DOCS)
def test_postings_hold_each_count(corpus_of, docs):
    postings = Postings.of(corpus_of(docs, 6))
    for term in range(6):
        assert [postings.frequency(term, at) for at in range(len(docs))] == [doc.count(term) for doc in docs]
        assert postings.document_frequencies(np.array([term]))[0] == sum(term in doc for doc in docs)


@given(DOCS, st.dictionaries(st.integers(0, 5), st.floats(0.01, 1)))
def test_weighted_counts_sum_over_the_translations(corpus_of, docs, weights):
    terms = np.array(list(weights), np.int32)
    found, counts = Postings.of(corpus_of(docs, 6)).weighted_counts(terms, np.array(list(weights.values())))
    expected = {at: total for at, doc in enumerate(docs) if (total := sum(weights.get(term, 0) for term in doc))}
    assert len(found) == len(expected)
    assert dict(zip(found.tolist(), counts.tolist(), strict=True)) == pytest.approx(expected)
