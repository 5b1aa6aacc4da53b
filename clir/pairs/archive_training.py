"""Trains a table of an archive's own terms, and stores it with the index."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from clir.analysis.analyser import Analyser
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.index.language_index import LanguageIndex, open_languages
from clir.pairs.archive_tables import ArchiveTable, Kind, LearntSide, live_sides, table_name
from clir.pairs.pair import pair_name
from clir.pairs.training import Trained, learn_spelling, train_tables
from clir.pairs.training_data import TrainingData
from clir.pairs.training_text import TrainingText, read_texts
from clir.settings import Settings
from clir.storage.arrays import nest
from clir.storage.store import Store

# What an induced term counts as, beside the times that another table saw it.
_INDUCED_COUNT = 5


def train_archive_table(
    store: Store,
    kind: Kind,
    analysers: Sequence[Analyser],
    data: TrainingData,
    settings: Settings,
    general_words: Sequence[str] = (),
    stands_alone: bool = False,
) -> Trained:
    """Puts the table in place of any of its kind. `general_words` are of the first language, and not the archive's.

    A table that `stands_alone`, with no general pair beside it, also learns to transliterate.
    """
    langs = analysers[0].lang, analysers[1].lang
    with store.writing(table_name(kind, langs)) as draft:
        # Terms are those of the index, by which they are known to be live, so no affixes are learnt.
        texts, is_sentence, spill = read_texts(list(analysers), data, settings, draft.path.parent, learns_affixes=False)
        tables, _ = train_tables(texts, [], data.induced, settings.lexicon, spill, None)
        sides = {}
        for text, table, general in zip(texts, tables, (general_words, ()), strict=True):
            counts = text.pairs.flattened().term_frequencies()
            if kind == "induced":
                counts = counts + _INDUCED_COUNT
            sides[text.analyser.lang] = LearntSide(text.vocabulary.terms, _written(text, general), counts, table)
        indexes = {lang: LanguageIndex(lang, part) for lang, part in open_languages(store).items()}
        sides = live_sides(sides, indexes)
        spellers = learn_spelling(texts, tables[0]) if stands_alone else (None, None)
        for lang, speller in zip(langs, spellers, strict=True):
            arrays = dict(sides[lang].arrays())
            if speller:
                arrays |= nest("transliterator", speller.arrays())
            draft.arrays.add_compressed(nest(lang, arrays))
        induced_count = len(data.induced.probabilities) if data.induced else 0
        entry_count = len(sides[langs[0]].table.given)
        trained = Trained(
            name=pair_name(*langs),
            sentence_pairs=int(is_sentence.sum()),
            dictionary_entries=0,
            imported_entries=0,
            table_entries=entry_count,
            induced_entries=induced_count,
            kind=kind,
        )
        general_lang = langs[0] if general_words else None
        draft.commit(asdict(trained) | {"analysis": analysis_metadata(analysers), "general": general_lang})
    return trained


def purge_table(store: Store, name: str, indexes: Mapping[str, LanguageIndex], settings: Settings) -> None:
    """Writes a table again without what only deleted documents had. One that is of no more use is removed."""
    with store.writing(name) as draft:
        table = ArchiveTable(name, store.read(name), indexes, settings.analysis)
        if not table.is_usable:
            store.commit({name: None})
            return
        for lang in table.langs:
            draft.arrays.add_compressed(nest(lang, table.live[lang].arrays()))
        draft.arrays.copy(table.part.arrays, [key for key in table.part.arrays if ".transliterator." in key])
        draft.commit({**table.part.metadata, "table_entries": len(table.live[table.langs[0]].table.given)})


def _written(text: TrainingText, general_words: Sequence[str]) -> Strings:
    """Returns for each term the first general word that has it, or nothing."""
    words: dict[str, str] = {}
    for word in general_words:
        for token in text.analyser.tokens(word):
            words.setdefault(token.term, token.word)
    return Strings.of(words.get(term, "") for term in text.vocabulary.terms)
