"""clir leaves its host as it was, its values can be copied, and a slip in an argument is named."""

import copy
import dataclasses
import logging
import pickle
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import clir as package
from clir import ClirError, Engine, Run, build_index, delete_documents, evaluate, read_topics, train
from clir.experiments.demo import collection_folder
from clir.runtime.logs import logger_of, quietly


def repickled(value):
    return pickle.loads(pickle.dumps(value))


def in_full(hits):
    return [(hit, hit.text, hit.snippet, hit.explanation) for hit in hits]


def test_the_host_s_logging_and_numba_stay_as_they_were(demo_folder, server):
    server.pages["/docs"] = b"a\tcat\n"
    program = f"""
import logging, numba, pooch
from numba.core import event
def state():
    loggers = logging.root, logging.getLogger("clir"), logging.getLogger("numba"), pooch.get_logger()
    listeners = {{kind: list(each) for kind, each in event._registered.items() if each}}
    settings = {{name: value for name, value in vars(numba.config).items() if name.isupper()}}
    return [(each.level, list(each.handlers), list(each.filters)) for each in loggers], listeners, settings
before = state()
import clir
clir.build_index("{server.url}/docs", lang="en", index={str(demo_folder.parent / "hosted")!r}, replace=True)
assert clir.Engine.open({str(demo_folder / "index")!r}).search("river", lang="en", only="en")
assert state() == before
@numba.experimental.jitclass([("n", numba.int64)])
class Counter:
    def __init__(self):
        self.n = 7
assert Counter().n == 7
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_threads_that_train_leave_the_logger_as_it_was(tmp_path):
    data, level = collection_folder(), logging.getLogger("clir").level

    def work(lang):
        return train(("en", lang), bitext=(data / "bitext.en", data / f"bitext.{lang}"), models=tmp_path).name

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, ("de", "es", "ru"))) == ["de-en", "en-es", "en-ru"]
    assert logging.getLogger("clir").level == level


def test_one_thread_s_silence_is_not_another_s(caplog):
    log = logger_of("clir.somewhere")
    with quietly():
        log.warning("mine")
        (other := threading.Thread(target=log.warning, args=["theirs"])).start()
        other.join()
    assert caplog.messages == ["theirs"]


@pytest.mark.parametrize("copied", [repickled, copy.deepcopy, copy.copy])
def test_hits_results_runs_and_engines_can_be_copied(demo_engine, copied):
    engine = demo_engine().with_settings({"retrieval.mu": 7})
    results = engine.search("river bank water", lang="en", k=14)
    assert len(results) == 14
    for again in (
        map(copied, results),
        copied(results),
        copied(copied(engine.run({"1": "river bank water"}, lang="en", k=14)))["1"],
        copied(engine).search("river bank water", lang="en", k=14),
    ):
        assert in_full(again) == in_full(results)
    assert copied(results).translations == results.translations


def test_a_hit_is_a_plain_dataclass(demo_engine):
    hit = demo_engine().search("river", lang="en")[0]
    assert dataclasses.asdict(hit) == {"id": hit.id, "lang": hit.lang, "score": hit.score, "rank": 1}
    assert dataclasses.replace(hit, score=0.0).text == hit.text


def test_pickled_results_never_show_the_text_of_a_changed_index(tmp_path):
    build_index({f"d{n:02}": "cat " + "dog " * n for n in range(12)}, lang="en", index=tmp_path)
    results = Engine.open(tmp_path).search("cat", lang="en", k=12)
    copied = repickled(results)
    delete_documents(results[0].id, lang="en", index=tmp_path)
    assert (copied.ids, copied[0].text) == (results.ids, results[0].text)
    with pytest.raises(ClirError, match="have changed"):
        _ = copied[11].text


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="lists mapped files as Linux does")
def test_a_closed_engine_holds_no_file(demo_folder, tmp_path):
    folder = shutil.copytree(demo_folder, tmp_path / "own")
    with Engine.open(folder / "index", folder / "models") as engine:
        assert engine.search("river", lang="en").ids
        assert str(folder) in Path("/proc/self/maps").read_text()
    assert str(folder) not in Path("/proc/self/maps").read_text()
    with pytest.raises(ClirError, match="has been closed"):
        engine.search("river", lang="en")


def test_a_run_can_be_made_of_plain_scores(tmp_path):
    run = Run({"1": {"a": 1, "b": 2.5}})
    run.save(tmp_path / "run")
    assert (tmp_path / "run").read_text() == "1 Q0 b 1 2.5 clir\n1 Q0 a 2 1.0 clir\n"
    assert (evaluate({"1": {"a": 1}}, run, "RR"), run.to_dataframe()["doc_id"].tolist()) == ({"RR": 0.5}, ["b", "a"])
    with pytest.raises(ClirError, match="white space"):
        Run({"1": {"a b": 1}}).save(tmp_path / "run")


def test_none_stands_for_a_setting_s_default(demo_engine):
    changed = demo_engine({"translation.method": "none"}).with_settings({"translation.method": None})
    expected = demo_engine().search("river", lang="en").ids
    for engine in changed, demo_engine({"translation.method": None, "retrieval.de.mu": None}):
        assert engine.search("river", lang="en").ids == expected


@pytest.mark.parametrize("odd", [None, 2.5, -1, float("nan"), b"x", {"a": "b"}, [None], [[1]], ...], ids=repr)
def test_any_argument_of_the_wrong_kind_gives_a_result_or_a_clir_error(demo_engine, demo_folder, clir, write, odd):
    engine, scores = demo_engine(), {"1": {"a": 1}}
    calls = [
        (Engine.open, {"index": demo_folder / "index", "models": None, "settings": None}),
        (engine.with_settings, {"settings": {}}),
        (engine.search, {"text": "river", "lang": "en", "k": 1, "only": "de"}),
        (engine.run, {"topics": {"1": "river"}, "lang": "en", "k": 1, "only": "de", "threads": 1}),
        (engine.translate, {"text": "river", "lang": "en", "to": "de"}),
        (engine.save_run, {"topics": {"1": "river"}, "path": "run", "lang": "en", "tag": "x"}),
        (engine.analyse, {"text": "river", "lang": "en"}),
        (engine.suggest, {"text": "river", "lang": "en", "only": "de"}),
        (engine.complete, {"text": "river", "lang": "en"}),
        (engine.gloss, {"text": "river", "lang": "en", "to": "de"}),
        (engine.document, {"id": "de-01", "lang": "de"}),
        (engine.table, {"lang": "en", "to": "de"}),
        (engine.table("en", "de").save, {"path": "table", "format": "tsv"}),
        (engine.index("de").postings, {"word": "Ufer"}),
        (engine.language_model("de").generate, {"start": "", "count": 1, "max_words": 1, "temperature": 1, "seed": 0}),
        (package.LanguageModel.train, {"text": ["a"], "lang": None, "settings": None}),
        (package.LanguageModel.load, {"path": "none"}),
        (package.Query, {"words": "a", "translations": {}, "pins": {}, "bans": {}}),
        (package.Results, {"hits": ()}),
        (package.align, {"langs": ("en", "de"), "pairs": [("a", "b")], "training": (), "symmetrise": "union"}),
        (package.merge_runs, {"runs": [scores], "k": 1, "settings": None}),
        (package.compare, {"experiment": "none", "out": "out", "data": None, "settings": None, "variants": None}),
        (partial(package.tune, lang="en"), {"engine": engine, "topics": {}, "qrels": scores, "only": None, "grid": {}}),
        (lambda path: Run({"1": odd}).save(path), {"path": "run"}),
        (lambda topics: Run(topics), {"topics": {}}),
        (Run().save, {"path": "run", "tag": "x"}),
        (evaluate, {"qrels": scores, "run": scores, "measures": "RR", "settings": None}),
        (package.evaluate_per_topic, {"qrels": {"1": odd}, "run": scores}),
        (read_topics, {"path": write("topics", "1\ta"), "fields": "title", "lang": "en", "settings": None}),
        (build_index, {"documents": {"a": "b", "c": "d"}, "lang": "en", "index": "i", "replace": True, "settings": {}}),
        (delete_documents, {"ids": "a", "lang": "en", "index": "i"}),
        (package.embed_documents, {"lang": "en", "index": "i", "remove": True} if odd is not None else {}),
        (
            train,
            {"langs": ("en", "de"), "models": "m", **dict.fromkeys(("bitext", "pairs", "table", "vocabularies"), ())},
        ),
    ]
    for function, arguments in calls:
        for name in arguments.keys() - {"remove"}:
            try:
                function(**arguments | {name: odd})
            except ClirError as error:
                assert str(error).endswith((".", "?")), (function, name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda engine: engine.search("a", lang="en", k=2.5), "k cannot be 2.5"),
        (lambda engine: engine.search({"text": "a"}, lang="en"), "the query cannot be"),
        (lambda engine: train(("en", "de"), table={"river": "Fluss"}), "as dictionary="),
    ],
)
def test_a_slip_is_named(demo_engine, call, message):
    with pytest.raises(ClirError, match=message):
        call(demo_engine())


def test_a_search_loads_no_heavy_library_that_it_has_no_use_for(demo_folder):
    program = """
import sys
from clir.cli import main
assert "numpy" not in sys.modules
assert main(["search", "river", "--lang", "en", "--json"]) == 0
print(*sys.modules, file=sys.stderr)
"""
    outcome = subprocess.run(
        [sys.executable, "-c", program], cwd=demo_folder, check=True, capture_output=True, text=True
    )
    heavy = "babel chardet distributed jinja2 matplotlib opencc pandas pooch prompt_toolkit requests rjieba torch"
    assert set(outcome.stderr.split()) & {*heavy.split(), "scipy.stats", "scipy.sparse", "scipy.optimize"} == set()
