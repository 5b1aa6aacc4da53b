"""Trains a pair's tables and language models, and adds them to a folder of models."""

from collections.abc import Sequence
from contextlib import closing, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from tempfile import TemporaryFile

import numpy as np
from numpy.typing import NDArray

from clir.alignment.em import LikelihoodLog, train_both_ways
from clir.alignment.phrases import Phrases
from clir.alignment.plausibility import warn_if_out_of_step
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.profiles import Profile, WordCounts
from clir.analysis.provenance import analysis_metadata
from clir.analysis.vocabulary import Forms
from clir.errors import ClirError
from clir.formats.tables.reading import WordTable
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.lm.models import stored_arrays
from clir.lm.perplexity import Predictions
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.pairs.decoding.training import train_decoder
from clir.pairs.growing import confirm_replacement, kept_data
from clir.pairs.pair import Side, pair_name, store_side
from clir.pairs.training_budget import sample_for_lm
from clir.pairs.training_data import Recorder, TrainingData
from clir.pairs.training_text import TrainingText, read_texts
from clir.pairs.transliteration.model import Transliterator
from clir.pairs.transliteration.training import sure_pairs, train_transliterators
from clir.runtime.arrays import Longs
from clir.runtime.cluster_rows import ClusterRows
from clir.runtime.logs import logger_of, quietly
from clir.runtime.progress import progress
from clir.settings import DECODER, LexiconSettings, Settings
from clir.storage.arrays import Arrays, ArrayWriter, arrays_of, nest
from clir.storage.permissions import Privacy
from clir.storage.store import Part, Store

log = logger_of(__name__)

# In a large text, longer n-grams that were seen once are most of a model's size. The default search reads only bigrams.
_CUTOFFS = "0,1"
_LARGE_TEXT = 100_000


@dataclass(frozen=True)
class Trained:
    name: str
    sentence_pairs: int
    dictionary_entries: int
    imported_entries: int
    table_entries: int
    induced_entries: int
    kind: str = "general"  # or "mined" or "induced", for a table that is kept with an index


def train_pair(
    store: Store,
    langs: tuple[str, str],
    data: TrainingData,
    settings: Settings,
    with_lm: bool = True,
    tables_from: Store | None = None,
    add: bool = False,
    may_replace: bool = False,
) -> Trained:
    """Trains the models of two languages, and stores them in place of any that the pair had.

    With `add`, it trains on the pair's kept data as well. `tables_from` saves training the tables again. It must have
    this pair trained on the same data, with the same analysis and lexicon settings.
    """
    if langs[0] == langs[1]:
        raise ClirError(f"both languages are {langs[0]}. Give two; a search within one language needs no models.")
    name = pair_name(*langs)
    analysers = [analyser_for(lang, settings.analysis.preset, settings.analysis.stemmer) for lang in langs]
    for analyser in analysers:
        analyser.note_if_general()
    with store.writing(name) as draft, TemporaryFile(dir=draft.path.parent) as spool:
        privacy = Privacy(store.folder)
        for file in data.files:
            privacy.take_in(file)
        data = data.sampled(settings.training.share)
        if add:
            data = kept_data(store, langs).extended(data)
        recorder = Recorder(data, langs, spool)
        imported = recorder.tables
        induced = recorder.data.induced
        texts, is_sentence, spill = read_texts(analysers, recorder.data, settings, draft.path.parent)
        recorder.store(draft.arrays)
        sentence_count = int(is_sentence.sum())
        first, second = texts
        warn_if_out_of_step(first.pairs.between(0, sentence_count), second.pairs.between(0, sentence_count))
        if not add:
            confirm_replacement(store, langs, TrainingData(recorder.sentences, recorder.entries, imported), may_replace)

        if tables_from:
            tables, spellers, likelihoods = _stored_tables(tables_from.read(name), analysers)
        else:
            address = settings.resources.scheduler
            connection = closing(ClusterRows(address, draft.scratch)) if address else nullcontext()
            with connection as cluster:
                tables, likelihoods = train_tables(texts, imported, induced, settings.lexicon, spill, cluster)
            spellers = learn_spelling(texts, tables[0])

        # Each model is stored as soon as it is made, so that its memory is free for the next.
        for side, text in enumerate(texts):
            lang = text.analyser.lang
            other = texts[1 - side]
            table = tables[side]
            speller = spellers[side]
            store_here = partial(_store, draft.arrays, lang, spill)
            store_here({**text.vocabulary.arrays(), **text.forms.arrays()})
            _store_profile(draft.arrays, lang, text.forms)
            store_here({"term_totals": _training_counts(text, side, imported), **nest("table", arrays_of(table))})
            store_here(nest("pieces", CharacterNgrams.of(text.vocabulary.terms).arrays()))
            store_here(nest("spellings", Spellings.of(text.analyser, text.vocabulary.terms, text.forms).arrays()))
            if speller:
                store_here(nest("transliterator", speller.arrays()))
            store_here(nest("phrases", arrays_of(_learn_phrases(text, other, is_sentence, table, spill))))
            store_here(nest("sentences", arrays_of(Postings.of(text.pairs.between(0, sentence_count)))))
            if with_lm:
                store_here(nest("lm", _train_lm(text, other, sentence_count, settings, spill)))
        if settings.training.decoder:
            draft.arrays.add(train_decoder(recorder.sentences, recorder.entries, analysers, settings.lexicon))

        trained = Trained(
            name=name,
            sentence_pairs=sentence_count,
            dictionary_entries=len(is_sentence) - sentence_count,
            imported_entries=sum(len(word_table.probabilities) for word_table in imported),
            table_entries=len(tables[0].given),
            induced_entries=len(induced.probabilities) if induced else 0,
        )
        metadata = {
            "analysis": analysis_metadata([text.analyser for text in texts]),
            "lexicon": asdict(settings.lexicon),
            "lm": asdict(settings.lm) if with_lm else None,
            "log_likelihoods": likelihoods,
            DECODER: settings.training.decoder,
        }
        draft.commit(metadata | recorder.metadata() | asdict(trained))
    return trained


