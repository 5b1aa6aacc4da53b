"""`clir lm generate`."""

from argparse import ArgumentParser, Namespace
from itertools import islice

from clir.cli.lm.options import add_model, add_text_options
from clir.cli.messages import say
from clir.runtime.arguments import at_least_one

SUMMARY = "make up sentences, or finish one"
EXAMPLES = ("clir lm generate news.arpa -n 3 --top-p 0.9 --seed 7", 'clir lm generate news.arpa "the river" --greedy')


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "start", nargs="?", default="", metavar="START", help="the words that each sentence begins with"
    )
    parser.add_argument("-n", type=int, default=1, metavar="N", help="sentences to make (default: 1)")
    parser.add_argument("--max-words", type=int, default=50, metavar="N", help="to add to each (default: 50)")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--greedy", action="store_true", help="always take the likeliest word")
    how.add_argument("--temperature", type=float, default=1.0, metavar="T", help="below 1 is tamer (default: 1)")
    parser.add_argument("--top-k", type=int, metavar="N", help="sample from this many of the likeliest words")
    parser.add_argument("--top-p", type=float, default=1.0, metavar="P", help="and from the fewest that have this mass")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="another gives other sentences (default: 0)")
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.lm.inputs import model_in
    from clir.formats.sentences import words_of
    from clir.lm.generation import Continuations, Sampling

    sampling = Sampling(0 if options.greedy else options.temperature, options.top_k, options.top_p)
    count = at_least_one("-n", options.n)
    longest = at_least_one("--max-words", options.max_words)
    saved = model_in(options.model, options)
    start = words_of(options.start, saved.analyser)
    continuations = Continuations(saved.model, [token.term for token in start])
    start_words = [token.word for token in start]
    for words in islice(continuations.sentences(sampling, options.seed, longest), count):
        say(" ".join([*start_words, *words]))
