"""`clir lexicon`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.cli.messages import say
from clir.cli.options import add_models, add_settings, open_for_tables, settings_of, typed_text
from clir.errors import ClirError
from clir.runtime.arguments import at_least_one

SUMMARY = "look a word up in the tables, or export a table"
EXAMPLES = (
    "clir lexicon bank --lang en",
    "clir lexicon --lang en --to de --out en-de.tsv",
    "clir lexicon --lang de --to en --out de-en.json.gz --terms",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("word", type=typed_text, nargs="?", metavar="WORD")
    parser.add_argument("--lang", default="en", metavar="L", help="the word's language (default: en)")
    parser.add_argument("--to", metavar="L", help="the translations' language (default: each that has a table)")
    parser.add_argument("-k", type=int, default=10, metavar="N", help="translations to show (default: 10)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the whole table here")
    parser.add_argument("--format", choices=("tsv", "psq"), help="of --out (default: psq for *.json, or else tsv)")
    parser.add_argument("--terms", action="store_true", help="write stems, not their commonest written forms")
    add_models(parser)
    parser.add_argument("--index", type=Path, metavar="DIR", help="read the tables that this index has learnt")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.analysis.languages import resolve_language
    from clir.formats.output import check_destination
    from clir.pairs.models import FolderNames

    lang = resolve_language(options.lang)
    if options.index:
        engine = clir.Engine.open(options.index, None, settings_of(options))
    else:
        engine = open_for_tables(options, lang, options.to)
    if (options.word is None) == (options.out is None):
        raise ClirError("give either a WORD to look up, or --out FILE to export the whole table.")
    partners = sorted(other for pair in engine.pairs if lang in pair for other in pair if other != lang)
    others = [resolve_language(options.to)] if options.to else partners
    if not others:
        partner = "en" if lang != "en" else "L"
        command = FolderNames(None, options.models).command("--auto", "--langs", lang, partner)
        raise ClirError(f"{options.index or options.models} has no table for {lang}. Get one with `{command}`.")
    tables = {other: engine.table(lang, other) for other in others}
    if options.word is not None:
        _show(options.word, tables, at_least_one("k", options.k))
    elif len(tables) > 1:
        raise ClirError(f"{lang} has tables with {', '.join(others)}. Choose one with --to.")
    else:
        check_destination(options.out, [options.config])
        table = tables[others[0]]
        table.save(options.out, format=options.format, terms=options.terms)
        say(f"Wrote {len(table):,} translations from {lang} to {others[0]} to {options.out}")


def _show(text: str, tables: "dict[str, clir.TableReader]", k: int) -> None:
    from clir.cli.display import show_table

    rows = []
    for lang, table in tables.items():
        for word, entries in table.lookup(text).items():
            if not entries:
                rows.append([word, lang, "(not in the table)", "", ""])
            for entry in entries[:k]:
                rows.append([word, lang, entry.translation, f"{entry.forward:.4f}", f"{entry.backward:.4f}"])
    if not rows:
        raise ClirError(f"{text!r} has no words. Give a word to look up.")
    show_table(["word", "in", "translation", "p(translation|word)", "p(word|translation)"], rows, "<<<>>")
