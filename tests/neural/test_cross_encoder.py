"""Reranking the merged hits by their best passages."""

import io
import json
import math
import sys
from pathlib import Path

import pytest

from clir import ClirError, Engine, Run, build_index
from clir.dense.cross_encoder import CrossEncoder, load_cross_encoder
from clir.formats.config import read_config

pytestmark = pytest.mark.neural

CONFIGS = Path(__file__).parents[2] / "configs"
CONFIG = CONFIGS / "cross-encoder.yaml"
SETTINGS = read_config(CONFIG)
FILLER = "The committee will meet again on Monday, and its minutes are to be sent to all members. "
QUESTION = "Why did the river flood?"
TEXTS = {
    "words": "River Flood is a band. Its album River Flood sold badly.",
    "answer": "The river flooded because snow melted and heavy rain fell on the mountains for a week.",
    "late": f"{FILLER * 60} The river flooded because a dam broke. {FILLER * 60}",
}


@pytest.fixture
def engine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build_index(TEXTS, lang="en")
    return Engine.open("index")


@pytest.fixture
def pairs_read(monkeypatch):
    """Those that reach the network."""
    read, score = [], CrossEncoder._scores
    monkeypatch.setattr(CrossEncoder, "_scores", lambda self, pairs: read.extend(pairs) or score(self, pairs))
    load_cross_encoder.cache_clear()
    yield read
    load_cross_encoder.cache_clear()


def test_the_log_of_the_library_s_probability_is_added_to_the_first_score(engine):
    import sentence_transformers
    import torch

    reference = sentence_transformers.CrossEncoder(SETTINGS["rerank.model"], activation_fn=torch.nn.Sigmoid())
    before, after = (each.search(QUESTION, lang="en") for each in (engine, engine.with_settings(SETTINGS)))
    assert (before.ids[0], after.ids[0]) == ("words", "answer")
    for doc in "words", "answer":
        added = after.scores[after.ids.index(doc)] - before.scores[before.ids.index(doc)]
        expected = 0.4 * math.sqrt(1.05) * math.log(reference.predict((QUESTION, TEXTS[doc])))
        assert added == pytest.approx(expected, abs=0.03)


def test_a_long_document_is_judged_by_a_passage_far_past_the_model_s_window(engine, pairs_read):
    (hit,) = (hit for hit in engine.with_settings(SETTINGS).search(QUESTION, lang="en") if hit.id == "late")
    assert "a dam broke" in hit.explanation.passage.text
    assert len(pairs_read) <= 2 + 3


def test_a_score_does_not_depend_on_the_other_hits(engine, pairs_read):
    def top_score(depth):
        load_cross_encoder.cache_clear()
        hits = engine.with_settings(SETTINGS | {"rerank.depth": depth}).search(QUESTION, lang="en")
        return hits.scores[hits.ids.index("words")]

    assert top_score(1) == pytest.approx(top_score(3), abs=1e-4)


def test_scores_are_kept_for_other_settings_and_later_commands(engine, pairs_read):
    kept = SETTINGS | {"resources.cache": "kept"}
    first = engine.with_settings(kept).search(QUESTION, lang="en").scores
    count = len(pairs_read)
    load_cross_encoder.cache_clear()
    assert engine.with_settings(kept | {"rerank.weight": 2}).search(QUESTION, lang="en").scores != first
    assert engine.with_settings(kept).search(QUESTION, lang="en").scores == first
    assert len(pairs_read) == count > 0


def test_runs_the_repl_and_explanations_agree(clir, engine, write, monkeypatch):
    given = ["--lang", "en", "--config", str(CONFIG)]
    hits = json.loads(clir("search", QUESTION, "--explain", "--json", *given).out)
    assert hits[0]["explanation"]["passage"]["text"] == TEXTS["answer"]
    write("topics.tsv", f"1\t{QUESTION}\n")
    clir("run", "--topics", "topics.tsv", "--out", "run.txt", *given)
    assert Run.load("run.txt")["1"].ids == [hit["id"] for hit in hits]
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"{QUESTION}\n:explain 1\n"))
    shown = clir("repl", *given).out
    assert (" 1. answer" in shown, "(cross-encoder)" in shown) == (True, True)


def test_the_best_pipeline_indexes_and_searches(tmp_path):
    best = read_config(CONFIGS / "best.yaml")
    build_index(TEXTS, lang="en", index=tmp_path / "index", settings=best)
    hits = Engine.open(tmp_path / "index", None, best).search(QUESTION, lang="en")
    explained = {hit.id: (bool(hit.explanation.dense), hit.explanation.passage.probability > 0.5) for hit in hits}
    assert (explained["answer"], explained["words"]) == ((True, True), (True, False))


def test_a_model_that_was_not_trained_to_rank_is_refused(engine, model_name):
    with pytest.raises(ClirError, match=model_name):
        engine.with_settings(SETTINGS | {"rerank.model": model_name}).search(QUESTION, lang="en")
