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

    def members(of: Sentences) -> list[TrainedModel]:
        return [KINDS[kind].train(of, recipe) for kind in kinds]

    if len(kinds) == 1:
        return members(text)[0]
    if recipe.held_out:
        mixture = Mixture.fitted(members(text), recipe.held_out)
    elif parts := text.split():
        with quietly():
            weights = Mixture.fitted(members(parts[0]), parts[1]).weights
        mixture = Mixture(members(text), weights)
    else:
        log.info(unfitted("the models weigh the same"))
        mixture = Mixture(members(text), np.full(len(kinds), 1 / len(kinds)))
    log.info("mixture weights: %s", ", ".join(map("{} {:.3f}".format, kinds, mixture.weights)))
    return mixture
