"""`clir align`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from clir.cli.messages import say
from clir.cli.options import add_input, add_settings, settings_of
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.formats.reading.options import ReadOptions

_Pair = tuple[str, str]

SUMMARY = "link the words of sentence pairs, and score the links"
EXAMPLES = (
    "clir align --langs en de --bitext news.en news.de --out news.links",
    "clir align --langs en fr --pairs test.txt --train-bitext europarl.en europarl.fr --gold test.gold --out links",
    "clir align --langs en de --pairs news.tsv --grid --tables --set lexicon.model=ibm2",
)
SYMMETRISATIONS = "grow-diag-final-and", "posterior", "intersection", "union", "forward", "reverse"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--langs", nargs=2, required=True, metavar=("A", "B"), help="the languages, in file order")
    # Flags share a list so that the output keeps the order of the command line.
    _add_files(parser, "--bitext", "sources", ("FILE_A", "FILE_B"), "two files whose lines translate each other")
    _add_files(parser, "--pairs", "sources", ("FILE",), "bitext in one file, as `a TAB b` or `a ||| b`")
    _add_files(parser, "--train-bitext", "further", ("FILE_A", "FILE_B"), "like --bitext, but only to learn from")
    _add_files(parser, "--train-pairs", "further", ("FILE",), "like --pairs, or a dictionary, but only to learn from")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="gets a line of i-j for each pair, counting white-space tokens from 0 (default: standard output)",
    )
    parser.add_argument(
        "--symmetrise",
        choices=SYMMETRISATIONS,
        default=SYMMETRISATIONS[0],
        help="how to join the two directions; forward links each token of B to one of A (default: %(default)s)",
    )
    parser.add_argument("--grid", action="store_true", help="draw each pair's links, in place of printing i-j")
    parser.add_argument("--tables", action="store_true", help="print t(B | A) for common words after each iteration")
    parser.add_argument("--gold", metavar="FILE", help="links for the first pairs: i-j sure, ipj possible")
    parser.add_argument("--gold-base", type=int, choices=(0, 1), help="what --gold counts from (default: detect it)")
    add_input(parser)
    add_settings(parser)


def _add_files(parser: ArgumentParser, flag: str, dest: str, names: tuple[str, ...], purpose: str) -> None:
    help_text = f"{purpose} (repeatable)"
    parser.add_argument(flag, dest=dest, nargs=len(names), metavar=names, help=help_text, action="append", default=[])


def execute(options: Namespace) -> None:
    from clir.alignment.aligner import BEST_MODEL, Bitext, align
    from clir.analysis.languages import resolve_language
    from clir.cli.alignment_views import show_grid, show_translation_table
    from clir.evaluation.alignment_error import score_alignments
    from clir.formats.bitext import read_pairs
    from clir.formats.bitext.delimited import read_every_line
    from clir.formats.links import format_links, read_gold, write_links
    from clir.formats.output import check_destination
    from clir.formats.reading.options import ReadOptions
    from clir.formats.reading.sources import check_readable
    from clir.settings import Settings

    settings = Settings.parse({"lexicon.model": BEST_MODEL} | settings_of(options))
    first, second = map(resolve_language, options.langs)
    if not options.sources:
        raise ClirError("there is nothing to align. Give --bitext or --pairs.")
    if options.gold_base is not None and not options.gold:
        raise ClirError("--gold-base describes a file of gold links. Give --gold too; the output always counts from 0.")
    inputs = [path for paths in options.sources + options.further for path in paths]
    inputs += [path for path in (options.gold, options.config) if path]
    check_readable(inputs)
    if options.out:
        check_destination(options.out, inputs)

    how = ReadOptions.of(settings, *options.langs)
    pairs = _read(options.sources, read_every_line, how)
    further = _read(options.further, read_pairs, how)
    drawn = list(pairs) if options.grid else []
    bitext = Bitext.read((first, second), drawn or pairs, further, settings.analysis)
    gold = read_gold(options.gold, bitext.lengths, options.gold_base, how) if options.gold else None
    after_iteration = partial(show_translation_table, bitext) if options.tables else None
    alignments = align(bitext, settings.lexicon, after_iteration)

    if drawn:
        for (first_text, second_text), links in zip(drawn, alignments.symmetrised(options.symmetrise), strict=True):
            show_grid(first_text.split(), second_text.split(), links)
    if options.out:
        write_links(options.out, alignments.symmetrised(options.symmetrise))
        say(f"Wrote the links of {len(bitext.lengths):,} pairs to {options.out}")
    elif not options.grid:
        sys.stdout.writelines(f"{format_links(links)}\n" for links in alignments.symmetrised(options.symmetrise))
    if gold:
        scores = score_alignments(gold, alignments.symmetrised(options.symmetrise))
        print(
            f"{len(gold):,} pairs with gold links: precision {scores.precision:.4f}, recall {scores.recall:.4f}, "
            f"AER {scores.error_rate:.4f}",
            # Among the links, this line would put them out of step with the pairs.
            file=sys.stdout if options.out or options.grid else sys.stderr,
        )


def _read(
    sources: Sequence[Sequence[str]], read_one_file: Callable[[str, "ReadOptions"], Iterable[_Pair]], how: "ReadOptions"
) -> Iterator[_Pair]:
    """Returns the sentence pairs of some sources, each of which is one file or two aligned ones."""
    from clir.formats.bitext.aligned import read_aligned_files

    readers = []
    for paths in sources:
        if len(paths) == 1:
            readers.append(read_one_file(paths[0], how))
        else:
            readers.append(read_aligned_files(paths[0], paths[1], how))
    return chain.from_iterable(readers)
