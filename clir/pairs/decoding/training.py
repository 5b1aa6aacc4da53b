"""Learns the decoder's models from sentence pairs."""

from collections.abc import Iterable
from dataclasses import replace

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


def train_decoder(
    sentences: Iterable[Pair], entries: Iterable[Pair], analysers: list[Analyser], settings: LexiconSettings
) -> Arrays:
    """Links are found between stems, by the HMM or a later model. Dictionary entries give phrases, but no n-grams."""
    langs = analysers[0].lang, analysers[1].lang
    builders = [CorpusBuilder(analyser_for(lang, "whitespace")) for lang in langs]
    with quietly():  # training the tables has given the warnings
        sentence_count = add_pairs(sentences, builders, langs, "sentence pairs for the decoder")
        add_pairs(entries, builders, langs, "dictionary entries for the decoder")
        corpora, words, openers = zip(*(_as_written(*builders.pop(0).finish(), lang) for lang in langs), strict=True)
        usable = usable_pairs(corpora[0], corpora[1], settings.max_length, "words and marks")
    sentence_count = int(usable[:sentence_count].sum())
    if not sentence_count:
        raise ClirError("the decoder learns from sentences, and there are none. Give some, or leave out --decoder.")
    first, second = (corpus.select(usable) for corpus in corpora)
    stemmed, stems = zip(*map(_stemmed, (first, second), words, analysers), strict=True)
    if BEST_MODEL not in stages_of(settings.model):
        settings = replace(settings, model=BEST_MODEL)
    models = train_directions(stemmed[0], stemmed[1], settings, lambda *_: None)
    with progress("Indexing the phrases", 1):
        texts = aligned_texts((first, second), likely_links(models, *stemmed))
    del models
    arrays: dict[str, np.ndarray] = {}
    for at, corpus in enumerate((first, second)):
        with progress(f"Training the decoder's {langs[at]} language model", 1), quietly():
            lm = Ngrams.train(corpus.between(0, sentence_count), _LM)
        arrays |= nest(f"{DECODER}.{langs[at]}", DecoderSide(words[at], openers[at], stems[at], texts[at], lm).arrays())
    return arrays


def _as_written(chunks: Corpus, vocabulary: Vocabulary, lang: str) -> tuple[Corpus, Strings, Ints]:
    """A text's first word loses its capital if it is commoner without one elsewhere."""
    cut = [tokens_in(chunk, lang) for chunk in vocabulary.terms]
    words, (ids,) = united([Strings.of(token for tokens in cut for token in tokens)])
    tokens, ends = expand(chunks.tokens, ids, offsets_of(list(map(len, cut))))
    corpus = Corpus(tokens, ends[chunks.offsets], len(words))
    firsts = corpus.offsets[:-1][corpus.lengths > 0]
    elsewhere = corpus.term_frequencies() - tally(tokens[firsts], len(words))
    lower = words.find_all(Strings.of(map(str.lower, words)))
    openers = np.where((lower >= 0) & (elsewhere[lower] > elsewhere), lower, np.arange(len(words), dtype=np.int32))
    tokens[firsts] = openers[tokens[firsts]]
    return corpus, words, openers


def _stemmed(corpus: Corpus, words: Strings, analyser: Analyser) -> tuple[Corpus, Vocabulary]:
    forms = Forms(words, np.arange(len(words), dtype=np.int32), corpus.term_frequencies())
    return conflated(corpus, Vocabulary(words, words), forms, lambda word: stem_of(word, analyser))[:2]
