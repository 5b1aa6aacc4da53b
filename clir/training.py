"""Trains models, for the command line and the Python API alike."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from os import PathLike
from typing import Any

from clir.analysis.languages import resolve_pair
from clir.errors import ClirError
from clir.formats import bitext as pair_files
from clir.formats.bitext.aligned import read_aligned_files
from clir.formats.given import GivenPairs, is_source, pairs_from
from clir.formats.opus import find_opus, read_opus
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, check_readable
from clir.formats.tables import reading as table_files
from clir.runtime.arguments import as_path, as_texts
from clir.settings import Settings
from clir.storage.store import Store
from clir.translation.training import Trained, TrainingData, train_pair

Bitexts = tuple[Source, Source] | Sequence[tuple[Source, Source]]


def train(
    langs: Sequence[str],
    *,
    bitext: Bitexts = (),
    pairs: GivenPairs = (),
    dictionary: GivenPairs = (),
    opus: str | Iterable[str] = (),
    table: Source | Sequence[Source] = (),
    vocabularies: Sequence[Source] = (),
    lm: bool = True,
    models: str | PathLike[str] = "models",
    settings: Mapping[str, object] | None = None,
) -> Trained:
    """Adds a pair of languages to a folder of models, as `clir train` does.

    Args:
        langs: The two languages. Each text below is in their order.
        bitext: Two files whose lines translate each other, or a list of such pairs of files.
        pairs: Sentence pairs: a file, a mapping, or any iterable of files and (sentence, translation) pairs.
        dictionary: Words and their translations, in the same forms.
        opus: The name of an OPUS corpus to download, or several.
        table: The file of a table that another tool made, or a list.
        vocabularies: The two files that go with a table of GIZA++.
        lm: Whether to train the two language models too.
        models: The folder.
        settings: Those of `analysis`, `training`, `lexicon`, `lm` and `input`.

    Returns:
        The counts `sentence_pairs`, `dictionary_entries`, `imported_entries` and `table_entries`.

    Example:
        >>> clir.train(("en", "de"), pairs=[("the river", "der Fluss")], models="my-models").sentence_pairs
        1
    """
    parsed = Settings.parse(settings)
    named = langs if isinstance(langs, str) else as_texts("langs", langs)
    both = resolve_pair(named)
    data = find_training_data(ReadOptions.of(parsed, *named), bitext, pairs, dictionary, opus, table, vocabularies)
    return train_pair(Store(as_path("models", models), "models"), both, data, parsed, lm)


def find_training_data(
    how: ReadOptions,
    bitext: Bitexts,
    pairs: GivenPairs,
    dictionary: GivenPairs,
    opus: str | Iterable[str],
    table: Source | Sequence[Source],
    vocabularies: Sequence[Source] = (),
) -> TrainingData:
    """Finds every file before it reads any."""
    files = _listed(bitext)
    files = [files] if any(map(is_source, files)) else list(map(_listed, files))
    if any(len(two) != 2 or not all(map(is_source, two)) for two in files):
        raise ClirError("bitext takes two files, or a list of pairs of files. Give sentences as pairs=zip(a, b).")
    tables, vocabularies = _listed(table), _listed(vocabularies)
    if not all(map(is_source, tables)):
        raise ClirError("table takes a file, or a list of files. Give words and their translations as dictionary=.")
    if len(vocabularies) not in ((0, 2) if tables else (0,)) or not all(map(is_source, vocabularies)):
        raise ClirError("vocabularies are the two files that go with a table of GIZA++. Give both, and the table.")
    formats = [*pair_files.FORMATS, *table_files.FORMATS]
    if how.input.format not in (None, *formats):
        raise ClirError(f"training data cannot have the format {how.input.format}. Give one of {', '.join(formats)}.")
    lists = (given if isinstance(given, list | tuple) else [given] for given in (pairs, dictionary))
    check_readable(filter(is_source, chain(*files, *lists, tables, vocabularies)))

    of_pairs = how.for_other_files() if how.input.format in table_files.FORMATS else how
    listed, entries = pairs_from(pairs, "pairs", of_pairs), pairs_from(dictionary, "dictionary", of_pairs)
    corpora = [find_opus(corpus, how.langs) for corpus in as_texts("opus", opus)]
    return TrainingData(
        chain(*(read_aligned_files(a, b, how) for a, b in files), listed, *(read_opus(file, how) for file in corpora)),
        entries,
        (found for source in tables for found in table_files.read_tables(source, vocabularies, how)),
    )


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
