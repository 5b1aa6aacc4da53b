"""Measures language models on Europarl: smoothing methods, mixtures, and putting shuffled sentences back in order."""

import lzma
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences
from clir.lm.comparison import compare_methods
from clir.lm.files import SavedModel
from clir.lm.interface import TrainedModel
from clir.lm.models.mixture import Mixture
from clir.lm.perplexity import Predictions
from clir.lm.recipe import LmRecipe
from clir.lm.reordering import likeliest_order
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.runtime.arrays import offsets_of
from clir.settings import Settings, choices_of
from clir.settings.methods import NGRAM_SMOOTHING
from markdown_tables import print_table
from workbench import Workbench

TRAINING_LINES = 490_000
_ORDERS = 1, 2, 3, 4, 5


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
    def perplexity(model: TrainedModel) -> float:
        return Predictions.of(model, _texts(bench.data)[1]).perplexity_without_oov

    trigrams = perplexity(_trained(bench.data, "ngram", 3))
    rows: list[list[object]] = [["`ngram`", f"{trigrams:.1f}", "", "", ""]]
    for kind in *choices_of("lm.model")[1:], "class+cache+trigger":
        mixed = _trained(bench.data, f"ngram+{kind}", 3)
        assert isinstance(mixed, Mixture)
        alone = "" if "+" in kind else f"{perplexity(mixed.members[1]):.1f}"
        both = perplexity(mixed)
        rows.append([f"`{kind}`", alone, f"{both:.1f}", f"{both / trigrams - 1:+.1%}", f"{1 - mixed.weights[0]:.2f}"])
    rows.append(["`character`, order 6", f"{perplexity(_trained(bench.data, 'character', 6)):.1f}", "", "", ""])
    print_table("Europarl, kinds of model", ["Model", "Alone", "With trigrams", "Change", "Its weight"], rows)


def report_grammar(bench: Workbench) -> None:
    """On the lines by which the chair opens and closes business, which the example grammar describes."""
    grammar = SavedModel.read(Path(__file__).parents[1] / "examples" / "sittings.pcfg").model
    training, test = _texts(bench.data)
    counted = Sentences(training.corpus.between(0, TRAINING_LINES - 10_000), training.vocabulary)
    held_out = Sentences(training.corpus.between(TRAINING_LINES - 10_000, TRAINING_LINES), training.vocabulary)
    is_parsed = np.isfinite(
        np.add.reduceat(Predictions.of(grammar, test).logs, offsets_of(test.corpus.lengths + 1)[:-1])
    )
    texts = (test, Sentences(test.corpus.select(is_parsed), test.vocabulary))
    rows = []
    models = {"The grammar": grammar, "Trigrams": train_lm(counted, LmRecipe(Settings().lm))}
    for name, model in (models | {"Both": Mixture.fitted(list(models.values()), held_out)}).items():
        figures = (f"{Predictions.of(model, text).perplexity_without_oov:.1f}" for text in texts)
        rows.append([name, *(figure.replace("inf", "∞") for figure in figures)])
    print_table("Europarl, a grammar", ["Model", "All lines", f"The {is_parsed.sum()} that it parses"], rows)


def report_reordering(bench: Workbench) -> None:
    test = _texts(bench.data)[1]
    every = (test.corpus.between(at, at + 1).tokens.tolist() for at in range(len(test.corpus)))
    short = [[test.vocabulary.terms[term] for term in tokens] for tokens in every if len(tokens) <= 10]
    rows = []
    for kind, order in ("ngram", 2), ("ngram", 3), ("ngram", 5), ("ngram+class", 3):
        model = _trained(bench.data, kind, order)
        random = Random(0)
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