def _store(out: ArrayWriter, lang: str, spill: Spill, arrays: Arrays) -> None:
    store_side(out, lang, arrays)
    del arrays
    spill.release()


def _store_profile(out: ArrayWriter, lang: str, forms: Forms) -> None:
    """Stores the profile uncompressed, so that detecting a query's language maps it and unpacks nothing."""
    profile = Profile.of(WordCounts(forms.words, forms.counts))
    out.add(nest(f"{lang}.profile", profile.arrays()))


def train_tables(
    texts: Sequence[TrainingText],
    imported: Sequence[WordTable],
    induced: WordTable | None,
    settings: LexiconSettings,
    spill: Spill,
    cluster: ClusterRows | None,
) -> tuple[Sequence[LexicalTable], object]:
    """Returns each language's table, and the log likelihoods of EM."""
    first, second = texts
    likelihoods = LikelihoodLog((first.analyser.lang, second.analyser.lang))
    tables = None
    table_words = list(zip(first.table_words, second.table_words, strict=True))
    if len(first.pairs):
        if settings.agreement:
            log.info("training both directions to agree, which may give up some likelihood (lexicon.agreement)")
        sides = first.pairs.flattened(), second.pairs.flattened()
        tables = prune(train_both_ways(*sides, settings, likelihoods.report, spill, cluster), settings.min_probability)
    if imported:
        from clir.alignment.importing import TableEstimate, averaged  # which imports SciPy

        estimates = list(map(TableEstimate.imported, imported, table_words))
        if tables:
            estimates.append(TableEstimate.trained(tables[0], len(second.vocabulary)))
        tables = averaged(estimates, settings.min_probability)
    if induced:
        from clir.alignment.importing import with_induced

        counts = [_training_counts(text, side, imported) for side, text in enumerate(texts)]
        of_first = tables[0] if tables else None
        tables = with_induced(of_first, counts, induced, table_words[-1], settings.min_probability)
    if not tables or (imported and not len(tables[0].given)):
        raise ClirError("no entry of the table has a word on both sides and a probability. Check the file.")
    return tables, likelihoods.iterations


def learn_spelling(texts: Sequence[TrainingText], of_first: LexicalTable) -> Sequence[Transliterator | None]:
    first, second = (text.vocabulary.terms for text in texts)
    with progress("Learning to transliterate"):
        return train_transliterators(sure_pairs(of_first, first, second)) or (None, None)


def _learn_phrases(
    text: TrainingText, other: TrainingText, is_sentence: NDArray[np.bool_], table: LexicalTable, spill: Spill
) -> Phrases:
    with progress(f"Finding {text.analyser.lang} phrases", 1):
        words = spill.keep_text(text.pairs.without_multiword().without(text.stop_terms))
        others = spill.keep_text(other.pairs.flattened().without(other.stop_terms))
        return Phrases.learn(words, others, is_sentence, table, spill)


def _training_counts(text: TrainingText, side: int, imported: Sequence[WordTable]) -> Longs:
    totals = text.pairs.flattened().term_frequencies()
    for table, words in zip(imported, text.table_words, strict=False):
        from clir.alignment.importing import training_counts_of

        totals += training_counts_of(table, side, words)
    return totals


def _stored_tables(
    part: Part, analysers: list[Analyser]
) -> tuple[Sequence[LexicalTable], Sequence[Transliterator | None], object]:
    """Returns each language's table and transliterator, and the log likelihoods of EM."""
    sides = [Side(analyser, part.arrays) for analyser in analysers]
    return [side.table for side in sides], [side.transliterator for side in sides], part.metadata["log_likelihoods"]


def _train_lm(text: TrainingText, other: TrainingText, sentence_count: int, settings: Settings, spill: Spill) -> Arrays:
    lang = text.analyser.lang
    lm_settings = settings.lm
    form_count = len(text.forms.words) + len(other.forms.words)
    sample = sample_for_lm(lang, text.pairs.between(0, sentence_count), form_count, settings)
    sentences = Sentences(sample.without_multiword(), text.vocabulary)
    spill.release()
    if not len(sentences.corpus):
        log.info("no %s language model is trained, since there are no sentences", lang)
        return {}
    if len(sentences.corpus.tokens) > _LARGE_TEXT:
        lm_settings = replace(lm_settings, cutoffs=lm_settings.cutoffs or _CUTOFFS)
    recipe = LmRecipe(lm_settings)
    measured = "too few sentences to hold any out"
    with progress(f"Training the {lang} language model", 1):
        parts = sentences.split()
        if parts:
            training, held_out = parts
            with quietly():
                perplexity = Predictions.of(train_lm(training, recipe), held_out).perplexity_without_oov
            measured = f"held-out perplexity {perplexity:.1f}"
        log.info(
            "%s %s model, order %d, %s: %s", lang, lm_settings.model, lm_settings.order, lm_settings.smoothing, measured
        )
        return stored_arrays(train_lm(sentences, recipe))
