"""What the cross-encoder adds, and how the strongest pipeline does."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from statistics import mean, median
from time import perf_counter

from clir import Engine, Results, Run, embed_documents, evaluate_per_topic
from clir.formats.config import read_config
from clir.settings import Settings
from markdown_tables import print_table
from tasks import Task
from workbench import LANGS, Workbench

_CONFIGS = Path(__file__).parents[1] / "configs"
CROSS_ENCODER, BEST = (read_config(_CONFIGS / f"{name}.yaml") for name in ("cross-encoder", "best"))
# Odd steps take tuning and held-out topics in turn.
SAMPLES = {
    "office-uneven, entries": Task("office-uneven", prefix="e", step=3),
    "office-uneven, keywords": Task("office-uneven", prefix="k", step=9),
    "xquad-mixed": Task("xquad-mixed", step=11),
    "xquad-r": Task("xquad-r", step=29),
    "job-titles, German": Task("job-titles", "en", "de", step=3),
    "cacm": Task("cacm", "en", "en"),
    "vaswani": Task("vaswani", "en", "en", step=3),
    "cranfield": Task("cranfield", "en", "en", step=7),
}
_SEARCHES = {"The defaults": {}, "Hybrid": BEST | {"rerank.method": "none"}, "`best.yaml`": BEST}
_TIMED_STEP = 45


def report_cross_encoder(bench: Workbench) -> None:
    def row(name: str, task: Task) -> list[object]:
        before, after = (values_of(bench, task, settings, "MAP") for settings in ({}, CROSS_ENCODER))
        gains = {topic: after[topic] - before[topic] for topic in after}
        is_held_out = task.held_out(bench.data)
        means = (mean(gains.values()), mean(gain for topic, gain in gains.items() if is_held_out(topic)))
        return [name, len(gains), mean(before.values()), mean(after.values()), *(f"{gain:+.3f}" for gain in means)]

    header = ["Collection", "Topics", "First stage", "Reranked", "Gain", "held out"]
    print_table("The cross-encoder, MAP", header, (row(name, task) for name, task in SAMPLES.items()))


def report_best(bench: Workbench) -> None:
    tasks = [Task("belebele", "en", lang, step=3) for lang in LANGS]
    is_held_out = tasks[0].held_out(bench.data)
    for lang in LANGS:
        embed_documents(lang=lang, index=bench.index("belebele"), settings=BEST)

    def row(name: str, settings: Mapping[str, object]) -> list[object]:
        each = [values_of(bench, task, settings, "nDCG@10") for task in tasks]
        means = [mean(values.values()) for values in each]
        held_out = mean(value for values in each for topic, value in values.items() if is_held_out(topic))
        return [name, *means, mean(means), held_out]

    rows = (row(name, settings) for name, settings in _SEARCHES.items())
    print_table("Belebele, every third question, nDCG@10", ["Search", *LANGS, "Mean", "held out"], rows)


def report_query_time(bench: Workbench) -> None:
    """Whole searches, with no kept scores. They also check the shortcut of `as_judged`."""
    task = Task("belebele", "en", "de", step=_TIMED_STEP)
    topics = task.topics(bench.data)
    qrels = task.qrels(bench.data)
    embed_documents(lang="de", index=bench.index("belebele"), settings=BEST)

    def milliseconds(settings: Mapping[str, object]) -> float:
        engine = Engine.open(bench.index("belebele"), bench.models(), settings)
        seconds = []
        run = Run()
        for topic, text in topics.items():
            start = perf_counter()
            run[topic] = engine.search(text, lang="en", only="de", k=1000)
            seconds.append(perf_counter() - start)
        whole = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, "MAP")["MAP"]
        assert whole == values_of(bench, task, settings, "MAP")
        return 1000 * median(seconds)

    row = [f"{milliseconds(settings):,.0f}" for settings in _SEARCHES.values()]
    print_table("Belebele in German, median milliseconds for a query", list(_SEARCHES), [row])


def values_of(bench: Workbench, task: Task, settings: Mapping[str, object], measure: str) -> dict[str, float]:
    topics = task.topics(bench.data)
    qrels = task.qrels(bench.data)
    engine = bench.engine(task.collection, task.query_lang).with_settings({**settings, "resources.cache": bench.kept})
    to_depth = cache(
        lambda depth: engine.with_settings({"rerank.depth": depth} if depth else {"rerank.method": "none"})
    )
    rerank = Settings.parse(settings).rerank

    def as_judged(topic: str) -> Results:
        """Relevant hits get the ranks that a whole search gives them, in a fraction of its time.

        The cross-encoder never raises a score. So a hit that starts below where every relevant one ends up cannot pass
        any of them, and need not be read.
        """

        def search(depth: int) -> Results:
            return to_depth(depth).search(topics[topic], lang=task.query_lang, only=task.doc_lang, k=1000)

        first = search(0)
        relevant = [doc for doc in first.ids[: rerank.depth] if qrels[topic].get(doc, 0) > 0]
        if rerank.method == "none" or not relevant:
            return first
        second = search(first.ids.index(relevant[-1]) + 1)
        lowest = min(second.scores[second.ids.index(doc)] for doc in relevant)
        return search(sum(score >= lowest for score in first.scores[: rerank.depth]))

    run = Run((topic, as_judged(topic)) for topic in topics)
    return evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, measure)[measure]
