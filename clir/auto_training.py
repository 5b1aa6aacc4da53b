"""Trains the pairs that an index needs, on data that it finds by itself."""

import gc
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from os import PathLike
from typing import TYPE_CHECKING

from clir.analysis.languages import resolve_language, resolve_pair
from clir.editions.updating import stored_shelf, update_editions
from clir.errors import ClirError
from clir.formats.open_data import OpenData, left_out_if_failing
from clir.formats.open_data.offer import Offer
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import is_downloaded, is_url
from clir.index.language_index import LanguageIndex, open_index, open_languages
from clir.pairs.archive_tables import Kind
from clir.pairs.archive_training import train_archive_table
from clir.pairs.growing import has_lm, kept_data, settings_of
from clir.pairs.induction import Inducer
from clir.pairs.models import FolderNames, Models
from clir.pairs.pair import pair_name
from clir.pairs.training import Trained, train_pair
from clir.pairs.training_data import PackedPairs, TrainingData
from clir.runtime.arguments import as_path, as_texts
from clir.runtime.consent import agreeing, require_yes
from clir.runtime.logs import logger_of, quietly
from clir.runtime.pretrained import confirm_download
from clir.settings import Settings
from clir.storage.store import Part, Store
from clir.training import writable_models

if TYPE_CHECKING:
    from clir.editions.pairing import Pairing

log = logger_of(__name__)

Langs = tuple[str, str]


def train_auto(
    langs: Sequence[str] | None = None,
    *,
    index: str | PathLike[str] = "index",
    models: str | PathLike[str] = "models",
    query_lang: str | None = None,
    fetch: bool = True,
    mine: bool = True,
    induce: bool = False,
    lm: bool = True,
    yes: bool = False,
    settings: Mapping[str, object] | None = None,
) -> list[Trained]:
    """Finds training data by itself, as `clir train --auto` does.

    Open data is added to any that the models have. What is mined or induced is kept with the index.

    Args:
        langs: One pair, with the queries' language first. By default, every language of the index gets a pair.
        index: What `build_index` made. One pair can fetch data without it.
        models: The folder.
        query_lang: The language of the queries, where `langs` are not given. By default it is English.
        fetch: Whether to take the dictionaries and catalogues of this machine, and download open data.
        mine: Whether to find the index's documents that translate each other, and train on them.
        induce: Whether to find translations of the index's words with an embedding model (extra `neural`).
        lm: Whether to train language models too.
        yes: Whether to download. Without it, anything that is not in the cache yet is an error.
        settings: Those of `train`, and of `induction`.

    Returns:
        The counts of each table that was made, as `train` gives them. Its `kind` is general, induced or mined.

    Example:
        >>> _ = clir.build_index({1: "The Ilmach rose 5 metres in 2021."}, lang="en", index="floods")
        >>> _ = clir.build_index({2: "Die Ilmach stieg 2021 um 5 Meter."}, lang="de", index="floods")
        >>> [pair.sentence_pairs for pair in clir.train_auto(index="floods", models="mined", fetch=False)]
        [1]
    """
    parsed = Settings.parse(settings)
    store = writable_models(models)
    source = Store(as_path("index", index), "index")
    if not (fetch or mine or induce):
        raise ClirError("there is nothing to train on. Set one of fetch, mine and induce.")
    if langs is not None and query_lang:
        raise ClirError("the queries' language is the first of the pair. Give --langs or --lang, but not both.")
    parts = open_languages(source) if langs is not None and fetch and not induce else open_index(source)
    indexes = {lang: LanguageIndex(lang, part, parsed.analysis) for lang, part in parts.items()}
    pairs = _pairs(indexes, query_lang, fetch, induce) if langs is None else [_named(langs)]
    with agreeing(yes):
        if induce:
            confirm_download(parsed.induction.model)  # which also tells of a missing extra, before any long work
        offers = _agreed(pairs, parsed) if fetch else {}
    learner = _Learner(source, indexes, store, parsed)
    made: dict[Langs, list[Trained | None]] = {}
    for named in pairs:
        with _warning_of_errors(len(pairs)):
            both = resolve_pair(named)
            general = _train_on_offers(store, both, offers.get(named, ()), indexes, settings, lm)
            made[named] = [general, learner.induce(both) if induce else None]
    # Mining comes last, since it finds more with better tables.
    pairing = learner.find_editions() if mine and len(indexes) > 1 else None
    further = pairing.pairs_beside(pairs[0][0]) if pairing and langs is None else []
    trained: list[Trained] = []
    for named in [*made, *further]:
        with _warning_of_errors(len(pairs)):
            tables = [*made.get(named, []), learner.mine(resolve_pair(named), pairing) if pairing else None]
            trained += filter(None, tables)
            if not any(tables) and named in made:
                way = FolderNames(str(index), str(models)).command("--induce" if fetch else "--auto", "--langs", *named)
                raise ClirError(
                    f"no data was found for {'-'.join(named)}. Try `{way}`, or give your own with --bitext."
                )
    if any(table.kind == "mined" for table in trained):
        update_editions(source, parsed.analysis, store.open())
    if not trained:
        raise ClirError("no pair was trained. See the warnings above.")
    return trained


