"""Measures how well phrases, `+` and `-` carry over into other languages."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import mean

from clir import Engine
from clir.analysis.analyser import analyser_for
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import Workbench

_LANGS = {"office-help": ("de", "fi", "ru", "ja", "zh"), "xquad": ("de", "es", "ru", "ar", "zh")}
_TOPICS = 150
_CLAUSES = {"+word": "+{0}", '"two words"': '"{0} {1}"'}


def report_clauses(bench: Workbench) -> None:
    """Compares each language's hits with the English ones, which are their translations and so show what is right."""
    rows = []
    for collection, langs in _LANGS.items():
        engine = bench.engine(collection, "en").with_settings({"query.syntax": True})
        word_pairs = _word_pairs(bench, collection)
        for name, form in _CLAUSES.items():
            queries = {str(number): form.format(*pair) for number, pair in enumerate(word_pairs)}
            rows.append([collection, name, *_recall_and_precision(engine, queries, langs)])
    print_table("English clauses on five other languages", ["Collection", "Clause", "Recall", "Precision"], rows)


def _word_pairs(bench: Workbench, collection: str) -> list[tuple[str, str]]:
    """Returns the neighbouring words of a sample of the English topics, once their stop words are dropped."""
    topics = list(Task(collection, "en", "en").topics(bench.data).values())
    pairs: list[tuple[str, str]] = []
    for text in topics[:: len(topics) // _TOPICS]:
        tokens = analyser_for("en").without_stop_words(text)
        pairs.extend(pairwise(token.word for token in tokens))
    return pairs


def _recall_and_precision(engine: Engine, queries: dict[str, str], langs: Sequence[str]) -> tuple[float, float]:
    """Returns the means over queries and languages. Only the pages that both languages have are counted."""
    english_pages = _pages(engine.index("en").ids, "en")
    english_matches = _matching_pages(engine, queries, "en")
    recalls = []
    precisions = []
    for lang in langs:
        translated_pages = _pages(engine.index(lang).ids, lang)
        matches = _matching_pages(engine, queries, lang)
        for english_match, match in zip(english_matches, matches, strict=True):
            relevant = english_match & translated_pages
            retrieved = match & english_pages
            if not relevant:
                continue
            right = len(relevant & retrieved)
            recalls.append(right / len(relevant))
            if retrieved:
                precisions.append(right / len(retrieved))
    return mean(recalls), mean(precisions)


def _matching_pages(engine: Engine, queries: dict[str, str], lang: str) -> list[set[str]]:
    run = engine.run(queries, lang="en", only=lang, k=10**5)
    return [_pages(results.ids, lang) for results in run.values()]


def _pages(doc_ids: Iterable[str], lang: str) -> set[str]:
    """Returns the ids without the language and the separator that they start with."""
    return {doc_id[len(lang) + 1 :] for doc_id in doc_ids}
