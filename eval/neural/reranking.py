"""Measures what the cross-encoder adds, and how the strongest pipeline does."""

from collections.abc import Mapping
from functools import cache
from statistics import mean, median
from time import perf_counter

from clir import Engine, Results, Run, embed_documents, evaluate_per_topic
from clir.formats.config import read_config
from clir.settings import Settings
from eval import CHECKOUT
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import LANGS, Workbench

_CROSS_ENCODER = read_config(CHECKOUT / "configs" / "cross-encoder.yaml")
_BEST = read_config(CHECKOUT / "configs" / "best.yaml")
# Odd steps take tuning and held-out topics in turn.
_SAMPLES = {
    "office-uneven, entries": Task("office-uneven", prefix="e", step=3),
    "office-uneven, keywords": Task("office-uneven", prefix="k", step=9),
    "xquad-mixed": Task("xquad-mixed", step=11),
    "xquad-r": Task("xquad-r", step=29),
    "job-titles, German": Task("job-titles", "en", "de", step=3),
    "cacm": Task("cacm", "en", "en"),
    "vaswani": Task("vaswani", "en", "en", step=3),
    "cranfield": Task("cranfield", "en", "en", step=7),
}
_SEARCHES = {"The defaults": {}, "Hybrid": _BEST | {"rerank.method": "none"}, "`best.yaml`": _BEST}
_TIMED_STEP = 45


def report_cross_encoder(bench: Workbench) -> None:
    def row(name: str, task: Task) -> list[object]:
        before = _scores_by_topic(bench, task, {}, "MAP")
        after = _scores_by_topic(bench, task, _CROSS_ENCODER, "MAP")
        gains = {topic: after[topic] - before[topic] for topic in after}
        is_held_out = task.held_out(bench.data)
        gain = mean(gains.values())
        held_out_gain = mean(gains[topic] for topic in gains if is_held_out(topic))
        return [name, len(gains), mean(before.values()), mean(after.values()), f"{gain:+.3f}", f"{held_out_gain:+.3f}"]

    header = ["Collection", "Topics", "First stage", "Reranked", "Gain", "held out"]
    print_table("The cross-encoder, MAP", header, (row(name, task) for name, task in _SAMPLES.items()))


def report_best(bench: Workbench) -> None:
    tasks = [Task("belebele", "en", lang, step=3) for lang in LANGS]
    is_held_out = tasks[0].held_out(bench.data)
    for lang in LANGS:
        embed_documents(lang=lang, index=bench.index("belebele"), settings=_BEST)

    def row(name: str, settings: Mapping[str, object]) -> list[object]:
        means = []
        held_out = []
        for task in tasks:
            by_topic = _scores_by_topic(bench, task, settings, "nDCG@10")
            means.append(mean(by_topic.values()))
            held_out += [value for topic, value in by_topic.items() if is_held_out(topic)]
        return [name, *means, mean(means), mean(held_out)]

    rows = (row(name, settings) for name, settings in _SEARCHES.items())
    print_table("Belebele, every third question, nDCG@10", ["Search", *LANGS, "Mean", "held out"], rows)


def report_query_time(bench: Workbench) -> None:
    """Times whole searches, with no cached scores. They also check the shortcut of `as_judged`."""
    task = Task("belebele", "en", "de", step=_TIMED_STEP)
    topics = task.topics(bench.data)
    qrels = task.qrels(bench.data)
    embed_documents(lang="de", index=bench.index("belebele"), settings=_BEST)

    def milliseconds(settings: Mapping[str, object]) -> float:
        engine = Engine.open(bench.index("belebele"), bench.models(), settings)
        seconds = []
        run = Run()
        for topic, text in topics.items():
            start = perf_counter()
            run[topic] = engine.search(text, lang="en", only="de", k=1000)
            seconds.append(perf_counter() - start)
        whole = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, "MAP")["MAP"]
        assert whole == _scores_by_topic(bench, task, settings, "MAP")
        return 1000 * median(seconds)

    row = [f"{milliseconds(settings):,.0f}" for settings in _SEARCHES.values()]
    print_table("Belebele in German, median milliseconds for a query", list(_SEARCHES), [row])


def _scores_by_topic(bench: Workbench, task: Task, settings: Mapping[str, object], measure: str) -> dict[str, float]:
    topics = task.topics(bench.data)
    qrels = task.qrels(bench.data)
    cached_settings = {**settings, "resources.cache": bench.neural_cache}
    engine = bench.engine(task.collection, task.query_lang).with_settings(cached_settings)
    rerank = Settings.parse(settings).rerank

    @cache
    def reranking_to(depth: int) -> Engine:
        if depth:
            return engine.with_settings({"rerank.depth": depth})
        return engine.with_settings({"rerank.method": "none"})

    def as_judged(topic: str) -> Results:
        """Returns results whose relevant hits have the ranks that a whole search gives, in a fraction of its time.

        The cross-encoder never raises a score. So a hit that starts below where every relevant one ends up cannot pass
        any of them, and need not be read.
        """

        def search(depth: int) -> Results:
            return reranking_to(depth).search(topics[topic], lang=task.query_lang, only=task.doc_lang, k=1000)

        first_stage = search(0)
        relevant = [doc for doc in first_stage.ids[: rerank.depth] if qrels[topic].get(doc, 0) > 0]
        if rerank.method == "none" or not relevant:
            return first_stage
        reranked = search(first_stage.ids.index(relevant[-1]) + 1)
        lowest = min(reranked.scores[reranked.ids.index(doc)] for doc in relevant)
        rival_count = sum(score >= lowest for score in first_stage.scores[: rerank.depth])
        return search(rival_count)

    run = Run((topic, as_judged(topic)) for topic in topics)
    return evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, measure)[measure]
