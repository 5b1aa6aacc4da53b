"""Measures MAP with the defaults, and with each method of translation, merging and retrieval."""

from collections import Counter
from itertools import product

from clir.settings.methods import MERGERS, RETRIEVAL_MODELS
from eval.markdown_tables import print_table
from eval.tasks import ENGLISH_COLLECTIONS, NATIVE_LANGS, OFFICE_LANGS, Task
from eval.workbench import LANGS, Scores, Workbench

_ALL_LANGS = ("en", *LANGS)
# office-help has these two kinds of topic, whose ids start with these letters.
_PREFIXES = {"keywords": "k", "entries": "e"}


def report_defaults(bench: Workbench) -> None:
    rows = _rows_with_means("English", [bench.xquad(lang) for lang in LANGS])
    rows += _rows_with_means("the documents' language", [bench.xquad(lang, query_lang=lang) for lang in LANGS])
    print_table("XQuAD, MAP", ["Topics in", *LANGS, "Mean"], rows)

    rows = []
    for collection in "xquad-mixed", "xquad-r":
        rows += _rows_with_means(collection, [bench.merged(collection, query_lang=lang) for lang in _ALL_LANGS])
    print_table("Merged, MAP by the topics' language", ["Collection", *_ALL_LANGS, "Mean"], rows)


def _rows_with_means(name: str, by_lang: list[Scores]) -> list[list[object]]:
    """Returns a row for all the topics and one for those held out. Each ends with the mean over the languages."""
    columns = [*by_lang, Scores.mean(by_lang)]
    return [
        [name, *(scores.all for scores in columns)],
        ["held out", *(scores.held_out for scores in columns)],
    ]


def report_office(bench: Workbench) -> None:
    def row(kind: str, topic_lang: str) -> list[object]:
        cells: list[object] = [f"{kind}, {topic_lang}"]
        for doc_lang in OFFICE_LANGS:
            query_lang = doc_lang if topic_lang == "native" else "en"
            cells.append(bench.score(Task("office-help", query_lang, doc_lang, _PREFIXES[kind])).all)
        return cells

    rows = (row(kind, topic_lang) for kind, topic_lang in product(_PREFIXES, ("English", "native")))
    print_table("office-help, MAP", ["Topics", *OFFICE_LANGS], rows)


def report_translation(bench: Workbench) -> None:
    columns = {
        "office-help, keywords": [Task("office-help", "en", lang, "k") for lang in OFFICE_LANGS],
        "entries": [Task("office-help", "en", lang, "e") for lang in OFFICE_LANGS],
        "XQuAD": [Task("xquad", "en", lang) for lang in LANGS],
    }

    def row(method: str, disambiguation: str) -> list[object]:
        rerank = disambiguation == "on"
        changes = f"translation.method={method} translation.rerank={rerank}"
        maps = [bench.mean_map(tasks, changes) for tasks in columns.values()]
        return [f"`{method}`", disambiguation, *maps]

    searches = list(product(("psq", "nbest", "best"), ("on", "off")))
    searches.append(("none", ""))
    rows = (row(method, disambiguation) for method, disambiguation in searches)
    print_table("English topics, mean MAP over the languages", ["Translation", "Disambiguation", *columns], rows)


def report_merging(bench: Workbench) -> None:
    columns = {
        "office-uneven, keywords": Task("office-uneven", prefix="k"),
        "entries": Task("office-uneven", prefix="e"),
        "xquad-mixed": Task("xquad-mixed"),
        "xquad-r": Task("xquad-r"),
    }

    def row(method: str) -> list[object]:
        maps = [bench.score(task, f"merge.method={method}").all for task in columns.values()]
        return [f"`{method}`", *maps]

    print_table("Merging, English topics, MAP", ["Method", *columns], map(row, MERGERS.names))


def report_fairness(bench: Workbench) -> None:
    rows = []
    for query_lang, method in product(("en", "zh", "th"), ("shared-prior", "ratio")):
        run = bench.run(Task("xquad-r", query_lang, step=3), f"merge.method={method}")
        hit_counts = Counter(hit.lang for results in run.values() for hit in results[: len(_ALL_LANGS)])
        hits_per_topic = [f"{hit_counts[lang] / len(run):.2f}" for lang in _ALL_LANGS]
        rows.append([query_lang, f"`{method}`", *hits_per_topic])
    print_table("xquad-r, each language's hits in the top eleven", ["Topics in", "Method", *_ALL_LANGS], rows)


def report_models(bench: Workbench) -> None:
    columns = {name: [Task(name, "en", "en")] for name in ENGLISH_COLLECTIONS}
    for kind, prefix in _PREFIXES.items():
        columns[kind] = [Task("office-help", lang, lang, prefix) for lang in NATIVE_LANGS]

    def row(model: str, method: str) -> list[object]:
        changes = f"retrieval.model={model} translation.method={method}"
        maps = [bench.mean_map(tasks, changes) for tasks in columns.values()]
        return [f"`{model}`", f"`{method}`", *maps]

    searches = [(model, "none") for model in RETRIEVAL_MODELS.names]
    searches.append(("positional", "psq"))
    rows = (row(model, method) for model, method in searches)
    print_table("Topics in the documents' language, MAP", ["Model", "Translation", *columns], rows)
