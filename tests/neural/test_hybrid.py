"""Searching with embeddings, alone and beside the words."""

import io
import json
import math
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError, Engine, build_index, embed_documents, evaluate
from clir.experiments.demo import collection_folder
from clir.formats.config import read_config
from clir.storage.store import Store

pytestmark = pytest.mark.neural

CONFIG = Path(__file__).parents[2] / "configs" / "hybrid.yaml"
FILLER = "Die Sitzung des Ausschusses wurde auf den nächsten Montag verschoben. "


@pytest.fixture(scope="module")
def demo(demo_folder, tmp_path_factory):
    index = shutil.copytree(demo_folder / "index", tmp_path_factory.mktemp("embedded") / "index")
    embed_documents(index=index)
    return lambda settings: Engine.open(index, demo_folder / "models", settings)


def by_id(results):
    return dict(zip(results.ids, results.scores, strict=True))


@pytest.mark.parametrize("prefix", [None, "query:"])
def test_a_dense_score_is_the_weighted_cosine_of_the_library(embedded, reference, texts, prefix):
    given = {"query_prefix": prefix} if prefix else {}
    query, *documents = reference.encode([f"{prefix or ''} flooded town".strip(), *texts.values()])
    cosines = reference.similarity([query], np.array(documents))[0].numpy()
    found = embedded("alone", weight=3, crowding_weight=0, **given).search("flooded town", lang="en")
    assert by_id(found) == pytest.approx(dict(zip(texts, 3 * math.sqrt(2) * cosines, strict=True)), abs=2e-3)


@pytest.mark.parametrize("exact_passages", [0, 99])
def test_boilerplate_does_not_count_against_the_rest_of_a_document(tmp_path, reference, texts, exact_passages):
    dense = {"method": "alone", "passage_tokens": 20, "exact_passages": exact_passages, "weight": 1}
    build_index(
        {doc: f"{text} {FILLER * 2}" for doc, text in texts.items()},
        lang="de",
        index=tmp_path / "index",
        settings={"dense": dense},
    )
    query, filler, *own = reference.encode(["flood", FILLER.strip(), *texts.values()], normalize_embeddings=True)
    wholes = np.array(own) + 2 * filler
    wholes /= np.linalg.norm(wholes, axis=1, keepdims=True)
    hubness = np.array(
        [[np.delete(wholes @ each, at).sum() / 10 for each in (text, filler, filler)] for at, text in enumerate(own)]
    )
    expected = 0.7 * (own[0] @ query - 0.75 * (hubness[0, 0] - hubness.mean())) + 0.3 * wholes[0] @ query
    found = Engine.open(tmp_path / "index", None, {"dense": dense}).search("flood", lang="en")
    assert by_id(found)["flood"] == pytest.approx(expected, abs=1e-3)


def test_a_languages_vectors_are_held_once_whichever_others_are_searched_with_it(demo):
    assembly = demo({"dense.method": "hybrid"})._assembly
    alone, with_others = (assembly.pipeline("en", only).searcher._fusions[0] for only in ("de", None))
    assert alone is with_others


@pytest.mark.parametrize("model", ["positional", "dirichlet", "bm25"])
def test_a_hybrid_score_is_the_sum_of_the_other_two(embedded, model):
    hybrid, words, dense = (
        by_id(embedded(method).with_settings({"retrieval.model": model}).search("Bank am Fluss", lang="de"))
        for method in ("hybrid", "none", "alone")
    )
    assert (len(words), len(hybrid)) == (2, 4)
    assert {doc: hybrid[doc] for doc in words} == pytest.approx({doc: words[doc] + dense[doc] for doc in words})


@pytest.mark.parametrize("method", ["hybrid", "rescore", "alone"])
@pytest.mark.parametrize("more", [{}, {"feedback.method": "rm3", "feedback.stage": "both"}, {"dense.depth": 1}])
def test_the_shares_of_an_explanation_sum_to_the_score(demo, method, more):
    engine = demo({"dense.method": method, "dense.rescore_depth": 2, "retrieval.rescore_depth": 3} | more)
    results = engine.search("river bank flood", lang="en", k=40)
    assert results.scores == sorted(results.scores, reverse=True) and len(set(results.ids)) == len(results) > 10
    for hit in results:
        shares = hit.explanation
        assert sum(word.score for word in shares.words) + shares.dense + shares.merge == pytest.approx(hit.score)
        assert shares.similarity is None or shares.dense == pytest.approx(3 * 3 * shares.similarity)


def test_the_end_of_a_long_document_is_found_and_shown(tmp_path, texts):
    documents = {"long": FILLER * 60 + texts["pet"], "cut": FILLER * 60, "other": texts["money"]}
    build_index(documents, lang="de", index=tmp_path, settings={"dense.method": "alone"})
    hit = Engine.open(tmp_path, None, {"dense.method": "alone"}).search("a kitten is napping", lang="en")[0]
    assert hit.id == "long" and "Katze" in hit.snippet.text


def test_the_end_of_a_long_query_counts(embedded, texts):
    with_end, without = (
        by_id(embedded("alone").search(FILLER * 16 + end, lang="de")) for end in (texts["pet"] * 8, "")
    )
    assert with_end["pet"] - with_end["money"] > without["pet"] - without["money"] + 5


