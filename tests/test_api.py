import sys

import ir_measures
import pandas as pd
import pytest

import clir
from clir import ClirError

WORDS = {"cat": "Katze", "dog": "Hund"}
DOCUMENTS = {"1": "Die Katze", "2": "Der Hund und die Katze"}
QRELS = {"a": {"1": 1}, "b": {"1": 1, "2": 0}}
TOPICS = {"a": "dog cat", "b": "cat"}


@pytest.fixture(autouse=True)
def in_test_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def engine():
    clir.train(["en", "de"], pairs=zip(WORDS, WORDS.values(), strict=True))
    clir.build_index(DOCUMENTS, lang="de")
    return clir.Engine.open("index", "models")


def test_every_public_name_is_there():
    assert all(getattr(clir, name).__name__ == name for name in clir.__all__)


def test_documents_may_come_in_any_shape(write):
    records = [{"id": 1, "title": "Die", "text": "Katze"}, {"id": 2, "title": None, "text": DOCUMENTS["2"]}]
    path = write("docs.jsonl", DOCUMENTS)
    for documents in DOCUMENTS, iter(DOCUMENTS.items()), records, pd.DataFrame(records), path, [str(path)]:
        assert clir.build_index(documents, lang="German", replace=True).words == 7
        assert clir.Engine.open("index").search("Katze", lang="de").ids == ["1", "2"]


def test_training_data_may_come_in_any_shape(write):
    both, table = (write("en", "cat\ndog\n"), write("de", "Katze\nHund\n")), write("tsv", "cat\tKatze\ndog\tHund\n")
    shapes = {"bitext": [both, [both]], "pairs": [table, [*WORDS.items()]], "dictionary": [WORDS, [table]]}
    for name, given in [(key, shape) for key in shapes for shape in shapes[key]]:
        trained = clir.train(("en", "de"), **{name: given}, replace=True)
        assert (trained.sentence_pairs, trained.dictionary_entries) == ((0, 2) if name == "dictionary" else (2, 0))
        assert clir.Engine.open(None, "models").translate("dog", lang="en", to="de").readings[0].words == ("Hund",)


def test_a_run_scores_the_same_in_every_form(engine, write):
    run = engine.run(iter(TOPICS.items()), lang="en")
    run.save("runs/run.txt")
    for form in run, run.to_dict(), "runs/run.txt":
        assert clir.evaluate(QRELS, form, "MAP") == {"MAP": 0.75}
    for form in run.to_dict(), run.to_dataframe():
        assert ir_measures.calc_aggregate([ir_measures.AP], QRELS, form) == {ir_measures.AP: 0.75}
    assert clir.evaluate_per_topic(write("qrels", "a 0 1 1\nb 0 1 1\n"), run, ["RR"]) == {"RR": {"a": 0.5, "b": 1}}


def test_hits_convert_to_a_dataframe(engine):
    hits = engine.search("dog cat", lang="en")
    expected = {"doc_id": ["2", "1"], "lang": ["de", "de"], "rank": [1, 2], "score": hits.scores}
    assert hits.to_dataframe().to_dict("list") == expected


def test_a_missing_extra_gives_the_install_command(engine, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ClirError, match=r"pip install '\.\[pandas\]'"):
        engine.search("cat", lang="en").to_dataframe()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: clir.build_index([("a", "x"), ("a", "y")], lang="en"), "item 2: the id a is already in .* item 1"),
        (lambda: clir.build_index([("a b", "x")], lang="en"), "item 1: .* white space"),
        (lambda: clir.build_index([("a", None)], lang="en"), "item 1: the text None"),
        (lambda: clir.build_index([{"text": "x"}], lang="en"), "item 1: found no id"),
        (lambda: clir.build_index([], lang="en"), "no en documents"),
        (lambda: clir.train("en-de", pairs=WORDS), "two languages"),
        (lambda: clir.train(("en", "de"), pairs=[("a", "b", "c")]), "pairs, item 1"),
        (lambda: clir.train(("en", "de"), bitext="one-file"), "two files"),
        (lambda: clir.evaluate(QRELS, {"a": ["1"]}), "neither a file nor a mapping"),
        (lambda: clir.evaluate(QRELS, {"a": {"1": float("nan")}}), "topic a of run has nan for 1"),
        (lambda: clir.evaluate({"a": {"1": 0.3}}, QRELS), "not a whole number"),
    ],
)
def test_a_mistake_names_its_place(call, message):
    with pytest.raises(ClirError, match=message):
        call()


def test_a_topic_given_twice_is_refused(engine):
    with pytest.raises(ClirError, match="item 2: topic 1 comes twice"):
        engine.run([(1, "cat"), ("1", "dog")], lang="en")
