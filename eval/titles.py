"""Types the titles of an archive's own files, as its readers would: `python eval/titles.py INDEX MODELS`.

Half of the titles are English, if there are enough. A title is found when a hit, or an edition of it, is its file.
"""

import argparse
import logging
import random
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import regex

from clir import Engine, Results
from markdown_tables import print_table

_TITLES_OF_A_HALF = 200
_MOST_WORDS = 4
_TYPED_LETTERS = 4
_NUMBERING = regex.compile(r"^.*?\d[\d.]*\s+")
_LANGUAGE_FOLDER = regex.compile(r"(?<![^/])([a-z]{2})(?:[-_][A-Z]{2})?/")


class Title(NamedTuple):
    lang: str
    text: str
    paths: set[str]


def titles_of(engine: Engine, seed: int) -> list[Title]:
    """A title that an English file has too was left untranslated, and counts as English."""
    paths = defaultdict(set)
    for lang in engine.languages:
        for document in engine.index(lang):
            text = _NUMBERING.sub("", " ".join(str(document.fields.get("title", "")).split()))
            path = document.fields.get("path", "")
            # A page that is still mostly English may have a translated title.
            is_meant = next(iter(_LANGUAGE_FOLDER.findall(path)), lang) == lang
            if 0 < len(text.split()) <= _MOST_WORDS and is_meant and engine.document(document.id).lang == lang:
                paths[lang, text].add(path)
    titles = [Title(lang, text, own) for (lang, text), own in sorted(paths.items())]
    random.Random(seed).shuffle(titles)
    english = [title for title in titles if title.lang == "en"]
    others = [title for title in titles if title.lang != "en" and ("en", title.text) not in paths]
    return english[:_TITLES_OF_A_HALF] + others[:_TITLES_OF_A_HALF]


def reciprocal_rank(results: Results, title: Title) -> float:
    for hit in results:
        if title.paths & {hit.fields["path"], *(edition.fields["path"] for edition in hit.folded)}:
            return 1 / hit.rank
    return 0.0


def report_detection(engine: Engine, titles: list[Title]) -> None:
    short = [title for title in titles if len(title.text.split()) <= 2]
    given = mean(reciprocal_rank(engine.search(title.text, lang=title.lang), title) for title in short)
    searches = [engine.search(title.text) for title in short]
    detected = mean(map(reciprocal_rank, searches, short))
    right = mean(results.query_lang == title.lang for results, title in zip(searches, short, strict=True))
    header = ["Titles", "With the language", "Without", "Ratio", "Detected rightly"]
    print_table(
        "Titles of one or two words: reciprocal rank", header, [[len(short), given, detected, detected / given, right]]
    )


def report_completions(engine: Engine, titles: list[Title]) -> None:
    """A word that is no longer than what is typed needs no completion, and is left out."""
    is_offered = defaultdict(list)
    for title in titles:
        index = engine.index(title.lang)
        words = Counter(
            {word: index.document_frequency(word) for word, _ in engine.analyse(title.text, lang=title.lang)}
        )
        rarest = min(words, key=words.__getitem__)
        if len(rarest) > _TYPED_LETTERS:
            offered = {word.casefold() for word in engine.complete(rarest[:_TYPED_LETTERS].lower())}
            is_offered["English" if title.lang == "en" else "Other"].append(rarest.casefold() in offered)
    is_offered["All"] = [value for values in is_offered.values() for value in values]
    rows = [[name, len(values), f"{mean(values):.1%}"] for name, values in is_offered.items()]
    print_table("The first four letters of a title's rarest word", ["Titles", "Number", "Completed"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("index", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("--seed", type=int, default=1, help="chooses the titles; defaults were chosen with 0")
    options = parser.parse_args()
    logging.getLogger("clir").setLevel(logging.ERROR)
    engine = Engine.open(options.index, options.models)
    titles = titles_of(engine, options.seed)
    report_detection(engine, titles)
    report_completions(engine, titles)


if __name__ == "__main__":
    main()
