"""`clir translate`."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from clir.cli.messages import printable
from clir.cli.options import add_glossary, add_models, add_settings, open_for_tables, typed_text
from clir.errors import ClirError

SUMMARY = "show how a query is translated and why, or translate whole sentences"
EXAMPLES = (
    'clir translate "river bank" --lang en --to de',
    'clir translate "river bank" --lang en --to de --index index --set translation.method=nbest',
    'clir translate "Ich habe das Buch nicht gelesen." --lang de --to en --decode -n 5',
    "clir translate --file news.de --lang de --to en",
)

_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("text", type=typed_text, nargs="?", metavar="TEXT")
    source.add_argument("--file", metavar="FILE", help="print the decoder's translation of each line")
    parser.add_argument("--decode", action="store_true", help="translate whole sentences (see clir train --decoder)")
    parser.add_argument("-n", type=int, metavar="N", help="list the decoder's N best, with each model's share")
    parser.add_argument("--lang", required=True, metavar="L", help="the language of the text")
    parser.add_argument("--to", required=True, metavar="L", help="the language to translate into")
    add_models(parser)
    add_glossary(parser)
    parser.add_argument("--index", type=Path, metavar="DIR", help="translate as a search of this index would")
    add_settings(parser)


def execute(options: Namespace) -> None:
    if options.decode or options.file or options.n is not None:
        _decode(options)
    else:
        _explain(options)


def _decode(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.formats.reading.files import read_lines
    from clir.formats.reading.options import ReadOptions
    from clir.runtime.threads import in_order
    from clir.settings import Settings

    if options.glossary or options.index:
        raise ClirError("the decoder reads no glossary and no index. Leave them out, or translate the text as a query.")
    engine = open_for_tables(options, options.lang, options.to)
    decode = partial(engine.decode, lang=options.lang, to=options.to, n=1 if options.n is None else options.n)
    lines = read_lines(options.file, ReadOptions.of(Settings.parse(engine.settings), options.lang))
    # A line of a file may hold other line breaks than the line feed, which would put the output out of step.
    texts = (" ".join(line.text.split()) for line in lines) if options.file else [options.text]
    for translations in in_order(decode, texts):
        best = translations[0]
        if options.n is None:
            print("\n".join(map(printable, best.text.split("\n"))))
            continue
        rows = []
        for translation in translations:
            shares = [f"{share:.2f}" for share in translation.shares]
            rows.append([translation.text, f"{translation.score:.2f}", *shares])
        header = "translation", "score", "= channel", "+ direct", "+ LM", "+ distortion", "+ length"
        show_table(header, rows, "<>>>>>>")
        show(" | ".join(f"{phrase} → {translated or '∅'}" for phrase, translated in best.phrases), style="dim")


def _explain(options: Namespace) -> None:
    from clir.cli.display import show, show_table

    engine = open_for_tables(options, options.lang, options.to)
    translation = engine.translate(options.text, lang=options.lang, to=options.to)
    most = None if engine.settings.get("translation.list_all") else _SHOWN
    if not translation.words:
        raise ClirError(f"{options.text!r} has no words. Give some text to translate.")
    if len(translation.route) > 2:
        show(f"route: {' → '.join(translation.route)}")
    if translation.readings:
        readings = [
            [" ".join(reading.words), f"{reading.score:.2f}", f"{reading.table:.2f}", f"{reading.lm:.2f}"]
            for reading in translation.readings[:_SHOWN]
        ]
        show_table(["translation", "log score", "= table", "+ LM"], readings, "<>>>")
        show()
    alternatives = []
    for word in translation.words:
        for place, option in enumerate(word.alternatives[:most]):
            label = word.word if place == 0 else ""
            figures = [f"{value:.3f}" for value in (option.weight, option.table, option.factor)]
            alternatives.append([label, option.word, option.source, *figures])
    show_table(["word", "searched as", "source", "weight", "= table", "× context"], alternatives, "<<<>>>")
