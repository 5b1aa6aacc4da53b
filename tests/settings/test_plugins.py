"""A user's own stages: how they are named, what they are given, and where code can never come from."""

import json
import pickle
import sys
from math import log, log2, pi

import numpy as np
import pytest

from clir import ClirError, Engine, build_index, compare, train, tune
from clir.settings.methods import MERGERS, RETRIEVAL_MODELS

DOCUMENTS = {"a": "cat cat dog", "b": "cat bird bird fish", "c": "fish"}
MODULE = """
def shortest(f):
    return -f.lengths

def letters(text, lang):
    return [letter for letter in text if letter.isalpha()]
"""


@pytest.fixture
def engine(engine_of):
    return engine_of({"en": DOCUMENTS})


@pytest.fixture
def module(clir, write):
    write("mine.py", MODULE)
    yield
    sys.modules.pop("mine", None)


def dph(f):
    share = f.tf / f.lengths
    surprise = f.tf * np.log2(share * f.mean_length * f.documents / f.cf)
    return (1 - share) ** 2 / (f.tf + 1) * (surprise + 0.5 * np.log2(2 * np.pi * f.tf * (1 - share)))


def test_dph_matches_a_hand_calculation_and_explains_itself(engine):
    def word(tf, length, cf):
        return (
            (1 - tf / length) ** 2
            / (tf + 1)
            * (tf * log2(tf / length * 8 / cf) + log2(2 * pi * tf * (1 - tf / length)) / 2)
        )

    hits = engine.with_settings({"retrieval.model": dph}).search("cat dog", lang="en")
    assert dict(zip(hits.ids, hits.scores, strict=True)) == pytest.approx(
        {"a": word(2, 3, 3) + word(1, 3, 1), "b": word(1, 4, 3)}
    )
    assert [word.score for word in hits[0].explanation.words] == pytest.approx([word(2, 3, 3), word(1, 3, 1)])


def test_a_model_may_score_the_query_as_a_whole(engine):
    hits = engine.with_settings({"retrieval.model": lambda f: (f.tf > 0).sum(axis=0) ** 2}).search("cat dog", lang="en")
    assert (hits.ids, hits.scores) == (["a", "b"], [4, 1])
    assert sum(word.score for word in hits[0].explanation.words) == 4


@pytest.mark.parametrize("settings", [{}, {"feedback.method": "rm3"}])
def test_dirichlet_written_by_a_user_ranks_every_language_as_ours_does(demo_engine, settings):
    def dirichlet(f, settings):
        return np.log((f.tf + settings.mu * f.p_collection) / (f.lengths + settings.mu))

    ours, theirs = (
        demo_engine(settings | {"retrieval.model": model, "retrieval.mu": 50}).search("river bank", lang="en", k=99)
        for model in ("dirichlet", dirichlet)
    )
    assert (theirs.ids, theirs.scores) == (ours.ids, pytest.approx(ours.scores))


@pytest.mark.parametrize(("key", "table"), [("retrieval.model", RETRIEVAL_MODELS), ("merge.method", MERGERS)])
def test_ours_plug_in_as_a_user_s_do(demo_engine, key, table):
    for name in set(table.names) - {"pooled"}:
        pooling = {"merge.pooled_weight": 0.3} if table.about(name).pooled_share else {}
        by_name, by_code = (
            demo_engine({key: given} | pooling).search("river bank", lang="en")
            for given in (name, table.about(name).code)
        )
        assert by_name == by_code, name


def test_a_class_is_made_with_its_section_s_settings_and_can_be_tuned(engine):
    class NearLength:
        grid = {"retrieval.mu": [3, 4]}  # noqa: RUF012

        def __init__(self, settings):
            self.wanted = settings.mu or 0

        def __call__(self, f):
            return -abs(f.lengths - self.wanted)

    topics, qrels = dict.fromkeys("123456", "cat"), dict.fromkeys("123456", {"b": 1})  # noqa: RUF024
    tuned = tune(engine.with_settings({"retrieval.model": NearLength}), topics, qrels, lang="en")
    assert (tuned.settings, tuned.held_out.before, tuned.held_out.after) == ({"retrieval.mu": 4}, 0.5, 1)
    with pytest.raises(ClirError, match="nothing to tune"):
        tune(engine.with_settings({"retrieval.model": dph}), topics, qrels, lang="en")


