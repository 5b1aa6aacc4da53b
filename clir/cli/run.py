"""`clir run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.cli.messages import say
from clir.cli.options import add_scheduler, add_search, add_tag, add_topics, open_for_searching, reading, settings_of
from clir.errors import ClirError

SUMMARY = "search a file of topics and write a TREC run"
EXAMPLES = (
    "clir run --topics topics.tsv --lang en --out run.txt",
    "clir run --topics topics.trec --fields title,desc --lang en --set retrieval.model=bm25 --out bm25.txt",
    "clir run --topics topics.en --lang en --translations de=topics.de --translations ru=topics.ru --out run.txt",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_topics(parser)
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help="where to write the run, or - for standard output"
    )
    parser.add_argument(
        "--translations", action="append", default=[], metavar="L=TOPICS",
        help="search L's documents with these translated topics, or with the `human` or `machine` ones in the file "
        "of --topics; those two words alone mean every language (repeatable)",
    )  # fmt: skip
    add_tag(parser)
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each core")
    add_scheduler(parser)
    add_search(parser, k=1000)


def execute(options: Namespace) -> None:
    from clir.formats.output import check_destination
    from clir.formats.topics import read_topics
    from clir.runtime.threads import core_count

    settings = settings_of(options)
    topics = read_topics(options.topics, options.fields, reading(settings, options.lang))
    files = [given.partition("=")[2] for given in options.translations]
    check_destination(options.out, [options.topics, options.config, *files, *options.glossary])
    threads = core_count() if options.threads is None else options.threads
    engine = open_for_searching(options)
    hits = engine.save_run(
        topics, options.out, lang=options.lang, k=options.k, only=options.only, threads=threads, tag=options.tag,
        translations=_translations(options, settings, engine), where=options.where,
    )  # fmt: skip
    say(f"Wrote {hits:,} hits for {len(topics):,} topics to {options.out}")


def _translations(options: Namespace, settings: dict[str, object], engine: "clir.Engine") -> dict[str, dict[str, str]]:
    from clir.analysis.languages import resolve_language
    from clir.formats.topics import TRANSLATORS, read_topics
    from clir.formats.topics.translations import own_translations

    found: dict[str, dict[str, str]] = {}
    named: set[str] = set()
    # One language's own comes after those for every language, and so overrules them.
    for given in sorted(options.translations, key=lambda given: "=" in given):
        name, _, source = given.partition("=") if "=" in given else ("", "", given)
        if not (source and (name or source in TRANSLATORS)):
            raise ClirError(f"--translations {given} is not a language and a file. Write it as in de=topics.de.")
        if (lang := name and engine.index(name).lang) in named:
            raise ClirError(f"--translations is given twice for {lang or 'every language'}. Keep one of them.")
        named.add(lang)
        if source in TRANSLATORS:
            langs = [lang] if lang else [each for each in engine.languages if each != resolve_language(options.lang)]
            found |= own_translations([options.topics], options.fields, reading(settings), source, langs)
        else:
            found[lang] = read_topics(source, options.fields, reading(settings, lang))
    return found
