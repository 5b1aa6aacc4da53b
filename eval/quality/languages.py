"""Measures every language: English queries on its documents, its queries on English ones, and queries in ASCII."""

from dataclasses import replace
from statistics import mean
from tempfile import TemporaryDirectory
from unittest.mock import patch

from clir import Engine, build_index, evaluate, evaluate_per_topic
from clir.analysis.analyser import analyser_for, shared_analyser
from clir.analysis.languages.rules import RULES, rules_for
from clir.analysis.normalise import in_ascii_letters
from eval.markdown_tables import column_means, print_table
from eval.tasks import OFFICE_LANGS, Task, document_files
from eval.workbench import Workbench


def report_languages(bench: Workbench) -> None:
    is_held_out = Task("belebele").held_out(bench.data)
    table = {}
    for lang in sorted(document_files(bench.data, "belebele").keys() - {"en"}):
        task = Task("belebele", "en", lang)
        by_topic = evaluate_per_topic(task.qrels(bench.data), bench.run(task), "nDCG@10")["nDCG@10"]
        held_out = [value for topic, value in by_topic.items() if is_held_out(topic)]
        table[lang] = [mean(by_topic.values()), mean(held_out)]
    rows = [[lang, str(analyser_for(lang).rules), *values] for lang, values in table.items()]
    rows.append(["Mean", "", *column_means(table.values())])
    print_table("Belebele, English questions, nDCG@10", ["Language", "Rules", "All", "Held out"], rows)


def report_into_english(bench: Workbench) -> None:
    rows = []
    for name, prefix in ("keywords", "k"), ("entries", "e"):
        maps = [bench.score(Task("office-help", lang, "en", prefix)).all for lang in OFFICE_LANGS]
        rows.append([name, *maps, mean(maps)])
    print_table("office-help's English pages, MAP by the topics' language", ["Topics", *OFFICE_LANGS, "Mean"], rows)


def report_ascii(bench: Workbench) -> None:
    rows = []
    for lang in "vi", "tr", "de", "es":
        row: list[object] = [lang]
        for task in Task("xquad", lang, lang), Task("xquad", lang, "en"):
            in_ascii = {topic: in_ascii_letters(text) for topic, text in task.topics(bench.data).items()}
            run = bench.run(task, topics=in_ascii)
            by_topic = evaluate_per_topic(task.qrels(bench.data), run, "MAP")["MAP"]
            row += [bench.score(task).all, mean(by_topic.values())]
        rows.append(row)
    print_table("XQuAD, MAP", ["Topics", "Own language", "in ASCII", "English documents", "in ASCII"], rows)


def report_fallback(bench: Workbench) -> None:
    """Searches for native topics with no models, in languages whose stemmers are taken away."""
    collections = {"office-help": ("cs", "fi", "hu", "ru", "tr"), "xquad": ("ar", "ru", "tr")}
    table = {}
    for collection, langs in collections.items():
        for lang in langs:
            task = Task(collection, lang, lang)
            with patch.dict(RULES, {lang: replace(RULES[lang], stemmer=None)}):
                exact_words, ngrams = _maps_on_new_index(bench, task, [{"translation.method": "none"}, {}])
            (stemmed,) = _maps_on_new_index(bench, task, [{}])
            table[f"{collection}, {lang}"] = [exact_words, ngrams, stemmed]
    table["Mean"] = column_means(table.values())
    rows = [[name, *maps] for name, maps in table.items()]
    print_table("Native topics, MAP", ["Collection", "Exact words", "Character n-grams", "The stemmer"], rows)


def _maps_on_new_index(bench: Workbench, task: Task, searches: list[dict[str, str]]) -> list[float]:
    """Indexes the documents by the language's rules as they now stand, and returns MAP with each of the settings."""
    rules_for.cache_clear()
    shared_analyser.cache_clear()
    lang = task.query_lang
    maps = []
    with TemporaryDirectory() as index:
        build_index(document_files(bench.data, task.collection)[lang], lang=lang, index=index)
        for settings in searches:
            run = Engine.open(index, None, settings).run(task.topics(bench.data), lang=lang)
            maps.append(evaluate(task.qrels(bench.data), run, "MAP")["MAP"])
    return maps
