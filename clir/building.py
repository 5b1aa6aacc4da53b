"""Trains models and builds indexes, for the command line and the Python API alike."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from clir.errors import ClirError
from clir.formats.bitext import Pair, read_aligned_files
from clir.formats.given import GivenDocuments, GivenPairs, documents_from, is_source, pairs_from
from clir.formats.opus import find_opus, read_opus
from clir.formats.sources import Source, check_readable
from clir.index.building import IfPresent, add_language
from clir.settings import Settings
from clir.storage import Store
from clir.text.languages import resolve_language
from clir.translation.training import Trained, train_pair

Bitexts = tuple[Source, Source] | Sequence[tuple[Source, Source]]


@dataclass(frozen=True)
class Indexed:
    lang: str
    documents: int
    words: int
    terms: int


def train(
    langs: Sequence[str],
    *,
    bitext: Bitexts = (),
    pairs: GivenPairs = (),
    dictionary: GivenPairs = (),
    opus: str | Iterable[str] = (),
    lm: bool = True,
    models: str | PathLike[str] = "models",
    settings: Mapping[str, object] | None = None,
) -> Trained:
    """Adds a pair of languages to a folder of models, as `clir train` does. Each text is in the order of `langs`."""
    parsed = Settings.parse(settings)
    if isinstance(langs, str) or len(langs) != 2:
        raise ClirError(f'langs cannot be {langs!r}. Give two languages, as in ("en", "de").')
    both = resolve_language(langs[0]), resolve_language(langs[1])
    sentences, entries = read_sentences(both, bitext, pairs, opus), pairs_from(dictionary, "dictionary")
    return train_pair(Store(Path(models), "models"), both, sentences, entries, parsed, lm)


def read_sentences(
    langs: tuple[str, str], bitext: Bitexts, pairs: GivenPairs, opus: str | Iterable[str]
) -> Iterator[Pair]:
    """Finds every file before it reads any."""
    files: Sequence[Any] = [bitext] if is_source(bitext) or any(map(is_source, bitext)) else bitext
    if any(is_source(two) or len(two) != 2 or not all(map(is_source, two)) for two in files):
        raise ClirError("bitext takes two files, or a list of such twos. Give sentences as pairs=zip(first, second).")
    check_readable(chain(*files))
    listed = pairs_from(pairs, "pairs")
    corpora = [find_opus(corpus, langs) for corpus in ([opus] if isinstance(opus, str) else opus)]
    return chain(*(read_aligned_files(*two) for two in files), listed, *map(read_opus, corpora))


def build_index(
    documents: GivenDocuments,
    *,
    lang: str,
    index: str | PathLike[str] = "index",
    replace: bool = False,
    append: bool = False,
    prefix_ids: bool = False,
    settings: Mapping[str, object] | None = None,
) -> Indexed:
    """Adds one language's documents to an index, as `clir index` does."""
    if replace and append:
        raise ClirError("replace and append exclude each other. Give one of them.")
    if_present: IfPresent = "replace" if replace else "append" if append else "refuse"
    store, lang, analysis = Store(Path(index), "index"), resolve_language(lang), Settings.parse(settings).analysis
    built = add_language(store, lang, documents_from(documents), analysis, if_present, prefix_ids)
    return Indexed(lang, len(built.ids), built.postings.token_count, len(built.vocabulary))
