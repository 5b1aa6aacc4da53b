"""`clir lm reorder`."""

import math
from argparse import ArgumentParser, Namespace

from clir.cli.lm.options import add_model, add_sentences, add_text_options
from clir.cli.messages import say
from clir.runtime.logs import logger_of

log = logger_of(__name__)

SUMMARY = "put a bag of words in its likeliest order"
EXAMPLES = ('clir lm reorder news.arpa "rose river the"',)


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_sentences(parser)
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.lm.inputs import model_in, sentences_of
    from clir.lm.reordering import likeliest_order

    saved = model_in(options.model, options)
    inexact = 0
    impossible = 0
    for bag in sentences_of(options, saved.analyser):
        best = likeliest_order(saved.model, [token.term for token in bag])
        if not best.exact:
            inexact += 1
        if best.log == -math.inf:
            impossible += 1
        say(" ".join(bag[place].word for place in best.places))
    if inexact:
        log.info("bags too large to search in full, which may have a likelier order: %d", inexact)
    if impossible:
        log.warning("bags whose best order still has probability zero: %d", impossible)
