import math
import zlib
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError, Engine, build_index, delete_documents, train, train_auto
from clir.pairs.induction.csls import induced_table

MEANINGS = {"Fluss": "river", "Brücke": "bridge", "Regen": "rain", "Wehr": "weir", "Aal": "eel", "Ufer": "shore"}


class FakeEncoder:
    """A word has the random vector of its meaning. It stops on `failing`."""

    def __init__(self):
        self.embedded, self.failing = [], None

    def words(self, words):
        if self.failing in words:
            raise KeyboardInterrupt
        self.embedded += words
        seeds = (zlib.crc32(MEANINGS.get(word, word).encode()) for word in words)
        return np.array([np.random.default_rng(seed).normal(size=64) for seed in seeds])


@pytest.fixture
def encoder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    fake = FakeEncoder()
    monkeypatch.setattr("clir.dense.word_vectors.Encoder", lambda *_: fake)
    monkeypatch.setattr("clir.auto_training.confirm_download", lambda *_: None)
    build_index({"a": "Fluss Fluss", "b": "Brücke Regen", "c": "Wehr Ufer"}, lang="de")
    return fake


@pytest.fixture
def induce(encoder, write):
    settings = {"induction.words": write("words.txt", "river rivers river bridge rain weir eel shore bank\n")}
    return lambda **given: train_auto(fetch=False, mine=False, induce=True, settings=settings, **given)


def best(query):
    return Engine.open("index", "models").search(query, lang="en", only="de").ids[0]


def test_a_weight_is_csls_at_its_temperature_times_the_prior_of_a_rank():
    vectors = np.array([[1, 0], [0.6, 0.8]], np.float32), np.array([[1, 0], [0, 1]], np.float32)
    table = induced_table(({"a": 0, "b": 300}, {"x": 0, "y": 800}), vectors)
    weights = dict(zip(zip(*table.columns, strict=True), table.probabilities, strict=True))
    # The words' mean cosines are a 0.5, b 0.7, x 0.8 and y 0.4.
    scores = {(0, 0): (7, 10 * 10), (0, 1): (-9, 10 * 30), (1, 0): (-3, 20 * 10), (1, 1): (5, 20 * 30)}
    expected = {pair: math.exp(score) / roots for pair, (score, roots) in scores.items()}
    assert weights == pytest.approx(expected, rel=1e-4)


def test_an_induced_table_alone_translates_inflected_words(induce):
    (trained,) = induce()
    assert (trained.name, trained.sentence_pairs, trained.induced_entries) == ("de-en", 0, 7 * 5)
    assert [best(query) for query in ("rivers", "raining", "weirs")] == ["a", "b", "c"]


def test_it_fills_the_gaps_of_a_trained_table_and_gives_way_to_what_was_seen_often(induce):
    train(("en", "de"), pairs=[(f"bank {n}", f"Ufer {n}") for n in range(30)])
    assert Engine.open("index", "models").search("weir", lang="en").ids == []
    induce()
    engine = Engine.open("index", "models", {"translation.rerank": False, "translation.paraphrase_weight": 0})
    words = engine.translate("bank shore", lang="en", to="de").words
    weights = [option.table for word in words for option in word.alternatives if option.word == "Ufer"]
    # Training saw Ufer 30 times, which count as 20 beside the induced table's 5.
    assert (best("weir"), weights) == ("c", pytest.approx([0.8, 0.2], abs=0.03))
    train(("en", "de"), dictionary={"flood": "Fluss"}, add=True)
    assert (best("weir"), best("flood")) == ("c", "a")


def test_no_word_is_embedded_twice_after_a_stop_for_another_pair_or_for_a_grown_index(induce, encoder, monkeypatch):
    monkeypatch.setattr("clir.dense.word_vectors._WORDS_AT_ONCE", 2)
    encoder.failing = "Wehr"
    with pytest.raises(KeyboardInterrupt):
        induce()
    encoder.failing = None
    induce()
    build_index({"d": "Aal"}, lang="de", append=True)
    build_index({"e": "rivière"}, lang="fr")
    assert [trained.name for trained in induce()] == ["de-en", "en-fr"]
    assert (best("eel"), len(encoder.embedded), len(set(encoder.embedded))) == ("d", 14, 14)


def test_each_index_keeps_its_own_table_and_the_models_none(induce):
    induce()
    build_index({"d": "Aal"}, lang="de", index="other")
    induce(index="other")
    assert (best("weir"), Engine.open("other", "models").search("eel", lang="en").ids) == ("c", ["d"])
    assert not Path("models").exists()


def test_a_deleted_word_is_induced_no_more_and_general_words_stay(induce):
    induce()
    delete_documents("c")
    engine = Engine.open("index")
    assert {entry.translation for _, entries in engine.table("en", "de") for entry in entries} == {
        "Fluss",
        "Brücke",
        "Regen",
    }
    # "weir" would no longer lead to a hit.
    assert (engine.complete("We", lang="de"), engine.complete("we", lang="en")) == ([], [])
    assert engine.complete("ri", lang="en") == ["river"]


def test_a_language_that_is_not_indexed_is_refused(induce):
    with pytest.raises(ClirError, match="has de, but no fr"):
        induce(langs=("en", "fr"))
