from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.index.collections import Collections
from clir.index.postings import Postings
from clir.lm.collection_triggers import Triggers
from clir.runtime.arrays import offsets_of

DOCS = st.lists(st.lists(st.integers(0, 4), min_size=1), min_size=1)


@given(DOCS, st.lists(st.lists(st.integers(-1, 4), min_size=1), min_size=1, max_size=3), st.integers(1, 9))
def test_triggers_match_their_definition(corpus_of, docs, groups, limit):
    def expected(row, column):
        if not all(0 < sum(term in doc for doc in docs) <= limit for term in (row, column)):
            return sum(doc.count(column) for doc in docs) / sum(map(len, docs))
        total = sum(doc.count(row) for doc in docs)
        return sum(doc.count(row) / total * doc.count(column) / len(doc) for doc in docs) * (row != column)

    terms, bounds = np.concatenate(groups).astype(np.int32), offsets_of(list(map(len, groups)))
    triggers = Triggers.among(
        Collections([Postings.of(corpus_of(docs, 5))]), np.zeros(len(groups), int), terms, bounds, limit
    )
    pairs = np.array([pair for span in pairwise(bounds) for pair in product(range(*span), repeat=2)])
    assert triggers.between(*pairs.T) == pytest.approx([expected(*pair) for pair in terms[pairs]])
