"""Measures language models on Europarl: smoothing methods, mixtures, and putting shuffled sentences back in order."""

from functools import cache
from pathlib import Path
from random import Random

import numpy as np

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
from eval import CHECKOUT
from eval.europarl import TRAINING_LINES, english_sentences
from eval.markdown_tables import print_table
from eval.workbench import Workbench

_ORDERS = 1, 2, 3, 4, 5
# The weights of the grammar's mixture are fitted on so many of the training lines, which the trigrams do not count.
_HELD_OUT_LINES = 10_000


def report_smoothing(bench: Workbench) -> None:
    training, test = _texts(bench.data)
    cells: dict[str, list[str]] = {method: [] for method in NGRAM_SMOOTHING.names}
    for method, _, predictions in compare_methods(training, test, LmRecipe(Settings().lm), list(cells), _ORDERS):
        cells[method].append(f"{predictions.perplexity_without_oov:,.1f}".replace("inf", "∞"))
    rows = [[f"`{method}`", *row] for method, row in cells.items()]
    print_table("Europarl, perplexity without unknown words, by order", ["Smoothing", *map(str, _ORDERS)], rows)


def report_mixtures(bench: Workbench) -> None:
    _, test = _texts(bench.data)

    def perplexity(model: TrainedModel) -> float:
        return Predictions.of(model, test).perplexity_without_oov

    trigrams = perplexity(_trained(bench.data, "ngram", 3))
    rows = [["`ngram`", f"{trigrams:.1f}", "", "", ""]]
    kinds = [*choices_of("lm.model")[1:], "class+cache+trigger"]
    for kind in kinds:
        mixture = _trained(bench.data, f"ngram+{kind}", 3)
        assert isinstance(mixture, Mixture)
        alone = "" if "+" in kind else f"{perplexity(mixture.members[1]):.1f}"
        mixed = perplexity(mixture)
        change = mixed / trigrams - 1
        weight = 1 - mixture.weights[0]
        rows.append([f"`{kind}`", alone, f"{mixed:.1f}", f"{change:+.1%}", f"{weight:.2f}"])
    characters = perplexity(_trained(bench.data, "character", 6))
    rows.append(["`character`, order 6", f"{characters:.1f}", "", "", ""])
    print_table("Europarl, kinds of model", ["Model", "Alone", "With trigrams", "Change", "Its weight"], rows)


def report_grammar(bench: Workbench) -> None:
    """Measures the example grammar, which describes the lines by which the chair opens and closes business."""
    grammar = SavedModel.read(CHECKOUT / "examples" / "sittings.pcfg").model
    training, test = _texts(bench.data)
    counted_lines = TRAINING_LINES - _HELD_OUT_LINES
    counted = Sentences(training.corpus.between(0, counted_lines), training.vocabulary)
    held_out = Sentences(training.corpus.between(counted_lines, TRAINING_LINES), training.vocabulary)

    # A sentence has a prediction for each word, and one for its end.
    sentence_starts = offsets_of(test.corpus.lengths + 1)[:-1]
    sentence_logs = np.add.reduceat(Predictions.of(grammar, test).logs, sentence_starts)
    is_parsed = np.isfinite(sentence_logs)
    parsed = Sentences(test.corpus.select(is_parsed), test.vocabulary)

    trigrams = train_lm(counted, LmRecipe(Settings().lm))
    models = {"The grammar": grammar, "Trigrams": trigrams, "Both": Mixture.fitted([grammar, trigrams], held_out)}
    rows = []
    for name, model in models.items():
        perplexities = [Predictions.of(model, text).perplexity_without_oov for text in (test, parsed)]
        rows.append([name, *(f"{value:.1f}".replace("inf", "∞") for value in perplexities)])
    print_table("Europarl, a grammar", ["Model", "All lines", f"The {is_parsed.sum()} that it parses"], rows)


def report_reordering(bench: Workbench) -> None:
    _, test = _texts(bench.data)
    short_sentences = []
    for number in range(len(test.corpus)):
        tokens = test.corpus.between(number, number + 1).tokens.tolist()
        if len(tokens) <= 10:
            short_sentences.append([test.vocabulary.terms[term] for term in tokens])

    rows = []
    for kind, order in ("ngram", 2), ("ngram", 3), ("ngram", 5), ("ngram+class", 3):
        model = _trained(bench.data, kind, order)
        random = Random(0)
        up_to_ten = []
        exactly_ten = []
        for words in short_sentences:
            bag = random.sample(words, len(words))
            reordered = [bag[place] for place in likeliest_order(model, bag).places]
            up_to_ten.append(reordered == words)
            if len(words) == 10:
                exactly_ten.append(reordered == words)
        rows.append([f"`{kind}`", order, _share(exactly_ten), _share(up_to_ten)])
    print_table("Europarl, shuffled sentences put back exactly", ["Model", "Order", "Ten words", "Up to ten"], rows)


def _share(outcomes: list[bool]) -> str:
    return f"{sum(outcomes) / len(outcomes):.1%} of {len(outcomes):,}"


@cache
def _texts(data: Path) -> tuple[Sentences, Sentences]:
    """Returns the sentences to train on, and those to test on."""
    return english_sentences(data, 0, TRAINING_LINES), english_sentences(data, TRAINING_LINES, None)


def _trained(data: Path, kind: str, order: int) -> TrainedModel:
    training, _ = _texts(data)
    settings = Settings.parse({"lm.model": kind, "lm.order": order})
    return train_lm(training, LmRecipe(settings.lm))