@contextmanager
def _warning_of_errors(pair_count: int) -> Iterator[None]:
    """One pair that fails does not stop the others."""
    try:
        yield
    except ClirError as error:
        if pair_count == 1:
            raise
        log.warning("%s", error)
    # The models of a pair refer to themselves, and would otherwise stay in memory beside the next pair's.
    gc.collect()


def _named(langs: Sequence[str]) -> Langs:
    """A script or a region that was named is kept, for OPUS."""
    named = langs if isinstance(langs, str) else as_texts("langs", langs)
    resolve_pair(named)
    return named[0], named[1]


def _pairs(indexes: Mapping[str, LanguageIndex], query_lang: str | None, fetch: bool, induce: bool) -> list[Langs]:
    """Open data is nearly all with English, so other languages reach each other through it."""
    hub = resolve_language(query_lang or "en")
    # A language that has only parts of documents may be a stray sentence or two.
    indexes = {lang: index for lang, index in indexes.items() if fetch or index.part_count < index.doc_count}
    langs = sorted({hub, *indexes})
    if fetch:
        hub = "en"
    elif not (induce or query_lang or hub in indexes):
        hub = max(indexes, key=lambda lang: indexes[lang].doc_count)
        langs = sorted(indexes)
    pairs = [(hub, lang) for lang in langs if lang != hub]
    if not pairs:
        raise ClirError(
            f"the index has only {hub}, which needs no table. For queries in another language, give --lang."
        )
    return pairs


def _agreed(pairs: Sequence[Langs], settings: Settings) -> dict[Langs, list[Offer]]:
    """Nothing but the servers' lists is downloaded before the user has been told."""
    data = OpenData(settings.training.download_mb)
    offers = {pair: data.offers(ReadOptions.of(settings, *pair).for_other_files()) for pair in pairs}
    for pair, offer in ((langs, each) for langs in pairs for each in offers[langs]):
        place = f"{'to download from' if is_url(offer.origin) else 'in'} {offer.origin}"
        log.info(
            "%s: %s, %s MB, licence: %s, %s", "-".join(pair), offer.name, _megabytes(offer.size), offer.licence, place
        )
    downloads = [offer for offer in chain(*offers.values()) if is_url(offer.origin) and not is_downloaded(offer.origin)]
    if downloads:
        plan = f"this downloads {_megabytes(sum(offer.size for offer in downloads))} MB."
        require_yes(plan, "To use only this machine's data, --set training.download_mb=0.")
    return offers


def _megabytes(size: int) -> str:
    return f"{max(size / 1e6, 0.1):,.1f}"


