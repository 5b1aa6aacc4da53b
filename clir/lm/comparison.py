"""Measures smoothing methods side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clir.lm.perplexity import Predictions
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.runtime.logs import quietly
from clir.runtime.progress import progress


def compare_methods(
    text: Sentences, test: Sentences, recipe: LmRecipe, methods: Sequence[str], orders: Sequence[int]
) -> Iterator[tuple[str, int, Predictions]]:
    with progress("Training models", len(methods) * len(orders)) as advance:
        for method in methods:
            for order in orders:
                settings = replace(recipe.settings, smoothing=method, order=order)
                with quietly():
                    predictions = Predictions.of(train_lm(text, replace(recipe, settings=settings)), test)
                advance(1)
                yield method, order, predictions
