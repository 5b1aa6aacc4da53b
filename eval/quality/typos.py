"""Measures what one typo in each topic costs, and how much of that the corrector wins back."""

from collections.abc import Mapping
from functools import partial
from random import Random
from statistics import mean
from typing import NamedTuple

import regex

from clir import evaluate_per_topic
from clir.analysis.analyser import analyser_for
from eval.markdown_tables import column_means, print_table
from eval.tasks import LAST_TUNING_TOPIC, Task
from eval.workbench import LANGS, Workbench

_WORD = regex.compile(r"[\p{L}\p{M}]{4,}")


class _Figures(NamedTuple):
    """MAP with each version of the topics, and how often the corrector is right."""

    clean: float
    clean_held_out: float
    typed: float
    typed_held_out: float
    corrected: float
    corrected_held_out: float
    offers_taken: float  # MAP if every correction that is offered for a clean topic is taken
    restored: float  # the share of topics with a typo that are corrected to what was meant
    false_offers: float  # the share of clean topics for which a correction is offered


def report_typos(bench: Workbench) -> None:
    means = column_means(_measure(bench, "en", lang) for lang in LANGS)
    rows = [_row("English, on ten other languages", _Figures(*means))]
    for query_lang in "en", "de", "ru":
        rows.append(_row(f"{query_lang}, on en", _measure(bench, query_lang, "en")))
    header = ["Topics", "Clean", "With typo", "Corrected", "Won back", "held out", "Restored", "False offers", "Taken"]
    print_table("XQuAD, one typo in each topic, MAP", header, rows)


def with_typo(topic: str, lang: str, alphabet: list[str], random: Random) -> str:
    """Drops, adds, replaces or swaps a letter of one word. Stop words are spared, as a typo there costs little."""
    words = [word for word in _WORD.finditer(topic) if not analyser_for(lang).is_stop_word(word[0])]
    if not words:
        return topic
    word = random.choice(words)
    while True:
        position = random.randrange(word.start(), word.end())
        letter = random.choice(alphabet)
        before = topic[:position]
        original = topic[position]
        after = topic[position + 1 :]
        endings = [after, letter + original + after, letter + after]
        if position + 1 < word.end():
            endings.append(after[0] + original + after[1:])
        typed = before + random.choice(endings)
        if typed.lower() != topic.lower():
            return typed


def _measure(bench: Workbench, query_lang: str, doc_lang: str) -> _Figures:
    task = Task("xquad", query_lang, doc_lang)
    clean = task.topics(bench.data)
    random = Random(0)
    letters = regex.findall(r"\p{Ll}", " ".join(clean.values()))
    alphabet = sorted(letter for letter in set(letters) if letters.count(letter) >= 10)
    typed = {topic: with_typo(text, query_lang, alphabet, random) for topic, text in clean.items()}

    engine = bench.engine("xquad", query_lang)
    suggest = partial(engine.suggest, lang=query_lang, only=doc_lang)
    corrected = {topic: suggest(text) or text for topic, text in typed.items()}
    offered = {topic: suggest(text) or text for topic, text in clean.items()}
    qrels = task.qrels(bench.data)

    def maps(topics: Mapping[str, str]) -> tuple[float, float]:
        """Returns MAP over all the topics, and over those held out."""
        run = engine.run(topics, lang=query_lang, only=doc_lang)
        by_topic = evaluate_per_topic(qrels, run, "MAP")["MAP"]
        held_out = [value for topic, value in by_topic.items() if int(topic) > LAST_TUNING_TOPIC]
        return mean(by_topic.values()), mean(held_out)

    return _Figures(
        *maps(clean),
        *maps(typed),
        *maps(corrected),
        offers_taken=maps(offered)[0],
        restored=mean(corrected[topic].lower() == clean[topic].lower() for topic in clean),
        false_offers=mean(offered[topic] != clean[topic] for topic in clean),
    )


def _row(name: str, figures: _Figures) -> list[object]:
    return [
        name,
        figures.clean,
        figures.typed,
        figures.corrected,
        _won_back(figures.clean, figures.typed, figures.corrected),
        _won_back(figures.clean_held_out, figures.typed_held_out, figures.corrected_held_out),
        f"{figures.restored:.1%}",
        f"{figures.false_offers:.1%}",
        figures.offers_taken,
    ]


def _won_back(clean: float, typed: float, corrected: float) -> str:
    return f"{(corrected - typed) / (clean - typed):.0%}"
