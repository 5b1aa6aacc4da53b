from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from clir.index.postings import Postings, encode, next_posting
from clir.retrieval.scoring import Scoring
from clir.retrieval.searcher import Searcher
from clir.runtime.arrays import frozen, offsets_of
from clir.settings import RetrievalSettings

DOCS = st.lists(st.lists(st.integers(-3, 5), max_size=40), min_size=1, max_size=8)


def decoded(codes):
    found = [next_posting(codes, 0, len(codes), 0)]
    while found[-1][2]:
        found.append(next_posting(codes, found[-1][0], len(codes), found[-1][1]))
    return [posting[1:] for posting in found[:-1]]


@given(DOCS)
def test_postings_hold_each_count_and_a_joined_term_adds_no_length(corpus_of, docs):
    postings = Postings.of(corpus_of(docs, 6))
    assert postings.doc_lengths.tolist() == [sum(token >= 0 for token in doc) for doc in docs]
    for term in range(6):
        expected = [(at, count) for at, doc in enumerate(docs) if (count := doc.count(term) + doc.count(~term))]
        assert decoded(postings.codes[postings.offsets[term] : postings.offsets[term + 1]]) == expected
        assert postings.document_frequencies[term] == len(expected)


@given(st.dictionaries(st.integers(0, 2**31 - 1) | st.integers(4094, 4098), st.integers(1, 50), max_size=9))
def test_any_gap_and_any_count_come_back(counts):
    docs = sorted(counts)
    codes, sizes = encode(
        np.array([0, len(docs)]), np.array(docs, np.int32), np.array([counts[d] for d in docs], np.int32)
    )
    assert (decoded(codes), sizes.tolist()) == (sorted(counts.items()), [len(codes)])


def test_postings_are_read_past_two_to_the_thirty_one(tmp_path, lattice_of):
    # The file is sparse, so it takes no room.
    codes, start = np.memmap(tmp_path / "codes", np.uint16, "w+", shape=2**31 + 9), 2**31 + 5
    codes[start : start + 2] = encode(np.array([0, 2]), np.array([1, 2], np.int32), np.array([1, 3], np.int32))[0]
    columns = np.array([3, 2], np.int32), np.array([5, 4])
    lengths = np.full(3, 3, np.int32)
    postings = Postings(frozen(offsets_of([start, 2])), frozen(np.asarray(codes)), *columns, frozen(lengths))
    scoring = Scoring(SimpleNamespace(postings=postings, id_ranks=frozen(lengths)), RetrievalSettings("dirichlet"))
    assert Searcher([scoring]).search(lattice_of([[({1: 1.0}, 1)]]), 9).hits.docs.tolist() == [2, 1]
