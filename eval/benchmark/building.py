"""Training, as whole commands."""

import sys
from itertools import islice
from pathlib import Path

from benchmark.inputs import MILLION, Inputs
from benchmark.measuring import command_costs, shown
from clir.analysis.analyser import analyser_for
from clir.formats.output import write_text
from commands import CLIR, Cost
from markdown_tables import print_table

_PEER = sys.executable, Path(__file__).with_name("peer_commands.py")
_HEADER = ["Work", "Peer", "clir", "The peer", "Speed ratio", "Memory ratio"]


def compile_kernels(inputs: Inputs) -> None:
    english = inputs.text("en", 5000)
    french = inputs.text("fr", 5000)
    out = inputs.work / "warm"
    train = [*CLIR, "train", "--langs", "en", "fr", "--bitext", english, french, "--models", out]
    index = [*CLIR, "index", "--lang", "en", inputs.documents("en", 1000), "--index", out]
    lm = [*CLIR, "lm", "train", english, "--out", out / "model.arpa"]
    command_costs([(command, out) for command in (train, index, lm)], rounds=1)


def report_training(inputs: Inputs) -> None:
    out, theirs, pairs = (inputs.work / name for name in ("trained", "fast-align", "pairs.txt"))

    bitext = [inputs.text(lang, 100_000) for lang in ("en", "fr")]
    tables = [*CLIR, "train", "--no-lm", "--langs", "en", "fr", "--bitext", *bitext, "--models", out]
    # The peer is handed clir's own terms, so its time leaves out the analysis.
    sides = [
        [" ".join(t.term for t in analyser_for(lang).tokens(line)) for line in inputs.lines(lang)[:100_000]]
        for lang in ("en", "fr")
    ]
    write_text(pairs, (f"{a} ||| {b}\n" for a, b in zip(*sides, strict=True) if a and b))
    costs = command_costs([(tables, out), ([*_PEER, "fast_align", pairs, theirs], theirs)])
    growing = [inputs.growing_text(lang, 2 * MILLION) for lang in ("en", "fr")]
    everything = [*CLIR, "train", "--langs", "en", "fr", "--bitext", *growing, "--models", out]
    (large,) = command_costs([(everything, out)], rounds=1)
    rows: list[list[object]] = [
        _row("IBM-1, 100,000 pairs", "fast_align", *costs),
        ["Two million pairs, with language models", "", shown(large), "", "", ""],
    ]
    print_table("Training", _HEADER, rows)


def report_model_4(inputs: Inputs) -> None:
    out = inputs.work / "links"
    short = inputs.work / "short.txt"
    pairs = ((a, b) for a, b in zip(inputs.lines("en"), inputs.lines("fr"), strict=True) if a and b)
    # NLTK takes hours on more, or on long sentences.
    few = islice((pair for pair in pairs if max(len(side.split()) for side in pair) <= 12), 100)
    write_text(short, (f"{a} ||| {b}\n" for a, b in few))

    def command(model: str, *data: object) -> tuple[list[object], Path]:
        return [*CLIR, "align", "--langs", "en", "fr", *data, "--set", f"lexicon.model={model}", "--out", out], out

    small = command("ibm4", "--pairs", short)
    bitext = ("--bitext", *(inputs.text(x, 100_000) for x in ("en", "fr")))
    command_costs([small], rounds=1)
    large = command_costs([command("ibm4", *bitext), command("hmm", *bitext)], rounds=1)
    rows = [
        _row("Model 4, 100 short pairs", "NLTK", *command_costs([small, ([*_PEER, "nltk", short], None)], rounds=1)),
        _row("Model 4, 100,000 pairs", "clir's HMM", *large),
    ]
    print_table("Alignment", _HEADER, rows)


def report_language_models(inputs: Inputs, lmplz: str) -> None:
    text = inputs.text("en", 490_000)
    out = inputs.work / "model.arpa"
    rows = []
    for order in 3, 5:
        ours = [*CLIR, "lm", "train", text, "--order", order, "--out", out]
        peer = [lmplz, "-o", order, "-S", "1500M", "-T", inputs.work, "--text", text, "--arpa", out]
        rows.append(_row(f"Modified Kneser-Ney, order {order}", "`lmplz`", *command_costs([(ours, out), (peer, out)])))
    out.unlink()
    print_table("Language models, from text to ARPA", _HEADER, rows)


def _row(work: str, peer: str, ours: Cost, theirs: Cost) -> list[object]:
    ratios = theirs.seconds / ours.seconds, ours.peak_bytes / theirs.peak_bytes
    return [work, peer, shown(ours), shown(theirs), *(f"{ratio:.2f}" for ratio in ratios)]
