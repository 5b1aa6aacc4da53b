"""Trains a pair's tables and language models, and adds them to a folder of models."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.errors import ClirError
from clir.formats.bitext import Pair
from clir.index.postings import Postings
from clir.lexicon.em import train_both_ways
from clir.lexicon.pruning import prune
from clir.lm.model import NgramModel
from clir.lm.training import train_lm
from clir.progress import progress
from clir.settings import LmSettings, Settings
from clir.storage import Part, Store, nest
from clir.text.analyser import analyser_for
from clir.text.corpus import Corpus, CorpusBuilder
from clir.text.identification import look_swapped
from clir.translation.pair import Side, pair_name

log = logging.getLogger(__name__)

_BATCH = 20_000
_SAMPLE = 100


@dataclass(frozen=True)
class Trained:
    name: str
    sentence_pairs: int
    dictionary_entries: int
    table_entries: int


def train_pair(
    store: Store,
    langs: tuple[str, str],
    sentences: Iterable[Pair],
    entries: Iterable[Pair],
    settings: Settings,
    with_lm: bool = True,
) -> Trained:
    """Dictionary entries train the tables as further pairs, but are no text for a language model."""
    if langs[0] == langs[1]:
        raise ClirError(f"both languages are {langs[0]}. Give two; a search within one language needs no models.")
    store.check_writable()
    analysers = [analyser_for(lang, settings.analysis.preset) for lang in langs]
    for analyser in analysers:
        analyser.note_if_general()
    builders = [CorpusBuilder(analyser) for analyser in analysers]
    sentence_count = _read(sentences, builders, langs, "sentence pairs")
    _read(entries, builders, langs, "dictionary entries")
    corpora, vocabularies = zip(*(builders.pop(0).finish() for _ in langs), strict=True)
    is_sentence = np.arange(len(corpora[0])) < sentence_count
    usable = _usable(corpora[0], corpora[1], settings.lexicon.max_length)
    first, second = (corpus.select(usable) for corpus in corpora)
    log_likelihoods: list[dict[str, float]] = []

    def report(iteration: int, of_first: float, of_second: float) -> None:
        log_likelihoods.append({langs[0]: of_first, langs[1]: of_second})
        described = f"{of_first:.1f} for {langs[0]} given {langs[1]}, {of_second:.1f} for {langs[1]} given {langs[0]}"
        log.info("iteration %d: log likelihood %s", iteration, described)

    if settings.lexicon.agreement:
        log.info("training both directions to agree, which may give up some likelihood (lexicon.agreement)")
    tables = prune(*train_both_ways(first, second, settings.lexicon, report), settings.lexicon.min_probability)
    arrays: dict[str, NDArray[Any]] = {}
    for analyser, vocabulary, corpus, table in zip(analysers, vocabularies, (first, second), tables, strict=True):
        text = corpus.select(is_sentence[usable])
        lm = _train_lm(analyser.lang, text, settings.lm) if with_lm else None
        side = Side(analyser, vocabulary, corpus.term_frequencies(), Postings.of(text), table, lm)
        arrays.update(nest(analyser.lang, side.arrays()))

    counts = int((usable & is_sentence).sum()), int((usable & ~is_sentence).sum()), len(tables[0].given)
    trained = Trained(pair_name(*langs), *counts)
    facts = {
        "analysis": {"preset": analysers[0].preset},
        "lexicon": asdict(settings.lexicon),
        "lm": asdict(settings.lm) if with_lm else None,
        "log_likelihoods": log_likelihoods,
    }
    with store.locked():
        if trained.name in store.facts():
            log.info("replacing the %s models in %s", trained.name, store.folder)
        store.write(trained.name, Part(facts | asdict(trained), arrays))
    return trained


def _read(pairs: Iterable[Pair], builders: list[CorpusBuilder], langs: tuple[str, str], kind: str) -> int:
    stream, count, swapped = iter(pairs), 0, False
    with progress(f"Reading {kind}") as advance:
        while batch := list(islice(stream, _BATCH)):
            for builder, texts in zip(builders, zip(*batch, strict=True), strict=True):
                builder.add(texts)
            swapped = swapped or look_swapped(batch[:: len(batch) // _SAMPLE + 1], langs)
            count += len(batch)
            advance(len(batch))
    if swapped:
        log.warning("some %s look like %s then %s. Give them in the order of --langs.", kind, *langs[::-1])
    return count


def _usable(first: Corpus, second: Corpus, max_length: int) -> NDArray[np.bool_]:
    """Which pairs to train on. A pair costs the product of its lengths, and a very long one teaches little."""
    blank = np.minimum(first.lengths, second.lengths) == 0
    too_long = ~blank & (np.maximum(first.lengths, second.lengths) > max_length)
    if blank.any():
        log.warning("pairs skipped because a side has no words: %s", f"{blank.sum():,}")
    if too_long.any():
        limit = f"{max_length} words (lexicon.max_length)"
        log.warning("pairs skipped because a side has over %s: %s", limit, f"{too_long.sum():,}")
    if (blank | too_long).all():
        raise ClirError("there is no pair to train on. Give --bitext, --pairs or --dictionary files that hold some.")
    return np.asarray(~(blank | too_long))


def _train_lm(lang: str, text: Corpus, settings: LmSettings) -> NgramModel | None:
    if not len(text):
        log.info("no %s language model is trained, since dictionaries hold no sentences", lang)
        return None
    with progress(f"Training the {lang} language model", 1):
        lm, perplexity = train_lm(text, settings)
    measured = f"held-out perplexity {perplexity:.1f}" if perplexity else "too few sentences to hold any out"
    log.info("%s %d-gram model, %s smoothing: %s", lang, settings.order, settings.smoothing, measured)
    return lm
