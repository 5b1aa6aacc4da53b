"""Pruned PSQ, Pirkola's structured queries, and translated documents."""

import json
import math

import pytest

from clir import Engine, build_index, train

DOCUMENTS = {"a": "Bank Bank Ufer", "b": "Ufer Kredit", "c": "Damm Fluss", "d": "Deich Kredit Kredit Paris"}
# p(German | English), of which "river" is the likeliest source of Ufer.
TABLE = {
    "bank": {"Bank": 0.5, "Ufer": 0.3, "Damm": 0.19, "Deich": 0.01},
    "river": {"Fluss": 0.4, "Ufer": 0.6},
    "loan": {"Kredit": 1.0},
}
PLAIN = {
    "translation": {"paraphrase_weight": 0, "variant_weight": 0, "transliterate": False, "rerank": False},
    "retrieval.model": "bm25",
}


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baselines")
    (folder / "table.json").write_text(json.dumps(TABLE))
    train(("en", "de"), table=folder / "table.json", models=folder / "models")
    build_index(DOCUMENTS, lang="de", index=folder / "index")
    return Engine.open(folder / "index", folder / "models", PLAIN)


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({}, 4),
        ({"min_probability": 0.2}, 2),
        ({"min_probability": 0.9}, 1),
        ({"top_k": 3}, 3),
        ({"cumulative": 0.7}, 2),
        ({"cumulative": 0.9}, 3),
        ({"cumulative": 0.9, "top_k": 2}, 2),
        ({"method": "pirkola"}, 3),
        ({"method": "pirkola", "min_probability": 0}, 4),
    ],
)
def test_pruning_keeps_the_likeliest_translations(engine, settings, kept):
    (word,) = engine.with_settings({"translation": settings}).translate("bank", lang="en", to="de").words
    assert sorted(option.word for option in word.alternatives) == sorted(list(TABLE["bank"])[:kept])


def test_pirkola_adds_the_counts_of_the_translations_and_counts_a_document_once(engine):
    def bm25(count, length):
        idf = math.log(1 + (4 - 3 + 0.5) / (3 + 0.5))
        return idf * count / (count + 0.9 * (0.6 + 0.4 * length / (11 / 4)))

    hits = engine.with_settings({"translation.method": "pirkola"}).search("bank", lang="en")
    scores = {hit.id: hit.score for hit in hits}
    expected = {"a": bm25(3, 3), "b": bm25(1, 2), "c": bm25(1, 2)}
    assert scores == pytest.approx(expected)


@pytest.mark.parametrize("model", ["bm25", "dirichlet"])
@pytest.mark.parametrize("query", ["bank", "river loan", "bank Paris"])
def test_translating_the_documents_scores_as_an_index_of_their_translations(engine, engine_of, model, query):
    english = {"a": "bank bank river", "b": "river loan", "c": "bank river", "d": "bank loan loan Paris"}
    translated = engine_of({"en": english}, None, {"translation.method": "none", "retrieval.model": model})
    ours = engine.with_settings({"translation.method": "documents", "retrieval.model": model})
    found, expected = ({hit.id: hit.score for hit in each.search(query, lang="en")} for each in (ours, translated))
    assert found == pytest.approx(expected)
