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
        records = []
        for tokens in sentences:
            total = sum(token.log10 for token in tokens)
            words = [token._asdict() | {"log10": finite(token.log10)} for token in tokens]
            records.append({"log10": finite(total), "words": words})
        say_json(records)
        return
    for number, tokens in enumerate(sentences):
        rows = []
        for token in tokens:
            remark = "unknown" if token.oov else ""
            rows.append([token.word, f"{token.log10:.4f}", f"{10**token.log10:.3g}", str(token.order), remark])
        total = sum(token.log10 for token in tokens)
        rows.append(["(all)", f"{total:.4f}", "", "", ""])
        if number:
            say("")
        show_table(["word", "log10 p", "p", "order", ""], rows, "<>>><")
