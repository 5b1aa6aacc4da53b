import json
from collections import namedtuple
from importlib import import_module

import pandas as pd
import pytest
import requests

from clir import ClirError, evaluate, read_topics
from clir.experiments.demo import collection_folder


@pytest.fixture
def dataset(write, tmp_path):
    """The name of a local dataset that is registered with the real library."""
    ir_datasets = import_module("ir_datasets")
    files = write("d", "d1\tcat\nd2\tcat and dog\n"), write("q", "1\tcat\n2\tdog\n"), write("r", "1 0 d2 1\n2 0 d2 1\n")
    name = f"local/{tmp_path.name}"
    ir_datasets.registry.register(name, ir_datasets.create_dataset(*map(str, files)))
    ir_datasets.registry.register(f"{name}/docs", ir_datasets.create_dataset(str(files[0])))
    topics = write(
        "t", "<top>\n<num> Number: 7\n<title> cat\n<desc> Description:\nbig cats\n<narr> Narrative:\nAny.\n</top>\n"
    )
    queries = ir_datasets.formats.TrecQueries(ir_datasets.util.LocalDownload(str(topics)))
    ir_datasets.registry.register(f"{name}/trec", ir_datasets.datasets.base.Dataset(queries))
    return f"irds:{name}"


def test_a_dataset_gives_documents_topics_and_judgments(clir, dataset, write):
    clir("index", "--lang", "en", dataset)
    clir("run", "--topics", dataset, "--lang", "en", "--out", "run")
    assert json.loads(clir("eval", dataset, "run", "-m", "MAP", "--json").out) == {"run": {"MAP": 0.75}}
    collection = {"documents": {"en": dataset}, "topics": {"en": dataset}, "qrels": dataset}
    assert "0.7500" in clir("compare", write("e.yaml", json.dumps({"collection": collection})), "--out", "out").out


def test_a_dataset_s_fields_are_chosen_as_trec_s_are_or_by_their_own_names(dataset):
    assert read_topics(f"{dataset}/trec", "title,desc") == {"7": "cat big cats"}
    assert read_topics(f"{dataset}/trec", "narrative") == {"7": "Any."}


@pytest.mark.parametrize(
    ("ending", "fields", "message"),
    [("x", "title", "Did you mean local/"), ("/docs", "title", "has no queries"), ("", "desc", "Choose among text")],
)
def test_what_a_dataset_lacks_is_named(dataset, ending, fields, message):
    with pytest.raises(ClirError, match=message):
        read_topics(dataset + ending, fields)


def register(name, records):
    """A dataset of topics alone."""
    ir_datasets = import_module("ir_datasets")
    handler = type("Topics", (ir_datasets.formats.BaseQueries,), {"queries_iter": lambda self: records()})
    ir_datasets.registry.register(name, ir_datasets.datasets.base.Dataset(handler()))
    return f"irds:{name}"


HC4 = {
    "title": "cat",
    "description": "cats",
    "ht_title": "猫",
    "mt_title": "貓",
    "mt_description": "猫们",
    "translation_lang": "zh",
}
NEUCLIR = {"title": "cat", "ru_mt_title": "кошка", "zh_mt_title": "猫"}


@pytest.mark.parametrize(
    ("record", "fields", "lang", "text"),
    [
        (NEUCLIR, "title", "zh", "猫"),
        (NEUCLIR, "title", "ru", "кошка"),
        (NEUCLIR, "title", "en", "cat"),
        (NEUCLIR, "title", None, "cat"),
        (HC4, "title,desc", "zh", "猫 猫们"),
        (HC4, "title,desc", "en", "cat cats"),
        (HC4, "title", None, "cat"),
        (HC4, "mt_title", "zh", "貓"),
        (HC4, "ht_title", None, "猫"),
        ({"title_en": "cat", "title_zh": "猫"}, "title", "zh", "猫"),
        ({"description_es1": "gato", "description_en1": "cat", "description_es2": "gatos"}, "desc", "es", "gato"),
        ({"title": "cat", "desc": "cats"}, "desc", "en", "cats"),
    ],
)
def test_a_dataset_s_topics_are_in_the_language_asked_for(tmp_path, record, fields, lang, text):
    topic = namedtuple("Topic", ["query_id", *record])("1", **record)
    assert read_topics(register(f"local/{tmp_path.name}", lambda: [topic]), fields, lang=lang) == {"1": text}


@pytest.mark.parametrize(
    ("error", "message"),
    [(ImportError("No bs4"), "want of a package: No bs4"), (requests.ConnectionError(), "download failed")],
)
def test_a_dataset_that_cannot_be_read_gives_the_cause(tmp_path, error, message):
    def records():
        raise error

    with pytest.raises(ClirError, match=message):
        read_topics(register(f"local/{tmp_path.name}", records))


def test_the_transformer_works_in_a_pyterrier_experiment(demo_engine):
    pt, retriever = import_module("pyterrier"), import_module("clir.pyterrier").Retriever
    topics, qrels = read_topics(collection_folder() / "topics.tsv"), collection_folder() / "qrels.txt"
    engines = [demo_engine({"translation.method": method}) for method in ("none", "best")]
    frame = pd.DataFrame(topics.items(), columns=["qid", "query"])
    systems = [retriever(engine, lang="en") for engine in engines]
    table = pt.Experiment(systems, frame, pt.io.read_qrels(str(qrels)), ["map"], validate="error")
    expected = [evaluate(qrels, engine.run(topics, lang="en"), "MAP")["MAP"] for engine in engines]
    assert table["map"].tolist() == pytest.approx(expected)
    top = (systems[1] % 2).search("river bank flood")
    assert (top["rank"].tolist(), top["docno"].tolist()) == ([0, 1], engines[1].search(topics["1"], lang="en", k=2).ids)


def test_the_transformer_gives_text_and_rescores_another_stage_s_hits(demo_engine):
    pt, retriever, engine = import_module("pyterrier"), import_module("clir.pyterrier").Retriever, demo_engine()
    german = retriever(engine, lang="en", only="de")
    for pipeline in retriever(engine, lang="en", only="de", text=True), german >> pt.text.get_text(german, "text"):
        assert pipeline.search("river bank flood")["text"][0] == engine.document("de-01").text
    given = pd.DataFrame({"qid": "1", "query": "river bank flood", "docno": ["de-07", "de-01"], "mine": [7, 1]})
    rescored = german(given.assign(score=[2, 1], rank=[0, 1]))
    assert rescored[["docno", "rank", "mine"]].to_numpy().tolist() == [["de-01", 0, 1], ["de-07", 1, 7]]


def test_pyterrier_s_grid_search_varies_any_setting(demo_engine):
    pt, engine = import_module("pyterrier"), demo_engine({"translation.method": "none"})
    system = import_module("clir.pyterrier").Retriever(engine, lang="en")
    topics = pd.DataFrame(read_topics(collection_folder() / "topics.tsv").items(), columns=["qid", "query"])
    qrels = pt.io.read_qrels(str(collection_folder() / "qrels.txt"))
    best = pt.GridSearch(system, {system: {"translation.method": ["none", "psq"], "k": [1, 100]}}, topics, qrels, "map")
    assert [best.get_parameter(name) for name in ("translation.method", "k")] == ["psq", 100]
    assert engine.settings["translation.method"] == "none"
