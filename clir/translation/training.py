"""Trains a pair's tables and language models, and adds them to a folder of models."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.errors import ClirError
from clir.formats.bitext import Pair
from clir.index.pieces import PieceIndex
from clir.index.postings import Postings
from clir.lexicon.em import LikelihoodLog, train_both_ways
from clir.lexicon.pruning import prune
from clir.lexicon.table import Table
from clir.lm.model import NgramModel
from clir.lm.training import train_lm
from clir.progress import progress
from clir.settings import LexiconSettings, LmSettings, Settings
from clir.storage import Part, Store, nest, unnest
from clir.text.analyser import Analyser, analyser_for
from clir.text.corpus import Corpus, CorpusBuilder
from clir.text.joining import whole_runs, with_joined_terms
from clir.text.parallel import add_pairs, usable_pairs
from clir.text.vocabulary import Vocabulary
from clir.translation.pair import Side, pair_name
from clir.transliteration.model import Transliterator
from clir.transliteration.training import sure_pairs, train_transliterators

log = logging.getLogger(__name__)

# For each language its table and its transliterator, and the log likelihoods of EM.
_Tables = tuple[Sequence[Table], Sequence[Transliterator | None], object]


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
    tables_from: Store | None = None,
) -> Trained:
    """Dictionary entries train the tables as further pairs, but are no text for a language model.

    `tables_from` has this pair trained on the same data with the same analysis and lexicon settings.
    """
    if langs[0] == langs[1]:
        raise ClirError(f"both languages are {langs[0]}. Give two; a search within one language needs no models.")
    store.check_writable()
    analysers = [analyser_for(lang, settings.analysis.preset) for lang in langs]
    for analyser in analysers:
        analyser.note_if_general()
    corpora, vocabularies, is_sentence = _read(analysers, sentences, entries, settings.lexicon.max_length)

    name = pair_name(*langs)
    if tables_from:
        tables, spellers, likelihoods = _stored_tables(tables_from.read(name), analysers)
    else:
        tables, spellers, likelihoods = _train_tables(langs, corpora, vocabularies, settings.lexicon)
    arrays: dict[str, NDArray[Any]] = {}
    for at, (analyser, corpus, vocabulary) in enumerate(zip(analysers, corpora, vocabularies, strict=True)):
        text = corpus.select(is_sentence)
        side = Side(
            analyser,
            vocabulary,
            PieceIndex.of(list(vocabulary.terms)),
            corpus.flattened().term_frequencies(),
            Postings.of(text),
            tables[at],
            _train_lm(analyser.lang, text.without_joined(), settings.lm) if with_lm else None,
            spellers[at],
        )
        arrays.update(nest(analyser.lang, side.arrays()))

    counts = int(is_sentence.sum()), int((~is_sentence).sum()), len(tables[0].given)
    trained = Trained(name, *counts)
    facts = {
        "analysis": {"preset": analysers[0].preset},
        "lexicon": asdict(settings.lexicon),
        "lm": asdict(settings.lm) if with_lm else None,
        "log_likelihoods": likelihoods,
    }
    with store.locked():
        if trained.name in store.facts():
            log.info("replacing the %s models in %s", trained.name, store.folder)
        store.write(trained.name, Part(facts | asdict(trained), arrays))
    return trained


def _train_tables(
    langs: tuple[str, str], corpora: list[Corpus], vocabularies: list[Vocabulary], settings: LexiconSettings
) -> _Tables:
    if settings.agreement:
        log.info("training both directions to agree, which may give up some likelihood (lexicon.agreement)")
    likelihoods = LikelihoodLog(langs)
    tables = prune(
        *train_both_ways(corpora[0].flattened(), corpora[1].flattened(), settings, likelihoods.report),
        settings.min_probability,
    )
    with progress("Learning to transliterate"):
        spellers = train_transliterators(sure_pairs(tables[0], vocabularies[0].terms, vocabularies[1].terms))
    return tables, spellers or (None, None), likelihoods.iterations


def _stored_tables(part: Part, analysers: list[Analyser]) -> _Tables:
    sides = [Side.load(analyser, unnest(analyser.lang, part.arrays)) for analyser in analysers]
    return [side.table for side in sides], [side.transliterator for side in sides], part.facts["log_likelihoods"]


def _read(
    analysers: list[Analyser], sentences: Iterable[Pair], entries: Iterable[Pair], max_length: int
) -> tuple[list[Corpus], list[Vocabulary], NDArray[np.bool_]]:
    """Each side of the pairs that can be trained on, and which of those pairs are sentences."""
    langs, builders = (analysers[0].lang, analysers[1].lang), list(map(CorpusBuilder, analysers))
    sentence_count = add_pairs(sentences, builders, langs, "sentence pairs")
    add_pairs(entries, builders, langs, "dictionary entries")
    finished = [builders.pop(0).finish() for _ in langs]
    usable = usable_pairs(finished[0][0], finished[1][0], max_length, "words")
    if not usable.any():
        raise ClirError("there is no pair to train on. Give --bitext, --pairs or --dictionary files that hold some.")
    is_sentence = np.flatnonzero(usable) < sentence_count

    corpora, vocabularies = [], []
    for analyser, (corpus, vocabulary) in zip(analysers, finished, strict=True):
        corpus = corpus.select(usable)
        # Tokens are joined wherever they spell a dictionary's headword, so that the table learns it as one term.
        headwords = whole_runs(corpus.select(~is_sentence), vocabulary, analyser)
        corpus, vocabulary = with_joined_terms(corpus, vocabulary, analyser, headwords)
        corpora.append(corpus)
        vocabularies.append(vocabulary)
    return corpora, vocabularies, is_sentence


def _train_lm(lang: str, text: Corpus, settings: LmSettings) -> NgramModel | None:
    if not len(text):
        log.info("no %s language model is trained, since dictionaries hold no sentences", lang)
        return None
    with progress(f"Training the {lang} language model", 1):
        lm, perplexity = train_lm(text, settings)
    measured = f"held-out perplexity {perplexity:.1f}" if perplexity else "too few sentences to hold any out"
    log.info("%s %d-gram model, %s smoothing: %s", lang, settings.order, settings.smoothing, measured)
    return lm
