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

# The libraries and one block of the table take this much.
_FIXED = 330 * 10**6
# A distinct word takes this much, once the text is analysed.
_FORM = 80
# A token of either side takes this much, while all are in memory.
_HELD = 13
# If they are not, a token of the longer side takes this much.
_SPILLED = 9
# A token of a language with multi-word terms takes this much.
_MULTIWORD = 90
# A token takes this much for each order of a language model above the first.
_IN_A_MODEL = 22
_FEWEST_FOR_A_MODEL = 10**6


def spare_bytes(builders: Sequence[CorpusBuilder], analysers: Sequence[Analyser], settings: Settings) -> int:
    """Returns what is left for the table if the text is held in memory.

    It warns if the budget cannot be kept to at all.
    """
    budget = settings.resources.memory_mb * 10**6
    vocabularies = sum(builder.vocabulary_size for builder in builders)
    sizes = [builder.token_count for builder in builders]
    costs = [_MULTIWORD if has_multiword_terms(analyser) else 0 for analyser in analysers]
    text = vocabularies + max(size * max(cost, _SPILLED) for size, cost in zip(sizes, costs, strict=True))
    if _FIXED + text > budget:
        share = math.floor(100 * settings.training.share * (budget - _FIXED) / text) / 100
        other_remedy = f", or train on a sample with training.share={share}" if share > 0 else ""
        log.warning(
            "training on this text needs about %d MB, which is over resources.memory_mb. Raise that%s.",
            _rounded_megabytes(_FIXED + text),
            other_remedy,
        )
    return budget - _FIXED - max(vocabularies + _HELD * sum(sizes), text)


def sample_for_lm(lang: str, sentences: Corpus, form_count: int, settings: Settings) -> Corpus:
    """Returns the sentences, or an even sample if a model of them all would not fit beside so many distinct words."""
    fixed = _FIXED + _FORM * form_count
    cost = _IN_A_MODEL * max(settings.lm.order - 1, 1)
    most = max((settings.resources.memory_mb * 10**6 - fixed) // cost, _FEWEST_FOR_A_MODEL)
    if len(sentences.tokens) <= most:
        return sentences
    share = most / len(sentences.tokens)
    needed = _rounded_megabytes(fixed + cost * len(sentences.tokens))
    log.warning(
        "the %s language model is trained on %d%% of the sentences. For all of them, set resources.memory_mb=%d.",
        lang,
        100 * share,
        needed,
    )
    taken_before = np.floor(np.arange(len(sentences) + 1) * share)
    return sentences.select(np.diff(taken_before) > 0)


def _rounded_megabytes(size: int) -> int:
    """Rounds a number of bytes up to tens of megabytes."""
    return math.ceil(size / 1e7) * 10
