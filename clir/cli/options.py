"""The options that several commands share."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import clir
from clir.errors import ClirError
from clir.runtime.logs import logger_of

if TYPE_CHECKING:
    from clir.formats.reading.options import ReadOptions

log = logger_of(__name__)

_STORES = "index", "models"
_INPUT_FLAGS = "encoding", "skip_bad", "follow_links", "input_format", "id_field", "text_fields"


def typed_text(argument: str) -> str:
    """Reads as UTF-8 any bytes of an argument that the locale could not read.

    Python keeps such bytes as they are, and analysis would take them for the end of a word.
    """
    try:
        return argument.encode(errors="surrogateescape").decode()
    except UnicodeError:
        raise ArgumentTypeError(f"{argument!a} is neither in the locale's encoding nor in UTF-8") from None


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="a YAML file of settings")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="one setting, over --config (repeatable)"
    )


def add_input(parser: ArgumentParser, formats: str = "", fields: bool = False) -> None:
    """Adds the flags for reading files. Each is another way to give a setting of `input`."""
    group = parser.add_argument_group("reading files")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not UTF-8 (default: detect it)")
    group.add_argument("--skip-bad", action="store_true", help="leave out broken records, and count them")
    if formats:
        group.add_argument("--format", dest="input_format", metavar="NAME", help=f"{formats} (default: detect it)")
    if fields:
        group.add_argument("--id-field", metavar="NAME", help="the field or column with the id")
        group.add_argument("--text-fields", metavar="NAME,NAME", help="the fields or columns with the text")


def add_stores(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", metavar="DIR", help="default: ./index and ./models")
    for kind in _STORES:
        parser.add_argument(f"--{kind}", metavar="DIR", help="the same as giving DIR")


def stores_of(options: Namespace) -> list[Path]:
    from clir.formats.packed_models import models_folder
    from clir.storage.model_file import is_model_file

    names = options.folders + [name for name in (options.index, options.models) if name]
    folders = [Path(name) if is_model_file(Path(name)) else models_folder(name) for name in names]
    if not folders:
        folders = [Path(kind) for kind in _STORES if Path(kind).exists()]
    if not folders:
        raise ClirError(f"there is no ./index or ./models here. Give a folder, as in `clir {options.command} DIR`.")
    return folders


def add_folder(parser: _ActionsContainer, name: str) -> None:
    parser.add_argument(f"--{name}", type=Path, default=Path(name), metavar="DIR", help=f"default: ./{name}")


def add_models(parser: ArgumentParser) -> None:
    """Adds --models to a command that only reads them."""
    purpose = "a folder, or the path or URL of packed models (default: ./models)"
    parser.add_argument("--models", default="models", metavar="DIR", help=purpose)


def add_glossary(parser: ArgumentParser) -> None:
    purpose = "terms that overrule the tables, with their languages in the header (repeatable)"
    parser.add_argument("--glossary", action="append", default=[], metavar="FILE", help=purpose)


def add_prefer(parser: ArgumentParser) -> None:
    parser.add_argument("--prefer", metavar="L,L", help="the languages whose editions to show (default: the query's)")


def add_least_coverage(parser: ArgumentParser) -> None:
    purpose = "give only the hits that hold so much of the query, from 0 to 1; good matches have 0.5"
    parser.add_argument("--least-coverage", type=float, metavar="SHARE", help=purpose)


def locale_languages() -> list[str]:
    """Returns the user's languages, from the variables that choose those of a program's messages."""
    from clir.analysis.languages import languages_among

    for variable in "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG":
        names = os.environ.get(variable, "")
        if names:
            break
    return languages_among(names.split(":"))


def add_search(parser: ArgumentParser, k: int, lang_required: bool = True) -> None:
    purpose = "the language that queries are in"
    if not lang_required:
        purpose += " (default: detect it)"
    parser.add_argument("--lang", required=lang_required, metavar="L", help=purpose)
    add_folder(parser, "index")
    add_models(parser)
    add_glossary(parser)
    parser.add_argument("--only", metavar="L,L", help="the document languages to search (default: all)")
    parser.add_argument(
        "--where",
        type=typed_text,
        action="append",
        default=[],
        metavar="CONDITION",
        help="on a field, as in type=pdf, 'path=reports/*' or 'date>=2020' (repeatable)",
    )
    parser.add_argument("-k", type=int, default=k, metavar="N", help=f"hits for each query (default: {k})")
    add_settings(parser)


def add_topics(parser: ArgumentParser) -> None:
    parser.add_argument("--topics", required=True, metavar="FILE", help="topics in any usual format, or irds:NAME")
    parser.add_argument("--fields", default="title", metavar="F,F", help="of each topic: title (default), desc, narr")
    add_input(parser, "trec, tsv, csv, jsonl, json or squad", fields=True)


def add_scheduler(parser: ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster, over a shared file system")


def add_yes(parser: ArgumentParser, purpose: str) -> None:
    parser.add_argument("--yes", action="store_true", help=f"{purpose} without asking")


def add_tag(parser: ArgumentParser) -> None:
    parser.add_argument("--tag", default="clir", help="the run's name, for its last column (default: clir)")


def settings_of(options: Namespace) -> dict[str, object]:
    """Returns the settings of a command line. Flags overrule --set, which overrules --config."""
    flags = {f"input.{flag.removeprefix('input_')}": getattr(options, flag, None) for flag in _INPUT_FLAGS}
    flags["resources.scheduler"] = getattr(options, "scheduler", None)
    flags["translation.glossary"] = getattr(options, "glossary", None)
    settings = assignments(options.set, "--set") | {key: value for key, value in flags.items() if value}
    if not options.config:
        return settings
    from clir.formats.config import read_config

    # The limits on reading hold for the file of settings too.
    limits = {key: value for key, value in settings.items() if key.startswith("limits.")}
    return read_config(options.config, reading(limits)) | settings


def reading(settings: Mapping[str, object], *langs: str) -> "ReadOptions":
    from clir.formats.reading.options import ReadOptions
    from clir.settings import Settings

    return ReadOptions.of(Settings.parse(settings), *langs)


def assignments(arguments: Iterable[str], flag: str) -> dict[str, object]:
    settings: dict[str, object] = {}
    for assignment in arguments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ClirError(f"{flag} {assignment} gives no value. Write it as in {flag} retrieval.mu=500.")
        key = key.strip()
        value = value.strip()
        if key in settings and settings[key] != value:
            log.warning("%s gives %s twice, and the last value is used: %s", flag, key, value)
        settings[key] = value
    return settings


def open_for_tables(options: Namespace, lang: str, to: str | None) -> "clir.Engine":
    """Opens `--index`, or else the models alone unless they need ./index.

    They need it if it has the only table of the languages, or if they hold words of its documents.
    """
    from clir.analysis.languages import resolve_language
    from clir.storage.manifest import MANIFEST

    engine = clir.Engine.open(options.index, options.models, settings_of(options))
    if options.index or not Path("index", MANIFEST).exists():
        return engine
    models = engine._assembly.models
    lang = resolve_language(lang)
    has_table = models.connects(lang, resolve_language(to)) if to else bool(models.partners(lang))
    if has_table and not models.hold_archive_words:
        return engine
    if models.hold_archive_words:
        log.info("%s has words of an archive, so only those that ./index or a dictionary has are shown", options.models)
    return clir.Engine.open("index", options.models, settings_of(options))


def open_for_searching(options: Namespace, settings: Mapping[str, object] | None = None) -> "clir.Engine":
    """Opens the engine, by default with the settings of the command line, and starts compiling ahead."""
    from clir.cli.compiling_ahead import compile_ranking_meanwhile
    from clir.runtime.arguments import as_paths

    if settings is None:
        settings = settings_of(options)
    engine = clir.Engine.open(options.index, options.models, settings)
    compile_ranking_meanwhile(engine, as_paths("index", options.index))
    return engine
