"""Analyses a pair's training data into a text for each language."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from clir.alignment.spill import Spill
from clir.analysis.affixes import Affixes
from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus, CorpusBuilder, conflated
from clir.analysis.multiword import whole_terms, with_multiword_terms
from clir.analysis.parallel import add_pairs, usable_pairs
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.errors import ClirError
from clir.pairs.training_budget import spare_bytes
from clir.pairs.training_data import TrainingData
from clir.runtime.arrays import Ints, offsets_of
from clir.runtime.memory import trim
from clir.settings import Settings


@dataclass(frozen=True)
class TrainingText:
    """Holds one language's side of the training data."""

    analyser: Analyser
    vocabulary: Vocabulary
    forms: Forms
    pairs: Corpus  # those that can be trained on
    table_words: list[Corpus]  # of each imported table, and last of any induced one

    @property
    def stop_terms(self) -> Ints:
        terms = self.vocabulary.terms.find_all(Strings.of(self.analyser.stop_terms))
        return terms[terms >= 0]


def read_texts(
    analysers: list[Analyser], data: TrainingData, settings: Settings, folder: Path, learns_affixes: bool = True
) -> tuple[list[TrainingText], NDArray[np.bool_], Spill]:
    """Returns each language's text, which of its pairs are sentences, and where in `folder` large arrays are kept."""
    langs = (analysers[0].lang, analysers[1].lang)
    builders = list(map(CorpusBuilder, analysers))
    sentence_count = add_pairs(data.sentences, builders, langs, "sentence pairs")
    pair_count = sentence_count + add_pairs(data.entries, builders, langs, "dictionary entries")
    imported = list(data.tables)
    if data.induced:
        imported.append(data.induced)
    for table in imported:
        for builder, words in zip(builders, table.words, strict=True):
            builder.add(words)
    spill = Spill(spare_bytes(builders, analysers, settings), folder)
    finished = []
    # Each builder is let go before the next is finished, to save memory.
    while builders:
        trim()
        corpus, plain, forms = builders.pop(0).finish_with_forms()
        corpus = spill.keep_text(corpus)
        finished.append((corpus, plain, forms))
    sides = [text.between(0, pair_count) for text, _, _ in finished]
    usable = usable_pairs(sides[0], sides[1], settings.lexicon.max_length, "words")
    if not (usable.any() or imported):
        raise ClirError("there is no pair to train on. Give --bitext, --pairs or --dictionary files that hold some.")
    is_sentence = np.flatnonzero(usable) < sentence_count

    texts = []
    for side, analyser in enumerate(analysers):
        corpus, plain, forms = finished[side]
        if learns_affixes and analyser.learns_affixes:
            affixes = Affixes.learn(list(plain.terms))
            if affixes:
                corpus, plain, forms = conflated(corpus, plain, forms, affixes)
                analyser = analyser.with_affixes(affixes)
        spill.release()
        # The words of the tables follow the pairs, and are all kept.
        corpus = corpus.select(np.pad(usable, (0, len(corpus) - pair_count), constant_values=True))
        # Tokens that spell a dictionary's headword become a multi-word term, so that the table learns it whole.
        headwords = whole_terms(corpus.between(int(is_sentence.sum()), len(corpus)), plain, analyser)
        corpus, vocabulary = with_multiword_terms(corpus, plain, analyser, headwords)
        corpus = spill.keep_text(corpus)
        table_sizes = [len(table.words[side]) for table in imported]
        bounds = offsets_of([len(is_sentence), *table_sizes]).tolist()
        pairs, *table_words = (corpus.between(first, last) for first, last in pairwise(bounds))
        texts.append(TrainingText(analyser, vocabulary, forms.renumbered(plain, vocabulary), pairs, table_words))
    return texts, is_sentence, spill
