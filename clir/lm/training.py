"""Trains a language model with the method that the settings name."""

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.model import NgramModel
from clir.lm.smoothing import METHODS
from clir.settings import LmSettings
from clir.text.corpus import Corpus


def train_lm(corpus: Corpus, settings: LmSettings) -> tuple[NgramModel, float | None]:
    """The model of the whole corpus, and the perplexity of its method on held-out sentences, if any can be spared."""
    smooth = METHODS[settings.smoothing]
    held_out = HeldOut.of(corpus, settings.order)
    perplexity = smooth(held_out.counts, held_out).perplexity(held_out.testing) if held_out else None
    return smooth(Counts.of(corpus, settings.order), held_out), perplexity
