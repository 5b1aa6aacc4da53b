"""Measures what one typo in each topic costs, and how much of that the corrector wins back."""

from collections.abc import Mapping
from functools import partial
from random import Random
from statistics import mean

import regex

from clir import evaluate_per_topic
from clir.analysis.analyser import analyser_for
from clir.formats.qrels import Qrels
from markdown_tables import print_table
from tasks import LAST_TUNING_TOPIC, Task
from workbench import LANGS, Workbench

_WORD = regex.compile(r"[\p{L}\p{M}]{4,}")


def with_typo(topic: str, lang: str, alphabet: list[str], random: Random) -> str:
    """A letter of one word is dropped, added, replaced or swapped. A stop word's would cost next to nothing."""
    words = [word for word in _WORD.finditer(topic) if not analyser_for(lang).is_stop_word(word[0])]
    if not words:
        return topic
    word = random.choice(words)
    while True:
        at = random.randrange(word.start(), word.end())
        letter = random.choice(alphabet)
        edits = [topic[at + 1 :], letter + topic[at:], letter + topic[at + 1 :]]
        edits += [topic[at + 1] + topic[at] + topic[at + 2 :]] if at + 1 < word.end() else []
        typed = topic[:at] + random.choice(edits)
        if typed.lower() != topic.lower():
            return typed


def report_typos(bench: Workbench) -> None:
    rows = []
    each = [_measure(bench, "en", lang) for lang in LANGS]
    rows.append(_row("English, on ten other languages", [mean(column) for column in zip(*each, strict=True)]))
    for query_lang, doc_lang in ("en", "en"), ("de", "en"), ("ru", "en"):
        rows.append(_row(f"{query_lang}, on {doc_lang}", _measure(bench, query_lang, doc_lang)))
    header = ["Topics", "Clean", "With typo", "Corrected", "Won back", "held out", "Restored", "False offers", "Taken"]
    print_table("XQuAD, one typo in each topic, MAP", header, rows)


def _measure(bench: Workbench, query_lang: str, doc_lang: str) -> list[float]:
    task = Task("xquad", query_lang, doc_lang)
    clean = task.topics(bench.data)
    random = Random(0)
    letters = regex.findall(r"\p{Ll}", " ".join(clean.values()))
    alphabet = sorted(letter for letter in set(letters) if letters.count(letter) >= 10)
    typed = {topic: with_typo(text, query_lang, alphabet, random) for topic, text in clean.items()}
    suggest = partial(bench.engine("xquad", query_lang).suggest, lang=query_lang, only=doc_lang)
    corrected, offered = ({topic: suggest(text) or text for topic, text in t.items()} for t in (typed, clean))
    qrels = task.qrels(bench.data)
    scores = [_map(bench, qrels, topics, query_lang, doc_lang) for topics in (clean, typed, corrected, offered)]
    restored = mean(corrected[topic].lower() == clean[topic].lower() for topic in clean)
    return [*(value for both in scores for value in both), restored, mean(offered[t] != clean[t] for t in clean)]


def _map(bench: Workbench, qrels: Qrels, topics: Mapping[str, str], lang: str, only: str) -> tuple[float, float]:
    """Over all topics, and over those held out."""
    scores = evaluate_per_topic(qrels, bench.engine("xquad", lang).run(topics, lang=lang, only=only), "MAP")["MAP"]
    return mean(scores.values()), mean(value for topic, value in scores.items() if int(topic) > LAST_TUNING_TOPIC)


def _row(name: str, figures: list[float]) -> list[object]:
    clean, typed, corrected, offered = (figures[at : at + 2] for at in range(0, 8, 2))
    won = [f"{(corrected[at] - typed[at]) / (clean[at] - typed[at]):.0%}" for at in (0, 1)]
    return [name, clean[0], typed[0], corrected[0], *won, *(f"{share:.1%}" for share in figures[8:]), offered[0]]
