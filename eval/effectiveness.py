"""Trains, indexes and prints the tables of docs/results.md: `python eval/effectiveness.py DATA`."""

from collections import Counter
from itertools import product
from statistics import mean

from approximations import report_approximations
from clir.merge.merger import METHODS
from clir.retrieval.models import MODELS
from markdown_tables import print_table
from parts import report_alignment_models, report_feedback, report_parts
from perplexities import report_mixtures, report_reordering, report_smoothing
from rerankers import report_rerankers
from tasks import ENGLISH_COLLECTIONS, Task
from training_cost import report_training_cost
from trec_eval_agreement import report_trec_eval_agreement
from typos import report_typos
from workbench import LANGS, MAIN_LANGS, Scores, Workbench, print_reports

ALL_LANGS = ("en", *LANGS)


def report_defaults(bench: Workbench) -> None:
    rows = _with_means("English", [bench.xquad(lang) for lang in LANGS])
    rows += _with_means("the documents' language", [bench.xquad(lang, query_lang=lang) for lang in LANGS])
    print_table("XQuAD, MAP", ["Topics in", *LANGS, "Mean"], rows)
    rows = _with_means("xquad-mixed", [bench.merged("xquad-mixed", query_lang=lang) for lang in ALL_LANGS])
    rows += _with_means("xquad-r", [bench.merged("xquad-r", query_lang=lang) for lang in ALL_LANGS])
    print_table("Merged, MAP by the topics' language", ["Collection", *ALL_LANGS, "Mean"], rows)


def _with_means(name: str, each: list[Scores]) -> list[list[object]]:
    each = [*each, Scores.mean(each)]
    return [[name, *(scores.all for scores in each)], ["held out", *(scores.held_out for scores in each)]]


def report_translation(bench: Workbench) -> None:
    rows, means = [], {}
    for method, rerank in [(method, rerank) for method in ("psq", "nbest", "best") for rerank in ("true", "false")]:
        scores = [bench.xquad(lang, f"translation.method={method} translation.rerank={rerank}").all for lang in LANGS]
        means[method, rerank] = mean(scores[: len(MAIN_LANGS)])
        rows.append([f"`{method}`", "on" if rerank == "true" else "off", *scores, means[method, rerank], mean(scores)])
    scores = [bench.xquad(lang, "translation.method=none").all for lang in LANGS]
    rows.append(["`none`", "", *scores, mean(scores[: len(MAIN_LANGS)]), mean(scores)])
    print_table("XQuAD, English topics, MAP", ["Translation", "Reranker", *LANGS, "First six", "All ten"], rows)
    gains = [[f"`{m}`", f"{means[m, 'true'] - means[m, 'false']:+.4f}"] for m in ("psq", "nbest", "best")]
    print_table("Reranker on minus off, first six languages", ["Translation", "MAP"], gains)


def report_merging(bench: Workbench) -> None:
    tasks = {
        "office-uneven, keywords": Task("office-uneven", prefix="k"),
        "entries": Task("office-uneven", prefix="e"),
        "xquad-mixed": Task("xquad-mixed"),
        "xquad-r": Task("xquad-r"),
    }
    rows = ([f"`{m}`", *(bench.score(task, f"merge.method={m}").all for task in tasks.values())] for m in METHODS)
    print_table("Merging, English topics, MAP", ["Method", *tasks], rows)


def report_fairness(bench: Workbench) -> None:
    rows = []
    for query_lang, method in product(("en", "zh", "th"), ("abstaining-softmax", "ratio")):
        run = bench.run(Task("xquad-r", query_lang), f"merge.method={method}")
        hits = Counter(hit.lang for results in run.values() for hit in results[: len(ALL_LANGS)])
        rows.append([query_lang, f"`{method}`", *(f"{hits[lang] / len(run):.2f}" for lang in ALL_LANGS)])
    print_table("xquad-r, each language's hits in the top eleven", ["Topics in", "Method", *ALL_LANGS], rows)


def report_monolingual(bench: Workbench) -> None:
    rows = [
        [f"`{model}`", *(f"{bench.english(name, f'retrieval.model={model}'):.4f}" for name in ENGLISH_COLLECTIONS)]
        for model in MODELS
    ]
    print_table("English collections, MAP", ["Model", *ENGLISH_COLLECTIONS], rows)


REPORTS = {
    "defaults": report_defaults,
    "parts": report_parts,
    "translation": report_translation,
    "merging": report_merging,
    "fairness": report_fairness,
    "monolingual": report_monolingual,
    "feedback": report_feedback,
    "approximations": report_approximations,
    "aligners": report_alignment_models,
    "smoothing": report_smoothing,
    "mixtures": report_mixtures,
    "reordering": report_reordering,
    "rerankers": report_rerankers,
    "typos": report_typos,
    "trec_eval": report_trec_eval_agreement,
    "training": report_training_cost,
}


if __name__ == "__main__":
    print_reports(REPORTS, __doc__)
