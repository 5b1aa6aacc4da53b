"""Prints MAP on every kind of collection in a few minutes: `python eval/quick.py DATA --work DIR`.

Check each change of a default with it. While choosing one, give --tuning, which leaves the held-out topics unseen.
"""

import argparse
from collections.abc import Sequence
from statistics import mean

from markdown_tables import print_table
from tasks import ENGLISH_COLLECTIONS, Task
from workbench import LANGS, Workbench, command_line, workbench_for

OFFICE_LANGS = ("cs", "de", "el", "es", "fi", "fr", "hu", "ja", "ko", "pl", "ru", "tr", "vi", "zh")
NATIVE_LANGS = ("en", "de", "fr", "cs", "el")
_BELEBELE_LANGS = ("am", "bn", "fa", "he", "id", "it", "ka", "ro", "sv", "sw", "ta", "uk")


def _office(prefix: str) -> list[Task]:
    return [Task("office-help", "en", lang, prefix) for lang in OFFICE_LANGS]


def _native(prefix: str) -> list[Task]:
    return [Task("office-help", lang, lang, prefix) for lang in NATIVE_LANGS]


# Each figure is the mean of some tasks, under some settings.
FIGURES: dict[str, tuple[Sequence[Task], str]] = {
    "office-uneven, English keywords": ([Task("office-uneven", prefix="k")], ""),
    "office-uneven, English entries": ([Task("office-uneven", prefix="e")], ""),
    "office-uneven, de, ru and zh keywords": ([Task("office-uneven", q, None, "k") for q in ("de", "ru", "zh")], ""),
    "office-uneven, de, ru and zh entries": ([Task("office-uneven", q, None, "e") for q in ("de", "ru", "zh")], ""),
    "office-help, English keywords": (_office("k"), ""),
    "office-help, English entries": (_office("e"), ""),
    "office-help, English entries, no disambiguation": (_office("e"), "translation.rerank=false"),
    "office-help, native keywords": (_native("k"), ""),
    "office-help, native keywords, BM25": (_native("k"), "retrieval.model=bm25"),
    "office-help, native keywords, plain BM25": (_native("k"), "retrieval.model=bm25 translation.method=none"),
    "office-help, native entries": (_native("e"), ""),
    "job-titles, German on German": ([Task("job-titles", "de", "de")], ""),
    "job-titles, native en and zh": ([Task("job-titles", lang, lang) for lang in ("en", "zh")], ""),
    "job-titles, English on de and zh": ([Task("job-titles", "en", lang) for lang in ("de", "zh")], ""),
    "codiesp, English": ([Task("codiesp", "en", "es")], ""),
    "XQuAD, native": ([Task("xquad", lang, lang) for lang in LANGS], ""),
    "XQuAD, English": ([Task("xquad", "en", lang) for lang in LANGS], ""),
    "xquad-mixed, English": ([Task("xquad-mixed")], ""),
    "xquad-r, all eleven, every third topic": ([Task("xquad-r", lang, step=3) for lang in ("en", *LANGS)], ""),
    "Belebele, English on twelve others": ([Task("belebele", "en", lang) for lang in _BELEBELE_LANGS], ""),
    "cacm, vaswani and cranfield": ([Task(name, "en", "en") for name in ENGLISH_COLLECTIONS], ""),
    "vaswani, de, fr and it": ([Task("vaswani", lang, "en") for lang in ("de", "fr", "it")], ""),
}


def figure(bench: Workbench, name: str, changes: str, tuning: bool) -> list[str]:
    """MAP over all topics, those for tuning and those held out; or, with `tuning`, over those for tuning alone."""
    tasks, own = FIGURES[name]
    each = [bench.score(task, f"{changes} {own}", tuning) for task in tasks]
    parts = ["tuning"] if tuning else ["all", "tuning", "held_out"]
    return [f"{mean(getattr(scores, part) for scores in each):.4f}" for part in parts]


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="settings to search with")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="the rows with this in their names")
    parser.add_argument("--tuning", action="store_true", help="search only the topics that defaults are chosen on")
    options = parser.parse_args()
    names = [name for name in FIGURES if any(text in name for text in options.only)]
    with workbench_for(options) as bench:
        rows = ([name, *figure(bench, name, " ".join(options.set), options.tuning)] for name in names)
        print_table("MAP", ["Topics", *(["Tuning"] if options.tuning else ["All", "Tuning", "Held out"])], rows)


if __name__ == "__main__":
    main(command_line(__doc__))
