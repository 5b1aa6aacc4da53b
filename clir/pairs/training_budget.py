"""What training a pair takes of `resources.memory_mb`. The costs are in bytes, as measured."""

import math
from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.analysis.multiword import has_multiword_terms
from clir.runtime.logs import logger_of
from clir.settings import Settings

log = logger_of(__name__)

# For the libraries and one block of the table, and for each distinct word once the text is analysed.
_FIXED = 330 * 10**6
_FORM = 80
# For a token of either side while all are in memory; for one of the longer side if they are not; and for one of a
# language with multi-word terms.
_HELD = 13
_SPILLED = 9
_MULTIWORD = 90
# For a token, and each order of a language model above the first.
_IN_A_MODEL = 22
_FEWEST_FOR_A_MODEL = 10**6


def spare_bytes(builders: Sequence[CorpusBuilder], analysers: Sequence[Analyser], settings: Settings) -> int:
    """What is left for the table if the text is held in memory. It warns if the budget cannot be kept to at all."""
    budget = settings.resources.memory_mb * 10**6
    vocabularies = sum(b.vocabulary_size for b in builders)
    sizes = [b.token_count for b in builders]
    costs = [_MULTIWORD if has_multiword_terms(a) else 0 for a in analysers]
    text = vocabularies + max(size * max(cost, _SPILLED) for size, cost in zip(sizes, costs, strict=True))
    if _FIXED + text > budget:
        share = math.floor(100 * settings.training.share * (budget - _FIXED) / text) / 100
        log.warning(
            "training on this text needs about %d MB, which is over resources.memory_mb. Raise that%s.",
            math.ceil((_FIXED + text) / 1e7) * 10,
            f", or train on a sample with training.share={share}" * (share > 0),
        )
    return budget - _FIXED - max(vocabularies + _HELD * sum(sizes), text)


def sample_for_lm(lang: str, sentences: Corpus, forms: int, settings: Settings) -> Corpus:
    """All of them, unless a language model of them all would not fit beside so many distinct words."""
    fixed = _FIXED + _FORM * forms
    cost = _IN_A_MODEL * max(settings.lm.order - 1, 1)
    most = max((settings.resources.memory_mb * 10**6 - fixed) // cost, _FEWEST_FOR_A_MODEL)
    if len(sentences.tokens) <= most:
        return sentences
    share = most / len(sentences.tokens)
    needed = math.ceil((fixed + cost * len(sentences.tokens)) / 1e7) * 10
    log.warning(
        "the %s language model is trained on %d%% of the sentences. For all of them, set resources.memory_mb=%d.",
        lang, 100 * share, needed,
    )  # fmt: skip
    return sentences.select(np.diff(np.floor(np.arange(len(sentences) + 1) * share)) > 0)
