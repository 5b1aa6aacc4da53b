"""Trains, indexes and prints the tables of docs/results.md: `python eval/effectiveness.py DATA`."""

from collections import Counter
from itertools import product, starmap

from approximations import report_approximations
from clir.settings.methods import MERGERS, RETRIEVAL_MODELS
from disambiguation import report_disambiguation
from languages import report_ascii, report_fallback, report_into_english, report_languages
from markdown_tables import print_table
from parts import report_feedback, report_parts, report_training
from perplexities import report_grammar, report_mixtures, report_reordering, report_smoothing
from quick import NATIVE_LANGS, OFFICE_LANGS
from tasks import ENGLISH_COLLECTIONS, Task
from terms import report_terms
from training_cost import report_training_cost
from trec_eval_agreement import report_trec_eval_agreement
from typos import report_typos
from workbench import LANGS, Scores, Workbench, print_reports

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


def report_office(bench: Workbench) -> None:
    def row(kind: str, is_native: bool) -> list[object]:
        tasks = (Task("office-help", lang if is_native else "en", lang, kind[0]) for lang in OFFICE_LANGS)
        return [f"{kind}, {'native' if is_native else 'English'}", *(bench.score(task).all for task in tasks)]

    rows = starmap(row, product(("keywords", "entries"), (False, True)))
    print_table("office-help, MAP", ["Topics", *OFFICE_LANGS], rows)


def report_translation(bench: Workbench) -> None:
    kinds = {
        "office-help, keywords": [Task("office-help", "en", lang, "k") for lang in OFFICE_LANGS],
        "entries": [Task("office-help", "en", lang, "e") for lang in OFFICE_LANGS],
        "XQuAD": [Task("xquad", "en", lang) for lang in LANGS],
    }

    def row(method: str, rerank: bool) -> list[object]:
        changes = f"translation.method={method} translation.rerank={rerank}"
        each = (bench.mean_map(tasks, changes) for tasks in kinds.values())
        return [f"`{method}`", "" if method == "none" else "on" if rerank else "off", *each]

    rows = starmap(row, [*product(("psq", "nbest", "best"), (True, False)), ("none", False)])
    print_table("English topics, mean MAP over the languages", ["Translation", "Disambiguation", *kinds], rows)


def report_merging(bench: Workbench) -> None:
    tasks = {
        "office-uneven, keywords": Task("office-uneven", prefix="k"),
        "entries": Task("office-uneven", prefix="e"),
        "xquad-mixed": Task("xquad-mixed"),
        "xquad-r": Task("xquad-r"),
    }
    rows = ([f"`{m}`", *(bench.score(task, f"merge.method={m}").all for task in tasks.values())] for m in MERGERS.names)
    print_table("Merging, English topics, MAP", ["Method", *tasks], rows)


def report_fairness(bench: Workbench) -> None:
    rows = []
    for query_lang, method in product(("en", "zh", "th"), ("shared-prior", "ratio")):
        run = bench.run(Task("xquad-r", query_lang, step=3), f"merge.method={method}")
        hits = Counter(hit.lang for results in run.values() for hit in results[: len(ALL_LANGS)])
        rows.append([query_lang, f"`{method}`", *(f"{hits[lang] / len(run):.2f}" for lang in ALL_LANGS)])
    print_table("xquad-r, each language's hits in the top eleven", ["Topics in", "Method", *ALL_LANGS], rows)


def report_models(bench: Workbench) -> None:
    kinds = {name: [Task(name, "en", "en")] for name in ENGLISH_COLLECTIONS}
    for kind in "keywords", "entries":
        kinds[kind] = [Task("office-help", lang, lang, kind[0]) for lang in NATIVE_LANGS]

    def row(model: str, method: str) -> list[object]:
        changes = f"retrieval.model={model} translation.method={method}"
        each = (bench.mean_map(tasks, changes) for tasks in kinds.values())
        return [f"`{model}`", f"`{method}`", *each]

    rows = starmap(row, [*product(RETRIEVAL_MODELS.names, ["none"]), ("positional", "psq")])
    print_table("Topics in the documents' language, MAP", ["Model", "Translation", *kinds], rows)


REPORTS = {
    "defaults": report_defaults,
    "office": report_office,
    "languages": report_languages,
    "into-english": report_into_english,
    "ascii": report_ascii,
    "fallback": report_fallback,
    "terms": report_terms,
    "parts": report_parts,
    "translation": report_translation,
    "merging": report_merging,
    "fairness": report_fairness,
    "models": report_models,
    "feedback": report_feedback,
    "approximations": report_approximations,
    "retraining": report_training,
    "smoothing": report_smoothing,
    "mixtures": report_mixtures,
    "grammar": report_grammar,
    "reordering": report_reordering,
    "disambiguation": report_disambiguation,
    "typos": report_typos,
    "trec_eval": report_trec_eval_agreement,
    "training": report_training_cost,
}


if __name__ == "__main__":
    print_reports(REPORTS, __doc__)
