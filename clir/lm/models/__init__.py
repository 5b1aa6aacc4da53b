"""A file for each kind of language model."""

from typing import get_args

from clir.analysis.vocabulary import Vocabulary
from clir.lm.interface import TrainedModel
from clir.lm.models.cache import CacheModel
from clir.lm.models.classes import ClassModel
from clir.lm.models.grammar import GrammarModel
from clir.lm.models.hidden_markov import HiddenMarkovModel
from clir.lm.models.interleaved import InterleavedModel
from clir.lm.models.mixture import Mixture
from clir.lm.models.multilevel import MultilevelModel
from clir.lm.models.ngram import NgramModel
from clir.lm.models.parts import CharacterModel, MorphemeModel
from clir.lm.models.pos import PosModel
from clir.lm.models.tree import TreeModel
from clir.lm.models.trigger import TriggerModel
from clir.storage.arrays import Arrays, nest, unnest

Trainable = (
    NgramModel
    | CacheModel
    | TriggerModel
    | ClassModel
    | MorphemeModel
    | CharacterModel
    | PosModel
    | HiddenMarkovModel
    | InterleavedModel
    | MultilevelModel
    | TreeModel
)
KINDS: dict[str, type[Trainable]] = {model.kind: model for model in get_args(Trainable)}


def summary_of(model: TrainedModel) -> str:
    if isinstance(model, Mixture):
        shares = zip(model.members, model.weights, strict=True)
        return " + ".join(f"{weight:.3f} × ({summary_of(member)})" for member, weight in shares)
    if isinstance(model, NgramModel | ClassModel | MorphemeModel):
        sizes = " / ".join(f"{size:,}" for size in model.ngrams.trie.sizes)
        unit = "word" if isinstance(model, NgramModel) else model.kind
        return f"{unit} n-grams by order {sizes}"
    return model.kind


def stored_arrays(model: TrainedModel) -> Arrays:
    """Returns the arrays to store, whose names begin with the model's kind.

    In a mixture, the member's number and its own kind follow that.
    """
    arrays = dict(model.arrays())
    if isinstance(model, Mixture):
        for number, member in enumerate(model.members):
            arrays |= nest(str(number), stored_arrays(member))
    else:
        arrays |= model.vocabulary.arrays()
    return nest(model.kind, arrays)


def load_model(stored: Arrays) -> TrainedModel:
    kind = next(iter(stored)).partition(".")[0]
    arrays = unnest(kind, stored)
    if kind == Mixture.kind:
        members = [load_model(unnest(str(number), arrays)) for number in range(len(arrays["weights"]))]
        return Mixture(members, arrays["weights"])
    model_class = GrammarModel if kind == GrammarModel.kind else KINDS[kind]
    return model_class.load(Vocabulary.load(arrays), arrays)
