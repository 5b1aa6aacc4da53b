"""Measures every language: English queries on its documents, its queries on English ones, and queries in ASCII."""

from dataclasses import replace
from statistics import mean
from tempfile import TemporaryDirectory
from unittest.mock import patch

from clir import Engine, build_index, evaluate, evaluate_per_topic
from clir.analysis.analyser import analyser_for, shared_analyser
from clir.analysis.languages.rules import RULES, rules_for
from clir.analysis.normalise import in_ascii_letters
from markdown_tables import print_table
from quick import OFFICE_LANGS
from tasks import Task, document_files
from workbench import Workbench


def report_languages(bench: Workbench) -> None:
    rows = []
    is_held_out = Task("belebele").held_out(bench.data)
    for lang in sorted(document_files(bench.data, "belebele").keys() - {"en"}):
        task = Task("belebele", "en", lang)
        values = evaluate_per_topic(task.qrels(bench.data), bench.run(task), "nDCG@10")["nDCG@10"]
        rows.append((lang, mean(values.values()), mean(values[topic] for topic in values if is_held_out(topic))))
    table = [[lang, str(analyser_for(lang).rules), *figures] for lang, *figures in rows]
    table.append(["Mean", "", mean(row[1] for row in rows), mean(row[2] for row in rows)])
    print_table("Belebele, English questions, nDCG@10", ["Language", "Rules", "All", "Held out"], table)


def report_into_english(bench: Workbench) -> None:
    rows = []
    for name, prefix in ("keywords", "k"), ("entries", "e"):
        each = [bench.score(Task("office-help", lang, "en", prefix)).all for lang in OFFICE_LANGS]
        rows.append([name, *each, mean(each)])
    print_table("office-help's English pages, MAP by the topics' language", ["Topics", *OFFICE_LANGS, "Mean"], rows)


def report_ascii(bench: Workbench) -> None:
    rows = []
    for lang in "vi", "tr", "de", "es":
        row: list[object] = [lang]
        for task in Task("xquad", lang, lang), Task("xquad", lang, "en"):
            run = bench.run(task, "", {t: in_ascii_letters(text) for t, text in task.topics(bench.data).items()})
            row += [bench.score(task).all, mean(evaluate_per_topic(task.qrels(bench.data), run, "MAP")["MAP"].values())]
        rows.append(row)
    print_table("XQuAD, MAP", ["Topics", "Own language", "in ASCII", "English documents", "in ASCII"], rows)


def report_fallback(bench: Workbench) -> None:
    """Native topics with no models, in languages whose stemmers are taken away."""

    def figures(task: Task, *changes: dict[str, str]) -> list[float]:
        for cached in rules_for, shared_analyser:
            cached.cache_clear()
        with TemporaryDirectory() as index:
            build_index(document_files(bench.data, task.collection)[task.query_lang], lang=task.query_lang, index=index)
            runs = (
                Engine.open(index, None, each).run(task.topics(bench.data), lang=task.query_lang) for each in changes
            )
            return [evaluate(task.qrels(bench.data), run, "MAP")["MAP"] for run in runs]

    rows = {}
    for collection, langs in ("office-help", ("cs", "fi", "hu", "ru", "tr")), ("xquad", ("ar", "ru", "tr")):
        for lang in langs:
            task = Task(collection, lang, lang)
            with patch.dict(RULES, {lang: replace(RULES[lang], stemmer=None)}):
                unstemmed = figures(task, {"translation.method": "none"}, {})
            rows[f"{collection}, {lang}"] = [*unstemmed, *figures(task, {})]
    rows["Mean"] = list(map(mean, zip(*rows.values(), strict=True)))
    header = ["Collection", "Exact words", "Character n-grams", "The stemmer"]
    print_table("Native topics, MAP", header, ([name, *row] for name, row in rows.items()))
