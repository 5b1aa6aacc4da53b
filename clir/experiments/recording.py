"""Works out what the record of a run or an experiment holds, and how two records differ."""

import os
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import clir
from clir.analysis.provenance import library_versions
from clir.errors import abridged
from clir.experiments.cache import content_at, key_of
from clir.formats.config import as_written
from clir.formats.packed_models import models_folder
from clir.formats.record import RUN, Record
from clir.formats.runs import read_own_run
from clir.pairs.archive_tables import is_table
from clir.runtime.model_names import names_network
from clir.settings import Settings
from clir.storage.manifest import layers_of
from clir.storage.store import Store, is_language

# These say how the work is done, and change no result.
_OF_THE_MACHINE = "resources.", "repl."
_DIGITS_FOR_A_TOPIC = 8


def versions() -> dict[str, str]:
    libraries = {"numpy": version("numpy"), "numba": version("numba"), **library_versions()}
    return {"clir": clir.__version__, "python": platform.python_version(), **libraries}


def folder_from(record: Path) -> str:
    """Returns the way from a record to the working folder, so that both can be moved together."""
    try:
        return os.path.relpath(Path.cwd(), record.resolve().parent)
    except ValueError:  # they are on different drives
        return str(Path.cwd())


def recorded_settings(settings: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in settings.items() if not key.startswith(_OF_THE_MACHINE)}


def digests_of_stores(index: str | Path, models: str) -> dict[str, str]:
    """Returns a digest for each language and table of the index, and for each pair of the models."""
    digests = {}
    stores = {"index": Store(Path(index), "index"), "models": Store(models_folder(models), "models")}
    for kind, store in stores.items():
        for name, entry in sorted(store.manifest().parts.items()):
            if kind == "models" or is_language(name) or is_table(name):
                digests[f"{kind} {name}"] = key_of([layer["checksum"] for layer in layers_of(entry)])
    return digests


def digests_of_files(all_settings: Iterable[Settings]) -> dict[str, str]:
    """Returns a digest for each glossary, language model and list of stop words that some settings name."""
    files = []
    for settings in all_settings:
        files += settings.translation.glossaries
        files += [file for file in settings.translation.lm_files.values() if not names_network(file)]
        if isinstance(settings.analysis.stop_words, str):
            files.append(settings.analysis.stop_words)
    return {f"file {file}": content_at(file) for file in dict.fromkeys(files)}


def digests_by_topic(run: Path, topics: Iterable[str]) -> dict[str, str]:
    """Returns a digest of the order of each topic's hits. The last digits of a score may differ between processors."""
    hits = read_own_run(run)
    return {topic: key_of(list(hits.get(topic, ())))[:_DIGITS_FOR_A_TOPIC] for topic in topics}


def digest_of_run(run: Path) -> str:
    return key_of([(topic, list(hits)) for topic, hits in read_own_run(run).items()])


def changes_of_conditions(old: Record, new: Record) -> Iterator[str]:
    """Yields a sentence for each version, setting and input that differs between two records."""
    for name in _differing(old.versions, new.versions):
        yield f"{name} was {old.versions.get(name, 'not installed')}, and is {new.versions.get(name, 'not installed')}."
    old_settings = as_written(old.settings)
    new_settings = as_written(new.settings)
    for key in _differing(old_settings, new_settings):
        yield f"{key} was {old_settings.get(key, 'not set')}, and is {new_settings.get(key, 'not set')}."
    for name in _differing(old.inputs, new.inputs):
        if name not in old.inputs:
            yield f"The {name} is new."
        elif name in new.inputs:
            yield f"The {name} has changed."
        else:
            yield f"The {name} is gone."


def change_of_results(old: Record, new: Record) -> str:
    """Returns a sentence that says which rankings differ, or "" if none does."""
    differing = _differing(old.results, new.results)
    if not differing:
        return ""
    things = "topics" if old.command == RUN else "runs"
    count = len({*old.results, *new.results})
    return f"The ranking differs in {len(differing):,} of {count:,} {things}: {abridged(differing)}"


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> Sequence[str]:
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]
