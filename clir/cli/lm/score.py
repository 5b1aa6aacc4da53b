"""`clir lm score`."""

from argparse import ArgumentParser, Namespace

from clir.cli.lm.options import add_model, add_sentences, add_text_options
from clir.cli.lm.perplexity import finite
from clir.cli.messages import say, say_json

SUMMARY = "score sentences word by word"
EXAMPLES = ('clir lm score news.arpa "the river rose"', "clir lm score news.arpa --file test.txt --json")


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser, neural=True)
    add_sentences(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list; the log of zero is null")
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show_table
    from clir.cli.lm.inputs import predictor_in, sentences_of
    from clir.lm.perplexity import by_sentence

    model, analyser = predictor_in(options.model, options)
    sentences = by_sentence(model, sentences_of(options, analyser))
    if options.json:
        say_json(
            [
                {
                    "log10": finite(sum(token.log10 for token in tokens)),
                    "words": [token._asdict() | {"log10": finite(token.log10)} for token in tokens],
                }
                for tokens in sentences
            ]
        )
        return
    for number, tokens in enumerate(sentences):
        rows = [[t.word, f"{t.log10:.4f}", f"{10**t.log10:.3g}", str(t.order), "unknown" * t.oov] for t in tokens]
        total = sum(token.log10 for token in tokens)
        if number:
            say("")
        show_table(["word", "log10 p", "p", "order", ""], [*rows, ["(all)", f"{total:.4f}", "", "", ""]], "<>>><")
