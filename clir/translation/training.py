"""Trains a pair's tables and language models, and adds them to a folder of models."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from clir.alignment.em import LikelihoodLog, train_both_ways
from clir.alignment.phrases import Phrases
from clir.alignment.plausibility import warn_if_out_of_step
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.alignment.table import LexicalTable
from clir.analysis.affixes import Affixes
from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.corpus import Corpus, CorpusBuilder, conflated
from clir.analysis.multiword import whole_terms, with_multiword_terms
from clir.analysis.parallel import add_pairs, usable_pairs
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.errors import ClirError
from clir.formats.tables.reading import WordTable
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.lm.interface import TrainedModel
from clir.lm.models import stored_arrays
from clir.lm.perplexity import Predictions
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.runtime.arrays import Ints, Longs, offsets_of
from clir.runtime.logs import logger_of, quietly
from clir.runtime.progress import progress
from clir.settings import DECODER, LexiconSettings, LmSettings, Settings
from clir.storage.arrays import arrays_of, nest
from clir.storage.store import Part, Store
from clir.translation.decoding.training import train_decoder
from clir.translation.growing import announce_replacement, kept_data
from clir.translation.pair import Side, pair_name, store_side
from clir.translation.training_data import Recorder, TrainingData
from clir.translation.transliteration.model import Transliterator
from clir.translation.transliteration.training import sure_pairs, train_transliterators

log = logger_of(__name__)

# What training takes beside its table: for the libraries and one block, each token, and each distinct word.
_FIXED_BYTES, _TOKEN_BYTES, _FORM_BYTES = 330 * 10**6, 15, 150
# In a large text, longer n-grams that were seen once are most of a model's size. The default search reads only bigrams.
_CUTOFFS, _LARGE_TEXT = "0,1", 100_000

# For each language its table and its transliterator, and the log likelihoods of EM.
_Tables = tuple[Sequence[LexicalTable], Sequence[Transliterator | None], object]


@dataclass(frozen=True)
class Trained:
    name: str
    sentence_pairs: int
    dictionary_entries: int
    imported_entries: int
    table_entries: int
    induced_entries: int


@dataclass(frozen=True)
class _TrainingText:
    """One language's side of the training data."""

    analyser: Analyser
    vocabulary: Vocabulary
    forms: Forms
    pairs: Corpus  # those that can be trained on
    table_words: list[Corpus]  # of each imported table, and last of any induced one

    @property
    def stop_terms(self) -> Ints:
        found = self.vocabulary.terms.find_all(Strings.of(self.analyser.stop_terms))
        return found[found >= 0]


