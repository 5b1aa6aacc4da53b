"""Measures smoothing methods side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clir.lm.perplexity import Predictions
from clir.lm.recipe import Recipe
from clir.lm.text import Text
from clir.lm.training import train_lm
from clir.logs import quietly
from clir.progress import progress


def compare_methods(
    text: Text, test: Text, recipe: Recipe, methods: Sequence[str], orders: Sequence[int]
) -> Iterator[tuple[str, int, Predictions]]:
    with progress("Training models", len(methods) * len(orders)) as advance:
        for method in methods:
            for order in orders:
                settings = replace(recipe.settings, smoothing=method, order=order)
                with quietly():
                    predictions = Predictions.of(train_lm(text, replace(recipe, settings=settings)), test)
                advance(1)
                yield method, order, predictions
