"""`clir run`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import clir
from clir.cli.messages import say
from clir.cli.options import add_scheduler, add_search, add_tag, add_topics, open_for_searching, reading, settings_of
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.formats.record import Record

Topics = dict[str, str]

_RECORDED = "topics", "fields", "lang", "index", "models", "k", "only", "where", "translations", "tag"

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
        "--translations",
        action="append",
        default=[],
        metavar="L=TOPICS",
        help="search L's documents with these translated topics, or with the `human` or `machine` ones in the file "
        "of --topics; those two words alone mean every language (repeatable)",
    )
    parser.add_argument("--record", type=Path, metavar="FILE", help="also write all that `clir repeat` needs")
    add_tag(parser)
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each core")
    add_scheduler(parser)
    add_search(parser, k=1000)


def execute(options: Namespace) -> None:
    from clir.formats.output import check_destination
    from clir.storage.destinations import is_stream

    settings = settings_of(options)
    if options.record:
        if is_stream(options.out) or is_stream(options.record) or options.record.resolve() == options.out.resolve():
            raise ClirError("a record is made from the run's file. Give --out and --record two files.")
        check_destination(options.record, _inputs(options))
    hits, topics, translations = search(options, settings)
    say(f"Wrote {hits:,} hits for {len(topics):,} topics to {options.out}")
    if options.record:
        record = record_of(options, settings, topics, translations, options.record)
        record.write(options.record)
        say(f"Wrote the record to {options.record}")


def search(options: Namespace, settings: dict[str, object]) -> tuple[int, Topics, dict[str, Topics]]:
    """Writes the run. Returns its number of hits, its topics, and their outside translations by language."""
    from clir.formats.output import check_destination
    from clir.formats.topics import read_topics
    from clir.runtime.threads import core_count

    topics = read_topics(options.topics, options.fields, reading(settings, options.lang))
    check_destination(options.out, _inputs(options))
    engine = open_for_searching(options, settings)
    translations = _translations(options, settings, engine)
    hits = engine.save_run(
        topics,
        options.out,
        lang=options.lang,
        k=options.k,
        only=options.only,
        threads=core_count() if options.threads is None else options.threads,
        tag=options.tag,
        translations=translations,
        where=options.where,
    )
    return hits, topics, translations


def record_of(
    options: Namespace, settings: Mapping[str, object], topics: Topics, translations: Mapping[str, Topics], path: Path
) -> "Record":
    """Describes a run that has been written, for a record that is to be kept at `path`."""
    from clir.experiments import recording
    from clir.experiments.cache import key_of
    from clir.formats.record import RUN, Record
    from clir.settings import Settings

    parsed = Settings.parse(settings)
    arguments: dict[str, str | list[str]] = {}
    for name in _RECORDED:
        value = getattr(options, name)
        if value:
            arguments[name] = value if isinstance(value, list) else str(value)
    inputs = {"file of topics": key_of(list(topics.items()))}
    inputs |= {f"translation into {lang}": key_of(texts) for lang, texts in translations.items()}
    inputs |= recording.digests_of_stores(options.index, options.models) | recording.digests_of_files([parsed])
    return Record(
        command=RUN,
        folder=recording.folder_from(path),
        arguments=arguments,
        settings=recording.recorded_settings(parsed.in_full()),
        changes={},
        variants={},
        versions=recording.versions(),
        inputs=inputs,
        results=recording.digests_by_topic(options.out, topics),
    )


def _inputs(options: Namespace) -> list[str]:
    files = [argument.partition("=")[2] for argument in options.translations]
    return [options.topics, options.config, *files, *options.glossary]


def _translations(options: Namespace, settings: dict[str, object], engine: "clir.Engine") -> dict[str, dict[str, str]]:
    from clir.analysis.languages import resolve_language
    from clir.formats.topics import TRANSLATORS, read_topics
    from clir.formats.topics.translations import own_translations

    translations: dict[str, dict[str, str]] = {}
    named: set[str] = set()
    # A translation for one language comes after those for every language, and so overrules them.
    for argument in sorted(options.translations, key=lambda argument: "=" in argument):
        name = ""
        source = argument
        if "=" in argument:
            name, source = argument.split("=", 1)
        if not (source and (name or source in TRANSLATORS)):
            raise ClirError(f"--translations {argument} is not a language and a file. Write it as in de=topics.de.")
        lang = engine.index(name).lang if name else ""
        if lang in named:
            raise ClirError(f"--translations is given twice for {lang or 'every language'}. Keep one of them.")
        named.add(lang)
        if source in TRANSLATORS:
            query_lang = resolve_language(options.lang)
            other_langs = [other for other in engine.languages if other != query_lang]
            langs = [lang] if lang else other_langs
            translations |= own_translations([options.topics], options.fields, reading(settings), source, langs)
        else:
            translations[lang] = read_topics(source, options.fields, reading(settings, lang))
    return translations
