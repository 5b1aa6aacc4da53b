"""Trains models, for the command line and the Python API alike."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from clir.analysis.languages import resolve_pair
from clir.errors import ClirError, abridged
from clir.formats import bitext as pair_files
from clir.formats.bitext.aligned import read_aligned_files
from clir.formats.given import GivenPairs, is_source, pairs_from
from clir.formats.opus import confirm_huge_download, find_opus, read_opus
from clir.formats.output import check_destination
from clir.formats.packed_models import models_folder, write_packed
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, check_readable, is_url, on_disk
from clir.formats.reading.unpacking import files_in
from clir.formats.tables import reading as table_files
from clir.legacy.archive_words import has_archive_words
from clir.pairs.growing import has_lm, settings_of
from clir.pairs.pair import pair_name
from clir.pairs.training import Trained, train_pair
from clir.pairs.training_data import KEPT, TrainingData
from clir.runtime.arguments import as_path, as_sources, as_texts
from clir.runtime.consent import agreeing, require_yes
from clir.settings import DECODER, Settings
from clir.storage.store import Store

Bitexts = tuple[Source, Source] | Sequence[tuple[Source, Source]]

_TEXT = KEPT, DECODER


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
    add: bool = False,
    replace: bool = False,
    yes: bool = False,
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
        add: Whether to keep the data and the settings that the pair has already.
        replace: Whether to drop them. With neither, a pair is trained again only if none of its data is lost.
        yes: Whether to replace a pair, or download a huge corpus, where that would otherwise be refused.
        models: The folder.
        settings: Those of `analysis`, `training`, `lexicon`, `lm` and `input`.

    Returns:
        The counts `sentence_pairs`, `dictionary_entries`, `imported_entries`, `induced_entries` and
        `table_entries`.

    Example:
        >>> clir.train(("en", "de"), pairs=[("the river", "der Fluss")], models="my-models").sentence_pairs
        1
    """
    if add and replace:
        raise ClirError("add and replace exclude each other. Give one of them.")
    named = langs if isinstance(langs, str) else as_texts("langs", langs)
    both = resolve_pair(named)
    store = writable_models(models)
    old = store.open(pair_name(*both)).get(pair_name(*both)) if add else None
    parsed = Settings.parse(settings_of(old, settings))
    how = ReadOptions.of(parsed, *named)
    with agreeing(yes):
        data = find_training_data(how, bitext, pairs, dictionary, opus, table, vocabularies)
        return train_pair(store, both, data, parsed, lm and has_lm(old), add=add, may_replace=replace)


def pack_models(models: str | PathLike[str], path: str | PathLike[str], *, yes: bool = False) -> list[str]:
    """Writes a folder of models as one file, which `Engine.open` takes by its path or URL. Returns the pairs' names.

    The copy of the training text is left out, since searches do not need it and it may be private. So is any decoder,
    which holds that text too. A pair into which release 0.2.0 mined or induced an archive's words needs `yes`.

    Example:
        >>> clir.pack_models("demo/models", "demo-models.zip")
        ['de-en', 'en-es', 'en-ru']
    """
    parts = Store(models_folder(as_sources("models", models)[0]), "models").open()
    if not parts:
        raise ClirError(f"{models} has no models. Give a folder that `clir train` made.")
    target = as_path("path", path)
    check_destination(target, [])
    private = [name for name, part in parts.items() if has_archive_words(part)]
    if private:
        with agreeing(yes):
            require_yes(
                f"this passes on words of an archive, which were mined or induced into {abridged(private)}.",
                "Or train those pairs again, on your own data with --replace, or with --auto in a new folder.",
            )
    with TemporaryDirectory() as scratch:
        # The zip keeps its files' modes, which follow their folder's. That of `scratch` is private.
        folder = Path(scratch, "models")
        for name, part in parts.items():
            with Store(folder, "models").writing(name) as draft:
                draft.arrays.copy(part.arrays, (key for key in part.arrays if key.split(".")[0] not in _TEXT))
                draft.commit({key: value for key, value in part.metadata.items() if key not in _TEXT})
        write_packed(folder, target)
    return list(parts)


def writable_models(models: str | PathLike[str]) -> Store:
    if is_url(models):
        raise ClirError(f"{models} is a URL, and training writes to a folder. Give --models one.")
    return Store(as_path("models", models), "models")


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
    tables = _listed(table)
    vocabularies = _listed(vocabularies)
    if not all(map(is_source, tables)):
        raise ClirError("table takes a file, or a list of files. Give words and their translations as dictionary=.")
    are_two_files = len(vocabularies) == 2 and all(map(is_source, vocabularies))
    if vocabularies and not (tables and are_two_files):
        raise ClirError("vocabularies are the two files that go with a table of GIZA++. Give both, and the table.")
    formats = [*pair_files.FORMATS, *table_files.FORMATS]
    if how.input.format not in (None, *formats):
        raise ClirError(f"training data cannot have the format {how.input.format}. Give one of {', '.join(formats)}.")
    lists = (data if isinstance(data, list | tuple) else [data] for data in (pairs, dictionary))
    sources = list(filter(is_source, chain(*files, *lists, tables, vocabularies)))
    check_readable(sources)

    of_pairs = how.for_other_files() if how.input.format in table_files.FORMATS else how
    listed = pairs_from(pairs, "pairs", of_pairs)
    entries = pairs_from(dictionary, "dictionary", of_pairs)
    corpora = [find_opus(corpus, how.langs) for corpus in as_texts("opus", opus)]
    confirm_huge_download(corpora)
    aligned = [read_aligned_files(first, second, how) for first, second in files]
    downloaded = [read_opus(corpus, how) for corpus in corpora]
    imported = (read for source in tables for read in table_files.read_tables(source, vocabularies, how))
    paths = [file for source in sources for file in _files_of(source)]
    return TrainingData(chain(*aligned, listed, *downloaded), entries, imported, files=paths)


def _files_of(source: Source) -> list[Path]:
    path = on_disk(source)
    if not path:
        return []
    return list(files_in(path)) if path.is_dir() else [path]


def _listed(value: object) -> list[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return list(value)
    return [value]