def train_pair(
    store: Store,
    langs: tuple[str, str],
    data: TrainingData,
    settings: Settings,
    with_lm: bool = True,
    tables_from: Store | None = None,
    add: bool = False,
) -> Trained:
    """`tables_from` has this pair trained on the same data with the same analysis and lexicon settings."""
    if langs[0] == langs[1]:
        raise ClirError(f"both languages are {langs[0]}. Give two; a search within one language needs no models.")
    name = pair_name(*langs)
    analysers = [analyser_for(lang, settings.analysis.preset, settings.analysis.stemmer) for lang in langs]
    for analyser in analysers:
        analyser.note_if_general()
    with store.writing(name) as draft:
        data = data.sampled(settings.training.share)
        recorder = Recorder(kept_data(store, langs).extended(data) if add else data, langs)
        imported, induced = recorder.tables, recorder.data.induced
        texts, is_sentence = _read(analysers, recorder.data, settings.lexicon.max_length)
        draft.arrays.add(recorder.arrays())
        counts = int(is_sentence.sum()), int((~is_sentence).sum()), sum(len(table.probabilities) for table in imported)
        induced_count = len(induced.probabilities) if induced else 0
        warn_if_out_of_step(*(text.pairs.between(0, counts[0]) for text in texts))
        if not add:
            announce_replacement(store, name, (*counts, induced_count))
        spill = Spill(_spare_bytes(texts, settings.resources.memory_mb), draft.path.parent)
        if tables_from:
            tables, spellers, likelihoods = _stored_tables(tables_from.read(name), analysers)
        else:
            tables, spellers, likelihoods = _train_tables(texts, imported, induced, settings.lexicon, spill)
        for at, text in enumerate(texts):
            store_here = partial(store_side, draft.arrays, text.analyser.lang)
            store_here({**text.vocabulary.arrays(), **text.forms.arrays()})
            store_here({"term_totals": _training_counts(text, at, imported), **nest("table", arrays_of(tables[at]))})
            store_here(nest("pieces", CharacterNgrams.of(text.vocabulary.terms).arrays()))
            store_here(nest("spellings", Spellings.of(text.analyser, text.vocabulary.terms, text.forms).arrays()))
            store_here(nest("transliterator", speller.arrays() if (speller := spellers[at]) else {}))
            store_here(nest("phrases", arrays_of(_learn_phrases(text, texts[1 - at], is_sentence, tables[at]))))
            store_here(nest("sentences", arrays_of(Postings.of(sentences := text.pairs.select(is_sentence)))))
            words = Sentences(sentences.without_multiword(), text.vocabulary)
            if with_lm and (lm := _train_lm(text.analyser.lang, words, settings.lm)):
                store_here(nest("lm", stored_arrays(lm)))
        if settings.training.decoder:
            draft.arrays.add(train_decoder(recorder.sentences, recorder.entries, analysers, settings.lexicon))

        trained = Trained(name, *counts, len(tables[0].given), induced_count)
        metadata = {
            "analysis": analysis_metadata([text.analyser for text in texts]),
            "lexicon": asdict(settings.lexicon),
            "lm": asdict(settings.lm) if with_lm else None,
            "log_likelihoods": likelihoods,
            DECODER: settings.training.decoder,
        }
        draft.commit(metadata | recorder.metadata() | asdict(trained))
    return trained


def _spare_bytes(texts: Sequence[_TrainingText], memory_mb: int) -> int:
    """What the budget leaves for the table."""
    needed = _FIXED_BYTES + sum(_TOKEN_BYTES * len(t.pairs.tokens) + _FORM_BYTES * len(t.forms.words) for t in texts)
    if needed > memory_mb * 10**6:
        log.warning(
            "the text alone needs about %s MB, which is over resources.memory_mb. Training will take more.",
            f"{needed / 1e6:,.0f}",
        )
    return memory_mb * 10**6 - needed


def _train_tables(
    texts: Sequence[_TrainingText], imported: Sequence[WordTable], induced: WordTable | None,
    settings: LexiconSettings, spill: Spill,
) -> _Tables:  # fmt: skip
    first, second = texts
    likelihoods, tables = LikelihoodLog((first.analyser.lang, second.analyser.lang)), None
    table_words = list(zip(first.table_words, second.table_words, strict=True))
    if len(first.pairs):
        if settings.agreement:
            log.info("training both directions to agree, which may give up some likelihood (lexicon.agreement)")
        tables = prune(
            train_both_ways(first.pairs.flattened(), second.pairs.flattened(), settings, likelihoods.report, spill),
            settings.min_probability,
        )
    if imported:
        from clir.alignment.importing import TableEstimate, averaged  # which imports SciPy

        estimates = list(map(TableEstimate.imported, imported, table_words))
        estimates += [TableEstimate.trained(tables[0], len(second.vocabulary))] if tables else []
        tables = averaged(estimates, settings.min_probability)
    if induced:
        from clir.alignment.importing import with_induced

        counts = [_training_counts(text, at, imported) for at, text in enumerate(texts)]
        tables = with_induced(tables and tables[0], counts, induced, table_words[-1], settings.min_probability)
    if not tables or (imported and not len(tables[0].given)):
        raise ClirError("no entry of the table has a word on both sides and a probability. Check the file.")
    with progress("Learning to transliterate"):
        spellers = train_transliterators(sure_pairs(tables[0], first.vocabulary.terms, second.vocabulary.terms))
    return tables, spellers or (None, None), likelihoods.iterations