def test_what_has_no_words_is_not_matched(embedded):
    build_index({"empty": "", "marks": "?!"}, lang="de", append=True)
    for exact_passages in 0, 99:
        engine = embedded("hybrid", exact_passages=exact_passages)
        assert [len(engine.search(text, lang="de")) for text in ("Katze", "", "...")] == [4, 0, 0]


def test_a_language_with_no_table_is_searched_by_embeddings_beside_those_that_have_one(embedded, clir):
    build_index(
        {"chat": "Le chat dort sur le canapé.", "pain": "Le pain est cher."},
        lang="fr",
        settings={"dense.method": "hybrid"},
    )
    outcome = clir("search", "Katze schläft", "--lang", "de", "--config", CONFIG, "--explain", "--json", "-k", "2")
    assert [(hit["id"], len(hit["explanation"]["words"])) for hit in json.loads(outcome.out)] == [
        ("pet", 2),
        ("chat", 0),
    ]
    assert "no table translates de into fr" in outcome.err


def test_rescoring_needs_no_vectors_and_embeds_only_the_top_hits(tmp_path):
    documents = {
        "money": "Die Bank vergibt Kredite, die Bank nimmt Zinsen.",
        "seat": "Wir sitzen im Park auf der Bank.",
    }
    build_index(
        documents | {"far": FILLER * 3 + "Bank"}, lang="de", index=tmp_path, settings={"dense.method": "rescore"}
    )
    engine, query = Engine.open(tmp_path), "Bank Gartenmöbel Ausruhen"
    assert engine.search(query, lang="de").ids == ["money", "seat", "far"]
    found = engine.with_settings({"dense.method": "rescore", "dense.rescore_depth": 2}).search(query, lang="de")
    assert [(hit.id, hit.explanation.similarity is None) for hit in found] == [
        ("seat", False),
        ("money", False),
        ("far", True),
    ]
    with pytest.raises(ClirError, match=r"has no vectors. Add them with `clir embed`"):
        engine.with_settings({"dense.method": "hybrid"}).search(query, lang="de")


def test_approximate_search_of_every_cell_is_exact_and_of_one_cell_is_not(tmp_path):
    dense = {"dense.method": "alone", "dense.exact_passages": 0}
    build_index(collection_folder() / "docs.de.jsonl", lang="de", index=tmp_path, settings=dense)
    assert "dense.cells" in Store(tmp_path, "index").read("de").arrays
    exact, every, one = (
        by_id(Engine.open(tmp_path, None, dense | more).search("river flood", lang="en", k=99))
        for more in ({"dense.exact_passages": 9999}, {"dense.probes": 9999}, {"dense.probes": 1})
    )
    assert every == pytest.approx(exact)
    assert len(one) < len(exact) and next(iter(one)) == next(iter(exact))


def test_results_do_not_depend_on_threads_or_on_how_many_are_asked_for(demo):
    engine, topics = demo({"dense.method": "hybrid"}), collection_folder() / "topics.tsv"
    few, many = engine.run(topics, lang="en", k=3), engine.run(topics, lang="en", threads=3)
    assert {topic: hits.ids for topic, hits in few.items()} == {topic: hits.ids[:3] for topic, hits in many.items()}


def test_the_config_serves_index_run_and_repl(clir, write, texts, monkeypatch):
    clir("index", "--lang", "de", write("de.jsonl", texts), "--config", CONFIG)
    clir("run", "--topics", write("t.tsv", "1\tKätzchen\n"), "--lang", "de", "--config", CONFIG, "--out", "run")
    assert evaluate({"1": {"pet": 1}}, "run", "MAP") == {"MAP": 1}
    monkeypatch.setattr(sys, "stdin", io.StringIO("Katze\n:set dense.method=hybrid\n:explain 1\n"))
    explained = clir("repl").out
    assert "(all words)" in explained and "(embedding)" in explained


def test_an_experiment_compares_the_methods_and_embeds_once(clir, write, texts):
    write("de.jsonl", texts), write("t.tsv", "1\tKätzchen\n"), write("qrels", "1 0 pet 1\n")
    collection = {"documents": {"de": "de.jsonl"}, "topics": {"de": "t.tsv"}, "qrels": "qrels"}
    variants = {method: {"dense.method": method} for method in ("hybrid", "alone")}
    experiment = write("e.yaml", json.dumps({"lang": "de", "collection": collection, "variants": variants}))
    outcome = clir("compare", experiment, "--out", "out")
    assert (outcome.status, outcome.out.count("1.0000") >= 2, outcome.err.count("index: de")) == (0, True, 2)


def test_tuning_fits_the_weight_of_the_similarity(embedded, clir, write):
    # Each topic has a word of the wrong document, which a faint weight cannot make up for.
    write("t.tsv", "".join(f"{topic}\tEin Kätzchen döst auf der Couch im Finale\n" for topic in range(6)))
    write("qrels", "".join(f"{topic} 0 pet 1\n" for topic in range(6)))
    given = "--topics t.tsv --qrels qrels --lang de --set dense.method=hybrid --set dense.weight=0.001 --out tuned.yaml"
    clir("tune", *given.split(), "--set", "retrieval.model=dirichlet", "--set", "retrieval.mu=1")
    assert float(read_config("tuned.yaml")["dense.weight"]) >= 2
