"""Describes what an index or a folder of models holds, and verifies it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from clir.analysis.languages.rules import rules_for
from clir.analysis.provenance import has_lemmas, rules_version, stored_label, warn_if_outdated
from clir.archive.catalogue import Catalogue
from clir.dense.vectors import DENSE
from clir.errors import ClirError
from clir.index.filters import field_names
from clir.index.language_index import LanguageIndex, open_languages
from clir.legacy.archive_words import has_archive_words
from clir.legacy.upgrading import has_old_rules
from clir.pairs.archive_tables import is_table
from clir.settings import DECODER
from clir.storage.manifest import BRIDGE, CATALOGUE, EDITIONS, MADE_BY, Manifest
from clir.storage.model_file import is_model_file, open_model_file
from clir.storage.part_folders import OWN_MANIFEST
from clir.storage.store import Part, Store


def describe(folder: Path) -> dict[str, Any]:
    """Returns a store's kind, its format's version, and the metadata of each language or pair. An index has more."""
    store = Store.at(folder)
    about = {"kind": store.kind, "format_version": store.manifest().version}
    if store.kind == "models":
        return about | {"parts": {name: _pair(name, part) for name, part in store.open().items()}}
    catalogue = Catalogue.of(store)
    return about | {
        "parts": {lang: _language(lang, part) for lang, part in open_languages(store).items()},
        "tables": {name: part.metadata["table_entries"] for name, part in store.open(is_table).items()},
        "sources": {
            _as_text(path): {
                "include": list(map(_as_text, source.include)),
                "exclude": list(map(_as_text, source.exclude)),
                "options": source.options,
            }
            for path, source in sorted(catalogue.sources.items())
        },
        "deleted_by_hand": sorted({deletion.id for deletion in catalogue.deletions.values()}),
    }


def _as_text(path: Path | str) -> str:
    """Returns a file's name, with any bytes that are not text replaced."""
    return str(path).encode(errors="replace").decode()


def verify(folder: Path) -> Iterator[tuple[str, int | ClirError]]:
    """Yields each part, with its size if all its checksums match, and otherwise with what is wrong."""
    if is_model_file(folder):
        part = open_model_file(folder)
        part.arrays.check_all()
        yield part.origin, part.arrays.size
        return
    store = Store.at(folder)
    store.warn_of_strays()
    for name, entry in sorted(store.manifest().parts.items()):
        try:
            part = store.read(name)
            part.check_all()
            with suppress(FileNotFoundError):  # the next write makes one that is missing
                Manifest.read(folder / entry["folder"] / OWN_MANIFEST)
        except ClirError as error:
            yield name, error
        else:
            if name not in (CATALOGUE, EDITIONS, BRIDGE):
                warn_if_outdated(part, MADE_BY[store.kind])
            yield part.origin, part.size


def _language(lang: str, part: Part) -> dict[str, Any]:
    index = LanguageIndex(lang, part)
    return {
        "documents": index.doc_count,
        "parts": index.part_count,
        "words": index.postings.token_count,
        "terms": len(index.postings.term_totals),
        "segments": len(index.segments),
        "deleted": index.deleted_count,
        "fields": field_names(index),
        "rules": _rules(lang, part),
        "analysis": part.metadata["analysis"],
        "vectors": part.metadata.get(DENSE),
        "bytes": part.size,
    }


def _rules(lang: str, part: Part) -> str:
    if stored_label(part) != "standard":
        return stored_label(part)
    rules = rules_for(lang, rules_version(part), has_lemmas(part, lang))
    return f"{rules} (old)" if has_old_rules(part) else str(rules)


def _pair(name: str, part: Part) -> dict[str, Any]:
    copied = "sentence_pairs", "dictionary_entries", "imported_entries", "table_entries", "analysis", "lexicon"
    components = {array.split(".")[1] for array in part.arrays}
    return {key: part.metadata[key] for key in copied} | {
        "induced_entries": part.metadata["induced_entries"],
        "lm": part.metadata["lm"] if "lm" in components else None,
        "rules": {lang: _rules(lang, part) for lang in name.split("-")},
        "has_archive_words": has_archive_words(part),
        "transliteration": "transliterator" in components,
        DECODER: part.metadata[DECODER],
        "bytes": part.size,
    }
