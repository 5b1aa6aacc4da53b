"""The options that the commands of `clir lm` share."""

from argparse import ArgumentParser
from pathlib import Path

from clir.cli.options import add_input, add_settings, typed_text


def add_text_options(parser: ArgumentParser) -> None:
    parser.add_argument("--lang", metavar="L", help="use this language's terms (default: split on white space)")
    add_input(parser)
    add_settings(parser)


def add_model(parser: ArgumentParser, neural: bool = False) -> None:
    kinds = "an ARPA file, a grammar, a file made by `clir lm train`, or with --lang a folder made by `clir train`"
    if neural:
        kinds += "; or a causal neural model's name or folder"
    parser.add_argument("model", metavar="MODEL", help=kinds)


def add_out(parser: ArgumentParser) -> None:
    purpose = "ARPA if named *.arpa or *.arpa.gz, and otherwise binary"
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=purpose)


def add_sentences(parser: ArgumentParser) -> None:
    parser.add_argument("words", type=typed_text, nargs="*", metavar="WORD", help="of one sentence")
    parser.add_argument("--file", metavar="FILE", help="take each line of this file, or of - for standard input")


def add_training(parser: ArgumentParser) -> None:
    from clir.settings import choices_of

    parser.add_argument("texts", nargs="+", metavar="TEXT", help="files with a sentence on each line, or CoNLL-U")
    first, *others = choices_of("lm.model")
    parser.add_argument("--model", metavar="KIND", help=f"{first} (default), {', '.join(others)}; join several with +")
    parser.add_argument("--cutoffs", metavar="N,N", help="drop bigrams, trigrams... seen at most this often")
    parser.add_argument("--unk-count", metavar="N", help="train <unk> on the words seen at most this often")
    parser.add_argument("--vocabulary", metavar="FILE", help="the words to know; all others are <unk>")
    parser.add_argument("--fillers", type=typed_text, metavar="WORD,WORD", help="words to skip in histories")
    parser.add_argument("--held-out", metavar="FILE", help="text to fit parameters on (default: a part of TEXT)")
    add_text_options(parser)
