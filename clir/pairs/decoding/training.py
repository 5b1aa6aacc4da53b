"""Learns the decoder's models from sentence pairs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from clir.alignment.aligner import BEST_MODEL
from clir.alignment.em import stages_of, train_directions
from clir.alignment.symmetrisation import likely_links
from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.corpus import Corpus, CorpusBuilder, conflated, expand
from clir.analysis.interning import united
from clir.analysis.parallel import add_pairs, usable_pairs
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.lm.ngrams import Ngrams
from clir.pairs.decoding.corpus import aligned_texts
from clir.pairs.decoding.model import DecoderSide
from clir.pairs.decoding.tokens import stem_of, tokens_in
from clir.runtime.arrays import Ints, offsets_of, tally
from clir.runtime.logs import quietly
from clir.runtime.progress import progress
from clir.settings import DECODER, LexiconSettings, LmSettings
from clir.storage.arrays import Arrays, nest

_LM = LmSettings(order=4)


class _Written(NamedTuple):
    """Holds one side's text as it is written, with the `words` and `openers` of its `DecoderSide`."""

    corpus: Corpus
    words: Strings
    openers: Ints


def train_decoder(
    sentences: Iterable[Pair], entries: Iterable[Pair], analysers: list[Analyser], settings: LexiconSettings
) -> Arrays:
    """Returns the arrays of both languages' `DecoderSide`.

    Links are found between stems, by the HMM or a later model. Dictionary entries give phrases, but no n-grams.
    """
    langs = analysers[0].lang, analysers[1].lang
    builders = [CorpusBuilder(analyser_for(lang, "whitespace")) for lang in langs]
    with quietly():  # training the tables has given the warnings
        sentence_count = add_pairs(sentences, builders, langs, "sentence pairs for the decoder")
        add_pairs(entries, builders, langs, "dictionary entries for the decoder")
        # Each builder is let go before the next is finished, to save memory.
        first = _as_written(builders.pop(0), langs[0])
        second = _as_written(builders.pop(0), langs[1])
        usable = usable_pairs(first.corpus, second.corpus, settings.max_length, "words and marks")
    sentence_count = int(usable[:sentence_count].sum())
    if not sentence_count:
        raise ClirError("the decoder learns from sentences, and there are none. Give some, or leave out --decoder.")
    corpora = first.corpus.select(usable), second.corpus.select(usable)
    first_stemmed, first_stems = _stemmed(corpora[0], first.words, analysers[0])
    second_stemmed, second_stems = _stemmed(corpora[1], second.words, analysers[1])
    if BEST_MODEL not in stages_of(settings.model):
        settings = replace(settings, model=BEST_MODEL)
    models = train_directions(first_stemmed, second_stemmed, settings, lambda *_: None)
    with progress("Indexing the phrases", 1):
        texts = aligned_texts(corpora, likely_links(models, first_stemmed, second_stemmed))
    del models
    arrays: dict[str, np.ndarray] = {}
    for side, (written, stems) in enumerate([(first, first_stems), (second, second_stems)]):
        with progress(f"Training the decoder's {langs[side]} language model", 1), quietly():
            lm = Ngrams.train(corpora[side].between(0, sentence_count), _LM)
        model = DecoderSide(written.words, written.openers, stems, texts[side], lm)
        arrays |= nest(f"{DECODER}.{langs[side]}", model.arrays())
    return arrays


def _as_written(builder: CorpusBuilder, lang: str) -> _Written:
    """Cuts white-space chunks into words and marks.

    A text's first word loses its capital if it is commoner without one elsewhere.
    """
    chunks, vocabulary = builder.finish()
    cut = [tokens_in(chunk, lang) for chunk in vocabulary.terms]
    words, (ids,) = united([Strings.of(token for tokens in cut for token in tokens)])
    tokens, ends = expand(chunks.tokens, ids, offsets_of(list(map(len, cut))))
    corpus = Corpus(tokens, ends[chunks.offsets], len(words))
    firsts = corpus.offsets[:-1][corpus.lengths > 0]
    elsewhere = corpus.term_frequencies() - tally(tokens[firsts], len(words))
    lower = words.find_all(Strings.of(map(str.lower, words)))
    is_commoner_in_lower = (lower >= 0) & (elsewhere[lower] > elsewhere)
    openers = np.where(is_commoner_in_lower, lower, np.arange(len(words), dtype=np.int32))
    tokens[firsts] = openers[tokens[firsts]]
    return _Written(corpus, words, openers)


def _stemmed(corpus: Corpus, words: Strings, analyser: Analyser) -> tuple[Corpus, Vocabulary]:
    forms = Forms(words, np.arange(len(words), dtype=np.int32), corpus.term_frequencies())
    stemmed, stems, _ = conflated(corpus, Vocabulary(words, words), forms, lambda word: stem_of(word, analyser))
    return stemmed, stems
