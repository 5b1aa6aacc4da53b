"""Measures the training of tables, alignments and language models, as whole commands."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from clir.analysis.analyser import analyser_for
from clir.formats.output import write_text
from eval.commands import CLIR, Cost
from eval.markdown_tables import print_table
from eval.speed.inputs import MILLION, Inputs
from eval.speed.measuring import Command, command_costs, shown

_PEER = sys.executable, Path(__file__).with_name("peer_commands.py")
_HEADER = ["Work", "Peer", "clir", "The peer", "Speed ratio", "Memory ratio"]


def compile_kernels(inputs: Inputs) -> None:
    """Runs the main commands on small inputs, so that no measure pays for compiling their kernels."""
    english = inputs.text("en", 5000)
    french = inputs.text("fr", 5000)
    out = inputs.work / "warm"
    train = [*CLIR, "train", "--langs", "en", "fr", "--bitext", english, french, "--models", out]
    index = [*CLIR, "index", "--lang", "en", inputs.documents("en", 1000), "--index", out]
    lm = [*CLIR, "lm", "train", english, "--out", out / "model.arpa"]
    command_costs([(command, out) for command in (train, index, lm)], rounds=1)


def report_training(inputs: Inputs) -> None:
    out = inputs.work / "trained"
    peer_out = inputs.work / "fast-align"
    pairs = inputs.work / "pairs.txt"

    bitext = [inputs.text(lang, 100_000) for lang in ("en", "fr")]
    tables = [*CLIR, "train", "--no-lm", "--langs", "en", "fr", "--bitext", *bitext, "--models", out]
    # The peer is handed clir's own terms, so its time leaves out the analysis.
    english = [_terms(line, "en") for line in inputs.lines("en")[:100_000]]
    french = [_terms(line, "fr") for line in inputs.lines("fr")[:100_000]]
    _write_pairs(pairs, _whole_pairs(english, french))
    fast_align = [*_PEER, "fast_align", pairs, peer_out]
    clir_cost, peer_cost = command_costs([(tables, out), (fast_align, peer_out)])

    growing = [inputs.growing_text(lang, 2 * MILLION) for lang in ("en", "fr")]
    everything = [*CLIR, "train", "--langs", "en", "fr", "--bitext", *growing, "--models", out]
    (large,) = command_costs([(everything, out)], rounds=1)
    rows = [
        _row("IBM-1, 100,000 pairs", "fast_align", clir_cost, peer_cost),
        ["Two million pairs, with language models", "", shown(large), "", "", ""],
    ]
    print_table("Training", _HEADER, rows)


def report_model_4(inputs: Inputs) -> None:
    out = inputs.work / "links"
    short = inputs.work / "short.txt"
    pairs = _whole_pairs(inputs.lines("en"), inputs.lines("fr"))
    # NLTK takes hours on more, or on long sentences.
    short_pairs = (pair for pair in pairs if all(len(side.split()) <= 12 for side in pair))
    _write_pairs(short, islice(short_pairs, 100))

    def align(model: str, *data: object) -> Command:
        return [*CLIR, "align", "--langs", "en", "fr", *data, "--set", f"lexicon.model={model}", "--out", out], out

    small = align("ibm4", "--pairs", short)
    nltk = [*_PEER, "nltk", short]
    bitext = ["--bitext", inputs.text("en", 100_000), inputs.text("fr", 100_000)]
    # This compiles the kernels of Model 4.
    command_costs([small], rounds=1)
    large_cost, hmm_cost = command_costs([align("ibm4", *bitext), align("hmm", *bitext)], rounds=1)
    small_cost, nltk_cost = command_costs([small, (nltk, None)], rounds=1)
    rows = [
        _row("Model 4, 100 short pairs", "NLTK", small_cost, nltk_cost),
        _row("Model 4, 100,000 pairs", "clir's HMM", large_cost, hmm_cost),
    ]
    print_table("Alignment", _HEADER, rows)


def report_language_models(inputs: Inputs, lmplz: str) -> None:
    text = inputs.text("en", 490_000)
    out = inputs.work / "model.arpa"
    rows = []
    for order in 3, 5:
        clir = [*CLIR, "lm", "train", text, "--order", order, "--out", out]
        peer = [lmplz, "-o", order, "-S", "1500M", "-T", inputs.work, "--text", text, "--arpa", out]
        clir_cost, peer_cost = command_costs([(clir, out), (peer, out)])
        rows.append(_row(f"Modified Kneser-Ney, order {order}", "`lmplz`", clir_cost, peer_cost))
    out.unlink()
    print_table("Language models, from text to ARPA", _HEADER, rows)


def _terms(line: str, lang: str) -> str:
    return " ".join(token.term for token in analyser_for(lang).tokens(line))


def _whole_pairs(english: list[str], french: list[str]) -> Iterator[tuple[str, str]]:
    """Returns the pairs of lines of which neither is empty."""
    return (pair for pair in zip(english, french, strict=True) if all(pair))


def _write_pairs(path: Path, pairs: Iterable[tuple[str, str]]) -> None:
    write_text(path, (f"{english} ||| {french}\n" for english, french in pairs))


def _row(work: str, peer: str, clir_cost: Cost, peer_cost: Cost) -> list[str]:
    speed_ratio = peer_cost.seconds / clir_cost.seconds
    memory_ratio = clir_cost.peak_bytes / peer_cost.peak_bytes
    return [work, peer, shown(clir_cost), shown(peer_cost), f"{speed_ratio:.2f}", f"{memory_ratio:.2f}"]
