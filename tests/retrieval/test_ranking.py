from math import log
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir import read_topics
from clir.experiments.demo import collection_folder
from clir.index.postings import Postings
from clir.retrieval import ranking
from clir.retrieval.scoring import Scoring
from clir.retrieval.searcher import Searcher
from clir.runtime.arrays import frozen
from clir.settings import RetrievalSettings

DOCS = st.lists(st.lists(st.integers(0, 5), max_size=25), min_size=1, max_size=40)
WORD = st.tuples(st.dictionaries(st.integers(0, 5), st.floats(1e-4, 1), max_size=4), st.sampled_from([1, 1, 1, 0.3]))
QUERIES = st.lists(st.lists(WORD, max_size=4), min_size=1, max_size=3)


@pytest.fixture(scope="session")
def searched(lattice_of):
    def searched(corpus, id_ranks, queries, k, model="dirichlet", exact_documents=10**9, tile=32):
        index = SimpleNamespace(postings=Postings.of(corpus), id_ranks=frozen(np.array(id_ranks, np.int32)))
        searcher = Searcher([Scoring(index, RetrievalSettings(model, mu=3, exact_documents=exact_documents))])
        with patch.object(ranking, "_TILE", tile):
            found = searcher.search(lattice_of(queries), k)
        return [
            list(zip(*(column.tolist() for column in found.best(at, k)), strict=True)) for at in range(len(queries))
        ]

    return searched


def dirichlet(query, doc, docs):
    def count(entries, text):
        return sum(entries.get(term, 0) for term in text)

    whole = [term for text in docs for term in text]
    return sum(
        query_weight * log((count(entries, doc) + 3 * max(count(entries, whole) / len(whole), 1e-12)) / (len(doc) + 3))
        for entries, query_weight in query
    )


@given(DOCS, QUERIES)
def test_every_document_with_a_match_is_scored_by_the_formula(searched, corpus_of, docs, queries):
    for query, hits in zip(queries, searched(corpus_of(docs, 6), range(len(docs)), queries, 99), strict=True):
        matching = [at for at, doc in enumerate(docs) if any(set(entries) & set(doc) for entries, _ in query)]
        assert dict(hits) == pytest.approx({at: dirichlet(query, docs[at], docs) for at in matching})


@pytest.mark.parametrize("model", ["dirichlet", "jelinek-mercer", "bm25"])
@given(DOCS, QUERIES, st.integers(1, 9), st.randoms())
def test_pruned_search_gives_exactly_the_head_of_a_full_sort(searched, corpus_of, model, docs, queries, k, random):
    id_ranks = random.sample(range(len(docs)), len(docs))
    # With room for every document, none is ever passed over.
    pruned, exhaustive = (searched(corpus_of(docs, 6), id_ranks, queries, size, model) for size in (k, len(docs)))
    assert pruned == [sorted(hits, key=lambda hit: (hit[1], id_ranks[hit[0]]), reverse=True)[:k] for hits in exhaustive]


@pytest.mark.parametrize("k", [1, 30, 700])
@pytest.mark.parametrize("longest", [2, 40])
def test_pruning_is_exact_among_many_documents_and_many_ties(searched, corpus_of, k, longest):
    random = np.random.default_rng(0)
    docs = [random.integers(0, 6, size).tolist() for size in random.integers(1, longest, 9000)]
    # Term 6 has a gap too wide for one code.
    docs[3] = docs[8500] = [6] * 20
    id_ranks, query = random.permutation(9000).tolist(), [({0: 1.0, 1: 0.5}, 1), ({2: 1.0}, 1), ({6: 1.0}, 1)]
    (pruned,), (every,) = (searched(corpus_of(docs, 7), id_ranks, [query], size) for size in (k, 9000))
    assert pruned == sorted(every, key=lambda hit: (hit[1], id_ranks[hit[0]]), reverse=True)[:k]
    assert [dict(every)[doc] for doc in (3, 8500)] == pytest.approx([dirichlet(query, docs[3], docs)] * 2)


@pytest.mark.parametrize("model", ["dirichlet", "jelinek-mercer", "bm25"])
@pytest.mark.parametrize("query_weight", [1, 0.01, 3000])
@given(st.integers(0, 10**6), st.sampled_from([1, 10, 100]), st.sampled_from([32, 96, 4096]))
def test_no_size_of_tile_or_of_k_changes_the_best(searched, corpus_of, model, query_weight, seed, k, tile):
    # Terms run from common to rare. Lengths, and so counts, vary widely.
    random = np.random.default_rng(seed)
    docs = [random.geometric(0.4, size).clip(1, 16).tolist() for size in random.geometric(0.03, 300)]
    queries = [
        [(dict.fromkeys(random.integers(1, 17, 2).tolist(), random.random()), query_weight) for _ in range(words)]
        for words in (1, 3, 12)
    ]
    corpus, id_ranks = corpus_of(docs, 17), random.permutation(300).tolist()
    exhaustive = searched(corpus, id_ranks, queries, 300, model, tile=320)
    assert searched(corpus, id_ranks, queries, k, model, tile=tile) == [hits[:k] for hits in exhaustive]


