"""Trains the pairs that an index needs, on data that it finds by itself."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike

from clir.analysis.languages import resolve_language, resolve_pair
from clir.archive.learning import Learner
from clir.editions.updating import update_editions
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex, open_index, open_languages
from clir.pairs.models import FolderNames
from clir.pairs.open_training import agreed_offers, train_on_offers
from clir.pairs.training import Trained
from clir.runtime.arguments import as_path, as_texts
from clir.runtime.consent import agreeing
from clir.runtime.logs import logger_of
from clir.runtime.pretrained import confirm_download
from clir.settings import Settings
from clir.storage.store import Store
from clir.training import writable_models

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
    needs_index = langs is None or induce or not fetch
    parts = open_index(source) if needs_index else open_languages(source)
    indexes = {lang: LanguageIndex(lang, part, parsed.analysis) for lang, part in parts.items()}
    pairs = _pairs(indexes, query_lang, fetch, induce) if langs is None else [_named(langs)]
    with agreeing(yes):
        if induce:
            confirm_download(parsed.induction.model)  # which also tells of a missing extra, before any long work
        offers = agreed_offers(pairs, parsed) if fetch else {}
    learner = Learner(source, indexes, store, parsed)
    made: dict[Langs, list[Trained | None]] = {}
    for named in pairs:
        with _warning_of_errors(len(pairs)):
            both = resolve_pair(named)
            general = train_on_offers(store, both, offers.get(named, ()), indexes, settings, lm)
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
    """Turns one pair's error into a warning, so that it does not stop the others."""
    try:
        yield
    except ClirError as error:
        if pair_count == 1:
            raise
        log.warning("%s", error)
    # The models of a pair refer to themselves, and would otherwise stay in memory beside the next pair's.
    gc.collect()


def _named(langs: Sequence[str]) -> Langs:
    """Returns the two languages as they were named, since OPUS needs any script or region."""
    named = langs if isinstance(langs, str) else as_texts("langs", langs)
    resolve_pair(named)
    return named[0], named[1]


def _pairs(indexes: Mapping[str, LanguageIndex], query_lang: str | None, fetch: bool, induce: bool) -> list[Langs]:
    """Pairs each language with one hub. Open data is nearly all with English, so that is the usual one."""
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
