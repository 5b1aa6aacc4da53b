"""Trains the language model that the settings describe."""

import numpy as np

from clir.lm.interface import TrainedModel
from clir.lm.models import KINDS
from clir.lm.models.mixture import Mixture
from clir.lm.recipe import LmRecipe
from clir.lm.smoothing.estimates import unfitted
from clir.lm.text import Sentences
from clir.runtime.logs import logger_of, quietly

log = logger_of(__name__)


def train_lm(text: Sentences, recipe: LmRecipe) -> TrainedModel:
    kinds = recipe.settings.kinds
    if len(kinds) == 1:
        return KINDS[kinds[0]].train(text, recipe)
    mixture = _train_mixture(text, recipe)
    shares = [f"{kind} {weight:.3f}" for kind, weight in zip(kinds, mixture.weights, strict=True)]
    log.info("mixture weights: %s", ", ".join(shares))
    return mixture


def _train_mixture(text: Sentences, recipe: LmRecipe) -> Mixture:
    kinds = recipe.settings.kinds

    def members(sentences: Sentences) -> list[TrainedModel]:
        return [KINDS[kind].train(sentences, recipe) for kind in kinds]

    if recipe.held_out:
        return Mixture.fitted(members(text), recipe.held_out)
    parts = text.split()
    if not parts:
        log.info(unfitted("the models weigh the same"))
        return Mixture(members(text), np.full(len(kinds), 1 / len(kinds)))
    counted, held_out = parts
    with quietly():
        weights = Mixture.fitted(members(counted), held_out).weights
    return Mixture(members(text), weights)