def _train_on_offers(
    models: Store,
    langs: Langs,
    offers: Sequence[Offer],
    indexes: Mapping[str, LanguageIndex],
    given: Mapping[str, object] | None,
    lm: bool,
) -> Trained | None:
    """Each source is read to its end first, so that one which breaks off leaves nothing behind."""
    if not offers:
        return None
    kept_data(models, langs)  # refuses a pair that nothing can be added to, before any download
    sentences = list[PackedPairs]()
    entries = list[PackedPairs]()
    for offer in offers:
        with left_out_if_failing(offer.name):
            pairs = PackedPairs.of(dict.fromkeys(offer.read()))
            if pairs:
                (entries if offer.is_dictionary else sentences).append(pairs)
    if not (sentences or entries):
        return None
    old = models.open(pair_name(*langs)).get(pair_name(*langs))
    indexed = next((indexes[lang].part for lang in langs if lang in indexes), None)
    settings = Settings.parse(settings_of(old or indexed, given))
    log.info("%s: training", "-".join(langs))
    # The notes of EM and the language models, for every pair, would bury what was found.
    with quietly(logging.INFO):
        data = TrainingData(chain(*sentences), chain(*entries))
        return train_pair(models, langs, data, settings, lm and has_lm(old), add=True)


class _Learner:
    """Learns tables from the documents of an index, and keeps them in it."""

    def __init__(self, index: Store, indexes: Mapping[str, LanguageIndex], models: Store, settings: Settings) -> None:
        self._index = index
        self._indexes = indexes
        self._general = models
        self._settings = settings

    def induce(self, langs: Langs) -> Trained:
        """The queries are in the first language, unless only that is indexed."""
        if langs[0] in self._indexes and langs[1] not in self._indexes:
            langs = langs[1], langs[0]
        table, general_words = Inducer(self._indexes, self._models(self._general.open()), self._settings).table(*langs)
        return self._train("induced", langs, TrainingData(induced=table), general_words)

    def find_editions(self) -> "Pairing":
        from clir.editions.pairing import Pairing  # which imports SciPy

        update_editions(self._index, self._settings.analysis, self._general.open(), uses_mined=False)
        return Pairing(*stored_shelf(self._index, list(self._indexes.values())))

    def mine(self, langs: Langs, pairing: "Pairing") -> Trained | None:
        from clir.pairs.mining import mine  # which imports SciPy
        from clir.pairs.mining.hyphenated import with_joined_words

        if not set(langs) <= set(self._indexes):
            return None
        first, second = (self._indexes[lang] for lang in langs)
        models = self._models(self._general.open(pair_name(*langs)))
        directions = [table.direction(*langs) for table in models.archive_tables(*langs)]
        if pair_name(*langs) in models.parts:
            directions.append(models.direction(*langs, first.analyser))
        counterparts = pairing.counterparts(langs)
        sentences = mine((first, second), directions, counterparts)
        counts = f"{len(counterparts.texts):,}", f"{len(sentences):,}"
        log.info("%s: the index has %s translated documents, and %s sentence pairs", "-".join(langs), *counts)
        if not sentences:
            return None
        return self._train("mined", langs, TrainingData(with_joined_words(sentences)))

    def _train(self, kind: Kind, langs: Langs, data: TrainingData, general_words: Sequence[str] = ()) -> Trained:
        of_documents = self._indexes[langs[1]].analyser
        of_queries = self._indexes[langs[0]].analyser if langs[0] in self._indexes else of_documents.in_lang(langs[0])
        stands_alone = pair_name(*langs) not in self._general.names()
        with quietly(logging.INFO):
            analysers = of_queries, of_documents
            return train_archive_table(self._index, kind, analysers, data, self._settings, general_words, stands_alone)

    def _models(self, pairs: Mapping[str, Part]) -> Models:
        """Mining starts without what it found before, so that the same documents always give the same table."""
        induced = self._index.open(lambda name: name.startswith("induced-"))
        return Models(FolderNames(), pairs, self._settings.analysis, self._indexes, induced)