def by_formula(model, query, docs):
    """Every matching document's score, from the models' published formulas and nothing of clir's."""
    lengths, scores, matches = np.array(list(map(len, docs))), 0, False
    for entries, query_weight in query:
        tf = np.array([sum(entries.get(term, 0) for term in doc) for doc in docs])
        df = min(sum(weight * sum(term in doc for doc in docs) for term, weight in entries.items()), len(docs))
        p, idf = max(tf.sum() / lengths.sum(), 1e-12), log(1 + (len(docs) - df + 0.5) / (df + 0.5))
        formulas = {
            "dirichlet": np.log((tf + 3 * p) / (lengths + 3)),
            "jelinek-mercer": np.log(0.5 * tf / lengths + 0.5 * p),
            "bm25": idf * tf / (tf + 0.9 * (0.6 + 0.4 * lengths / lengths.mean())),
        }
        scores, matches = scores + query_weight * formulas[model], matches | (tf > 0)
    return {doc: scores[doc] for doc in np.flatnonzero(matches).tolist()}


@pytest.mark.parametrize("model", ["dirichlet", "jelinek-mercer", "bm25"])
@pytest.mark.parametrize(("k", "tile"), [(1, 8), (10, 32), (150, 64), (10, 4096)])
def test_pruning_keeps_the_best_by_the_formulas(searched, corpus_of, model, k, tile):
    random = np.random.default_rng(k)
    docs = [random.geometric(0.25, size).clip(1, 30).tolist() for size in random.geometric(0.03, 1500)]

    def word(terms):
        weights = random.random(terms) if terms > 1 else [1.0]
        return dict(zip(random.integers(1, 31, terms).tolist(), weights, strict=True)), random.choice([1, 1, 0.5, 0.3])

    queries = [[word(terms) for _ in range(words)] for words in (1, 3, 12) for terms in (1, 3)]
    found = searched(corpus_of(docs, 31), range(len(docs)), queries, k, model, tile=tile)
    for query, hits in zip(queries, found, strict=True):
        expected = by_formula(model, query, docs)
        assert [score for _, score in hits] == pytest.approx(sorted(expected.values(), reverse=True)[:k], rel=1e-9)
        assert dict(hits) == pytest.approx({doc: expected[doc] for doc, _ in hits}, rel=1e-9)
        assert len(dict(hits)) == len(hits)


def test_a_faint_translation_is_dropped_only_in_a_large_collection_and_beside_a_stronger_one(searched, corpus_of):
    corpus, query = corpus_of([[0, 1], [1, 3], [2, 3], [3, 3]], 4), [({0: 1.0, 1: 0.001, 2: 0.001}, 1), ({1: 1e-9}, 1)]
    found = [
        searched(corpus, range(4), [query[:size]], 9, exact_documents=most)[0]
        for size, most in ((1, 4), (1, 3), (2, 3))
    ]
    assert [sorted(dict(hits)) for hits in found] == [[0, 1, 2], [0], [0, 1]]


def test_a_query_whose_product_would_overflow_is_scored_in_logarithms(searched, corpus_of):
    docs, query = [[0, 0], [1] * 500], [({0: 1.0}, 1)] * 300
    assert searched(corpus_of(docs, 2), [0, 1], [query], 1) == [[(0, pytest.approx(dirichlet(query, docs[0], docs)))]]


@pytest.mark.parametrize("lang", ["en", "de"])
@pytest.mark.parametrize(
    "settings", [{}, {"translation.method": "nbest"}, {"feedback.method": "rm3", "feedback.stage": "both"}]
)
def test_a_query_s_results_do_not_depend_on_those_that_share_its_batch(demo_engine, lang, settings):
    topics = read_topics(collection_folder() / "topics.tsv") | {"none": "?", "other": "Fluss Bank Velmora"}
    run, alone = demo_engine(settings).run(topics, lang=lang, k=20), demo_engine(settings)
    for topic, text in reversed(topics.items()):
        hits = alone.search(text, lang=lang, k=20)
        assert (list(hits), [hit.explanation for hit in hits[:2]]) == (
            list(run[topic]),
            [hit.explanation for hit in run[topic][:2]],
        )
