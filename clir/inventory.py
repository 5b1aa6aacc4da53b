"""Describes what an index or a folder of models holds."""

from pathlib import Path
from typing import Any

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.storage import Part, Store


def describe(folder: Path) -> dict[str, Any]:
    """Its kind, its format's version, and facts about each language or pair."""
    store = Store.at(folder)
    if not store:
        raise ClirError(f"{folder} is neither an index nor a folder of models. Give one that clir made.")
    parts = {name: store.read(name) for name in sorted(store.facts())}
    facts_of = _language if store.kind == "index" else _pair
    described = {
        name: facts_of(name, part) | {"bytes": sum(array.nbytes for array in part.arrays.values())}
        for name, part in parts.items()
    }
    return {"kind": store.kind, "format_version": store.format_version(), "parts": described}


def _language(lang: str, part: Part) -> dict[str, Any]:
    index = LanguageIndex.load(lang, part)
    counts = {"documents": len(index.ids), "words": index.postings.token_count, "terms": len(index.vocabulary)}
    return counts | {"analysis": part.facts["analysis"]}


def _pair(name: str, part: Part) -> dict[str, Any]:
    copied = "sentence_pairs", "dictionary_entries", "table_entries", "analysis", "lexicon"
    held = {array.split(".")[1] for array in part.arrays}
    return {key: part.facts[key] for key in copied} | {
        "lm": part.facts["lm"] if "lm" in held else None,
        "transliteration": "transliterator" in held,
    }