def test_a_merger_gets_each_language_s_list_and_orders_the_hits(demo_engine):
    def russian_first(lists):
        return [np.arange(len(each.scores), 0, -1) + 100 * (each.lang == "ru") for each in lists]

    hits, alone = (
        demo_engine({"merge.method": russian_first}).search("river", lang="en", only=o) for o in (None, "ru")
    )
    assert hits.ids[: len(alone)] == alone.ids


def test_a_reranker_sees_the_best_hits_whatever_k_is_and_the_rest_stay_below(engine):
    def reverse(query, lang, hits):
        assert (query, lang, [hit.text for hit in hits]) == ("cat fish", "en", [DOCUMENTS[d] for d in before.ids[:2]])
        return [0, 1]

    before = engine.search("cat fish", lang="en")
    reranking = engine.with_settings({"rerank": {"method": reverse, "depth": 2}})
    hits, why = reranking.search("cat fish", lang="en"), before[1].explanation
    assert hits.ids == [before.ids[at] for at in (1, 0, 2)]
    assert (hits[0].explanation.words, hits[0].explanation.rerank) == (why.words, pytest.approx(1 - before.scores[1]))
    assert reranking.search("cat fish", lang="en", k=1).ids == hits.ids[:1]


def test_a_source_of_translations_works_alone_or_beside_the_tables(engine_of):
    def source(word, query_lang, doc_lang):
        return {("dog", "en", "de"): {"Hunde": 0.5}}.get((word, query_lang, doc_lang))

    engine = engine_of({"de": {"a": "Katze", "b": "Hund"}}, {("en", "de"): [("cat", "Katze")]})
    found = [
        sorted(engine.with_settings({"translation.source": given}).search("cat dog", lang="en").ids)
        for given in ("tables", source, ["tables", source])
    ]
    assert found == [["a"], ["b"], ["a", "b"]]


def test_a_stop_list_takes_the_place_of_the_language_s(engine_of, write):
    engine = engine_of({"en": {"a": "the", "b": "cat"}})
    for given in ["CAT"], write("stop.txt", "# mine\ncat | an animal\n"):
        assert engine.with_settings({"analysis.stop_words": given}).search("the cat", lang="en").ids == ["a"]
    assert sorted(engine.with_settings({"analysis.stop_words": []}).search("the cat", lang="en").ids) == ["a", "b"]
    with pytest.raises(ClirError, match="has no words"):
        engine.with_settings({"analysis.stop_words": write("empty", "")}).search("cat", lang="en")


def test_a_stemmer_serves_tables_documents_and_queries(tmp_path):
    own = {"analysis.stemmer": lambda word, lang: word[:3] if lang == "de" else None}
    train(("en", "de"), dictionary={"cats": "Katze"}, models=tmp_path / "m", settings=own)
    build_index({"a": "Kater", "b": "Hund"}, lang="de", index=tmp_path / "i", settings=own)
    engine = Engine.open(tmp_path / "i", tmp_path / "m", own)
    assert (engine.search("cat", lang="en").ids, engine.index("de").terms()) == (["a"], ["hun", "kat"])


def test_an_index_names_its_analyser_but_never_imports_it(clir, module, write):
    own = "--set", "analysis.preset=mine:letters"
    clir("index", "--lang", "en", write("docs", "1\tcat\n2\tdog\n"), *own)
    del sys.modules["mine"]
    for command in ("search", "t", "--lang", "en"), ("delete", "--lang", "en", "2"):
        outcome = clir(*command)
        assert (outcome.status, "mine:letters" in outcome.err) == (2, True)
    assert (clir("info").status, clir("check").status, "mine" in sys.modules) == (0, 0, False)
    assert [hit["id"] for hit in json.loads(clir("search", "t", "--lang", "en", "--json", *own).out)] == ["1"]


