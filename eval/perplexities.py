"""Measures language models on Europarl: smoothing methods, mixtures, and putting shuffled sentences back in order."""

import lzma
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences
from clir.lm.comparison import compare_methods
from clir.lm.interface import TrainedModel
from clir.lm.perplexity import Predictions
from clir.lm.recipe import LmRecipe
from clir.lm.reordering import likeliest_order
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.settings import Settings
from clir.settings.methods import NGRAM_SMOOTHING
from markdown_tables import print_table
from workbench import Workbench

TRAINING_LINES = 490_000
_ORDERS = 1, 2, 3, 4, 5
_MODELS = (
    ("ngram", 3), ("ngram+cache", 3), ("ngram+trigger", 3), ("ngram+class", 3), ("ngram+morpheme", 3),
    ("ngram+class+cache+trigger", 3), ("class", 3), ("morpheme", 3), ("character", 6),
)  # fmt: skip


def write_lines(data: Path, start: int, stop: int | None, path: Path) -> Path:
    with lzma.open(data / "europarl" / "europarl.en.xz") as lines:
        path.write_bytes(b"".join(islice(lines, start, stop)))
    return path


def report_smoothing(bench: Workbench) -> None:
    cells: dict[str, list[str]] = {method: [] for method in NGRAM_SMOOTHING.names}
    for method, _, found in compare_methods(*_texts(bench.data), LmRecipe(Settings().lm), list(cells), _ORDERS):
        cells[method].append(f"{found.perplexity_without_oov:,.1f}".replace("inf", "∞"))
    rows = [[f"`{method}`", *row] for method, row in cells.items()]
    print_table("Europarl, perplexity without unknown words, by order", ["Smoothing", *map(str, _ORDERS)], rows)


def report_mixtures(bench: Workbench) -> None:
    rows, figures = [], []
    for kind, order in _MODELS:
        model = _trained(bench.data, kind, order)
        figures.append(Predictions.of(model, _texts(bench.data)[1]).perplexity_without_oov)
        weights = ", ".join(f"{weight:.2f}" for weight in getattr(model, "weights", ()))
        rows.append([f"`{kind}`", order, f"{figures[-1]:.1f}", f"{figures[-1] / figures[0] - 1:+.1%}", weights])
    print_table("Europarl, kinds of model", ["Model", "Order", "Perplexity", "Change", "Weights"], rows)


def report_reordering(bench: Workbench) -> None:
    test = _texts(bench.data)[1]
    every = (test.corpus.between(at, at + 1).tokens.tolist() for at in range(len(test.corpus)))
    short = [[test.vocabulary.terms[term] for term in tokens] for tokens in every if len(tokens) <= 10]
    rows = []
    for kind, order in ("ngram", 2), ("ngram", 3), ("ngram", 5), ("ngram+class", 3):
        model, random = _trained(bench.data, kind, order), Random(0)
        restored = []
        for words in short:
            bag = random.sample(words, len(words))
            restored.append([bag[at] for at in likeliest_order(model, bag).places] == words)
        of_ten = [right for right, words in zip(restored, short, strict=True) if len(words) == 10]
        rows.append([f"`{kind}`", order, *(f"{sum(r) / len(r):.1%} of {len(r):,}" for r in (of_ten, restored))])
    print_table("Europarl, shuffled sentences put back exactly", ["Model", "Order", "Ten words", "Up to ten"], rows)


@cache
def _texts(data: Path) -> tuple[Sentences, Sentences]:
    with TemporaryDirectory() as scratch:
        training, test = (
            Sentences(*read_sentences([write_lines(data, start, stop, Path(scratch) / "text")], None, PLAINLY))
            for start, stop in ((0, TRAINING_LINES), (TRAINING_LINES, None))
        )
    return training, test


def _trained(data: Path, kind: str, order: int) -> TrainedModel:
    return train_lm(_texts(data)[0], LmRecipe(Settings.parse({"lm.model": kind, "lm.order": order}).lm))
