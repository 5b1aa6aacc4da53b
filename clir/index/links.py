"""Keeps together the entries that one document has in several languages. `parts.py` makes them."""

from collections.abc import Mapping, Sequence

import numpy as np

from clir.analysis.strings import Strings
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags

_NO_LINKS = np.empty(0, np.int64)


def languages_with(indexes: Mapping[str, LanguageIndex], doc_id: str) -> list[str]:
    """Returns the main language of each document that has this id."""
    docs = {lang: index.find(doc_id) for lang, index in indexes.items()}
    holding = [lang for lang, doc in docs.items() if doc >= 0]
    main_langs = [lang for lang in holding if not indexes[lang].is_part[docs[lang]]]
    return main_langs or holding[:1]


def with_linked(indexes: Mapping[str, LanguageIndex], ids: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Adds to some ids, by language, those of their documents' other entries."""
    all_ids = {lang: list(lang_ids) for lang, lang_ids in ids.items()}
    if not any(index.part_count for index in indexes.values()):
        return all_ids
    links = _NO_LINKS
    for lang in ids.keys() & indexes.keys():
        docs = indexes[lang].find_all(Strings.of(ids[lang]))
        links = np.append(links, indexes[lang].links[docs[docs >= 0]])
    links = links[links != 0]
    for lang, index in indexes.items():
        linked = index.ids.at(np.flatnonzero(np.isin(index.links, links)))
        if linked:
            with_repeats = all_ids.get(lang, []) + linked
            all_ids[lang] = list(dict.fromkeys(with_repeats))
    return all_ids


def stray_parts(indexes: Mapping[str, LanguageIndex]) -> dict[str, list[str]]:
    """Returns the ids, by language, of the parts whose main entries have been replaced or deleted."""
    main_links = np.concatenate([_NO_LINKS, *(index.links[~index.is_part] for index in indexes.values())])
    strays = {}
    for lang, index in indexes.items():
        parts = np.flatnonzero(index.is_part)
        is_stray = ~np.isin(index.links[parts], main_links)
        if is_stray.any():
            strays[lang] = index.ids.at(parts[is_stray])
    return strays


def once_each(flagged: Sequence[tuple[LanguageIndex, Flags]]) -> list[tuple[LanguageIndex, Flags]]:
    """Leaves a document flagged in only one language, which is its main one if it is flagged there."""
    if not any(index.part_count for index, _ in flagged):
        return list(flagged)
    counted = np.concatenate([index.links[flags & ~index.is_part] for index, flags in flagged])
    single = []
    for index, flags in flagged:
        parts = np.flatnonzero(flags & index.is_part)
        flags = flags.copy()
        flags[parts[np.isin(index.links[parts], counted)]] = False
        counted = np.append(counted, index.links[parts])
        single.append((index, flags))
    return single


def with_linked_flags(flagged: Sequence[tuple[LanguageIndex, Flags]]) -> list[Flags]:
    """Returns the flags with the other entries of each flagged document flagged too."""
    if not any(index.part_count for index, _ in flagged):
        return [flags for _, flags in flagged]
    links = np.concatenate([index.links[flags] for index, flags in flagged])
    return [flags | np.isin(index.links, links[links != 0]) for index, flags in flagged]
