"""`clir lexicon`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from clir.arguments import at_least_one
from clir.cli.messages import say
from clir.cli.options import add_folder, add_settings, settings_of
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.translation.pair import Direction

SUMMARY = "look a word up in the tables, or export a table"
EXAMPLES = (
    "clir lexicon bank --lang en",
    "clir lexicon --lang en --to de --out en-de.tsv",
    "clir lexicon --lang de --to en --out de-en.json.gz --terms",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("word", nargs="?", metavar="WORD")
    parser.add_argument("--lang", default="en", metavar="L", help="the word's language (default: en)")
    parser.add_argument("--to", metavar="L", help="the translations' language (default: each that has a table)")
    parser.add_argument("-k", type=int, default=10, metavar="N", help="translations to show (default: 10)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the whole table here")
    parser.add_argument("--format", choices=("tsv", "psq"), help="of --out (default: psq for *.json, or else tsv)")
    parser.add_argument("--terms", action="store_true", help="write stems, not their commonest written forms")
    add_folder(parser, "models")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.settings import Settings
    from clir.storage.store import Store
    from clir.text.languages import resolve_language
    from clir.translation.models import Models

    Settings.parse(settings_of(options))
    if (options.word is None) == (options.out is None):
        raise ClirError("give either a WORD to look up, or --out FILE to export the whole table.")
    models, lang = Models([Store(options.models, "models")]), resolve_language(options.lang)
    others = [resolve_language(options.to)] if options.to else sorted(models.partners(lang))
    if not others:
        raise ClirError(f"{options.models} has no table for {lang}. See `clir info`, and give --lang or --models.")
    directions = [models.direction(lang, other, models.preset(lang, other)) for other in others]
    if options.word is not None:
        _show(options.word, directions, at_least_one("k", options.k))
    elif len(directions) > 1:
        raise ClirError(f"{lang} has tables with {', '.join(others)}. Choose one with --to.")
    else:
        _export(options, directions[0])


def _show(text: str, directions: list["Direction"], k: int) -> None:
    from clir.cli.display import show_table
    from clir.translation.lookup import look_up

    rows = []
    for direction in directions:
        for word, entries in look_up(text, direction):
            cells = [[e.translation, f"{e.forward:.4f}", f"{e.backward:.4f}"] for e in entries[:k]]
            rows += [[word, direction.doc.analyser.lang, *row] for row in cells or [["(not in the table)", "", ""]]]
    if not rows:
        raise ClirError(f"{text!r} has no words. Give a word to look up.")
    show_table(["word", "in", "translation", "p(translation|word)", "p(word|translation)"], rows, "<<<>>")


def _export(options: Namespace, direction: "Direction") -> None:
    from clir.formats.output import check_destination
    from clir.formats.tables.writing import write_psq, write_tsv
    from clir.translation.lookup import whole_table

    check_destination(options.out, [options.config])
    rows, langs = whole_table(direction, options.terms), (direction.query.analyser.lang, direction.doc.analyser.lang)
    if options.format == "psq" or (not options.format and ".json" in options.out.suffixes):
        write_psq(options.out, rows)
    else:
        write_tsv(options.out, rows, *langs)
    say(f"Wrote {len(direction.query.table.given):,} translations from {' to '.join(langs)} to {options.out}")