def _learn_phrases(
    text: _TrainingText, other: _TrainingText, is_sentence: NDArray[np.bool_], table: LexicalTable
) -> Phrases:
    with progress(f"Finding {text.analyser.lang} phrases", 1):
        words = text.pairs.without_multiword().without(text.stop_terms)
        return Phrases.learn(words, other.pairs.flattened().without(other.stop_terms), is_sentence, table)


def _training_counts(text: _TrainingText, side: int, imported: Sequence[WordTable]) -> Longs:
    totals = text.pairs.flattened().term_frequencies()
    for table, words in zip(imported, text.table_words, strict=False):
        from clir.alignment.importing import training_counts_of

        totals += training_counts_of(table, side, words)
    return totals


def _stored_tables(part: Part, analysers: list[Analyser]) -> _Tables:
    sides = [Side(analyser, part.arrays) for analyser in analysers]
    return [side.table for side in sides], [side.transliterator for side in sides], part.metadata["log_likelihoods"]


def _read(
    analysers: list[Analyser], data: TrainingData, max_length: int
) -> tuple[list[_TrainingText], NDArray[np.bool_]]:
    """Also which of the pairs that can be trained on are sentences."""
    langs, builders = (analysers[0].lang, analysers[1].lang), list(map(CorpusBuilder, analysers))
    sentence_count = add_pairs(data.sentences, builders, langs, "sentence pairs")
    pair_count = sentence_count + add_pairs(data.entries, builders, langs, "dictionary entries")
    imported = [*data.tables, *filter(None, [data.induced])]
    for table in imported:
        for builder, words in zip(builders, table.words, strict=True):
            builder.add(words)
    finished = [builders.pop(0).finish_with_forms() for _ in langs]
    usable = usable_pairs(
        finished[0][0].between(0, pair_count), finished[1][0].between(0, pair_count), max_length, "words"
    )
    if not (usable.any() or imported):
        raise ClirError("there is no pair to train on. Give --bitext, --pairs or --dictionary files that hold some.")
    is_sentence = np.flatnonzero(usable) < sentence_count

    texts = []
    for side, (analyser, (corpus, plain, forms)) in enumerate(zip(analysers, finished, strict=True)):
        if analyser.learns_affixes and (affixes := Affixes.learn(list(plain.terms))):
            corpus, plain, forms = conflated(corpus, plain, forms, affixes)
            analyser = analyser.with_affixes(affixes)
        corpus = corpus.select(np.pad(usable, (0, len(corpus) - pair_count), constant_values=True))
        # Tokens that spell a dictionary's headword become a multi-word term, so that the table learns it whole.
        headwords = whole_terms(corpus.between(int(is_sentence.sum()), len(corpus)), plain, analyser)
        corpus, vocabulary = with_multiword_terms(corpus, plain, analyser, headwords)
        bounds = offsets_of([len(is_sentence), *(len(table.words[side]) for table in imported)]).tolist()
        pairs, *table_words = (corpus.between(first, last) for first, last in pairwise(bounds))
        texts.append(_TrainingText(analyser, vocabulary, forms.renumbered(plain, vocabulary), pairs, table_words))
    return texts, is_sentence


def _train_lm(lang: str, text: Sentences, settings: LmSettings) -> TrainedModel | None:
    if not len(text.corpus):
        log.info("no %s language model is trained, since there are no sentences", lang)
        return None
    if len(text.corpus.tokens) > _LARGE_TEXT:
        settings = replace(settings, cutoffs=settings.cutoffs or _CUTOFFS)
    recipe, measured = LmRecipe(settings), "too few sentences to hold any out"
    with progress(f"Training the {lang} language model", 1):
        if parts := text.split():
            with quietly():
                perplexity = Predictions.of(train_lm(parts[0], recipe), parts[1]).perplexity_without_oov
            measured = f"held-out perplexity {perplexity:.1f}"
        log.info("%s %s model, order %d, %s: %s", lang, settings.model, settings.order, settings.smoothing, measured)
        return train_lm(text, recipe)