def test_a_downloaded_file_cannot_name_code_but_a_local_one_can(clir, module, write, server):
    clir("index", "--lang", "en", write("docs", "1\tcat cat\n2\tcat\n"))
    write("topics", "1\tcat\n")
    write("qrels", "1 0 2 1\n")
    config = "retrieval.model: mine:shortest\n"
    collection = {"documents": {"en": "docs"}, "topics": {"en": "topics"}, "qrels": "qrels"}
    server.pages["/config"] = config.encode()
    for key, value in ("baseline", config), ("grid", config), ("variants", f"x: {{{config}}}"):
        server.pages[f"/{key}"] = f"collection: {json.dumps(collection)}\n{key}:\n  {value}".encode()
        assert (
            "a downloaded file may name only"
            in clir("compare", f"{server.url}/{key}", "--data", ".", "--out", "out").err
        )
    assert (
        "a downloaded file may name only"
        in clir("search", "cat", "--lang", "en", "--config", f"{server.url}/config").err
    )
    server.pages["/sources"] = b"translation.source: tables+mine:letters\n"
    assert "a downloaded file" in clir("search", "cat", "--lang", "en", "--config", f"{server.url}/sources").err
    assert "mine" not in sys.modules
    assert " 1. 2 " in clir("search", "cat", "--lang", "en", "--config", write("config", config)).out


def test_an_entry_point_gives_a_name(clir, module, write, engine, monkeypatch, tmp_path):
    write("mine-1.dist-info/METADATA", "Name: mine\nVersion: 1\n")
    write("mine-1.dist-info/entry_points.txt", "[clir.retrieval_models]\nshort = mine:shortest\n")
    monkeypatch.syspath_prepend(tmp_path)
    named = engine.with_settings({"retrieval.model": "short"})
    assert pickle.loads(pickle.dumps(named)).search("fish", lang="en").scores == [-1, -4]
    with pytest.raises(ClirError, match="bm25, short, or module:object"):
        engine.with_settings({"retrieval.model": "shrot"})


def test_an_experiment_never_reuses_what_a_user_s_code_made(clir, write, tmp_path):
    write("work/docs", "1\tcat cat\n2\tcat\n")
    write("work/topics", "1\tcat\n")
    write("work/qrels", "1 0 2 1\n")
    text = "collection: {documents: {en: docs}, topics: {en: topics}, qrels: qrels}\nmeasures: RR\n"
    experiment, values = write("work/e.yaml", text + "variants: {x: {retrieval.model: changing:model}}"), []
    for sign in "- ", "+":
        write("work/changing.py", f"def model(f):\n    return {sign}f.lengths\n")
        rows = compare(experiment, out="out", variants={"y": {"retrieval.model": lambda f: -f.lengths}})
        values.append([row["value"] for row in rows[1:]])
        del sys.modules["changing"]
    assert values == [[1, 1], [0.5, 1]]
    assert "retrieval.model: changing:model" in (tmp_path / "out" / "settings" / "x.yaml").read_text()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"retrieval.model": "nowhere:model"}, "nowhere:model cannot be imported .ModuleNotFoundError"),
        ({"retrieval.model": "math:pi"}, "neither a function nor a class"),
        ({"retrieval.model": lambda: 0}, r"Give a function of \(frequencies\)"),
        ({"retrieval.model": lambda f: [[1]] * 9}, r"an array of shape \(9, 1\)"),
        ({"retrieval.model": lambda f: f.tf * np.nan}, "gave nan"),
        ({"retrieval.model": lambda f: "high"}, "retrieval model gave 'high'"),
        ({"merge.method": lambda lists: None}, "gave None for 4 lists"),
        ({"rerank.method": lambda query, lang, hits: [log(2)]}, "the reranker .* gave"),
        ({"translation.source": lambda word, a, b: {"Fluss": 7}}, "weights from 0 to 1"),
        ({"analysis.stemmer": "none"}, "does not match"),
    ],
)
def test_a_stage_that_cannot_work_is_named(demo_engine, settings, message):
    with pytest.raises(ClirError, match=message):
        demo_engine(settings).search("river", lang="en")
