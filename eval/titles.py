"""Types the titles of an archive's own files, as its readers would.

Half of the titles are English, if there are enough. A title is found when a hit, or an edition of it, is its file.
"""

import random
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import regex

from clir import Engine, Results
from eval.markdown_tables import print_table

_TITLES_OF_A_HALF = 200
_MOST_WORDS = 4
_TYPED_LETTERS = 4
_NUMBERING = regex.compile(r"^.*?\d[\d.]*\s+")
_LANGUAGE_FOLDER = regex.compile(r"(?<![^/])([a-z]{2})(?:[-_][A-Z]{2})?/")


class Title(NamedTuple):
    lang: str
    text: str
    paths: set[str]


def report_titles(index: Path, models: Path, seed: int) -> None:
    engine = Engine.open(index, models)
    titles = _sample_titles(engine, seed)
    _report_detection(engine, titles)
    _report_completions(engine, titles)


def _sample_titles(engine: Engine, seed: int) -> list[Title]:
    """Returns short titles. One that an English file has too was left untranslated, and counts as English."""
    paths = defaultdict(set)
    for lang in engine.languages:
        for document in engine.index(lang):
            title_words = str(document.fields.get("title", "")).split()
            text = _NUMBERING.sub("", " ".join(title_words))
            path = document.fields.get("path", "")
            is_short = 0 < len(text.split()) <= _MOST_WORDS
            # A page that is still mostly English may have a translated title.
            folder_langs = _LANGUAGE_FOLDER.findall(path)
            suits_folder = not folder_langs or folder_langs[0] == lang
            if is_short and suits_folder and engine.document(document.id).lang == lang:
                paths[lang, text].add(path)
    titles = [Title(lang, text, title_paths) for (lang, text), title_paths in sorted(paths.items())]
    random.Random(seed).shuffle(titles)
    english = [title for title in titles if title.lang == "en"]
    others = [title for title in titles if title.lang != "en" and ("en", title.text) not in paths]
    return english[:_TITLES_OF_A_HALF] + others[:_TITLES_OF_A_HALF]


def _reciprocal_rank(results: Results, title: Title) -> float:
    for hit in results:
        paths = {edition.fields["path"] for edition in hit.folded}
        paths.add(hit.fields["path"])
        if title.paths & paths:
            return 1 / hit.rank
    return 0.0


def _report_detection(engine: Engine, titles: list[Title]) -> None:
    short = [title for title in titles if len(title.text.split()) <= 2]
    with_lang = mean(_reciprocal_rank(engine.search(title.text, lang=title.lang), title) for title in short)
    searches = [engine.search(title.text) for title in short]
    without_lang = mean(map(_reciprocal_rank, searches, short))
    right = mean(results.query_lang == title.lang for results, title in zip(searches, short, strict=True))
    header = ["Titles", "With the language", "Without", "Ratio", "Detected rightly"]
    row = [len(short), with_lang, without_lang, without_lang / with_lang, right]
    print_table("Titles of one or two words: reciprocal rank", header, [row])


def _report_completions(engine: Engine, titles: list[Title]) -> None:
    """Prints how often a word is completed. One that is no longer than what is typed is left out."""
    is_offered = defaultdict(list)
    for title in titles:
        words = [word for word, _ in engine.analyse(title.text, lang=title.lang)]
        rarest = min(words, key=engine.index(title.lang).document_frequency)
        if len(rarest) > _TYPED_LETTERS:
            offered = {word.casefold() for word in engine.complete(rarest[:_TYPED_LETTERS].lower())}
            kind = "English" if title.lang == "en" else "Other"
            is_offered[kind].append(rarest.casefold() in offered)
    is_offered["All"] = [value for values in is_offered.values() for value in values]
    rows = [[name, len(values), f"{mean(values):.1%}"] for name, values in is_offered.items()]
    print_table("The first four letters of a title's rarest word", ["Titles", "Number", "Completed"], rows)
