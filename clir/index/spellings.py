"""Finds the terms that a word may be when it is typed without its diacritics, or in another standard spelling."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import ne

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of, owners_of
from clir.storage.arrays import Arrays, nest, unnest

_BATCH = 1 << 16


@dataclass(frozen=True)
class Spellings:
    """Lists the terms that have each plain spelling, such as *préstamo* under *prestamo*.

    The `keys` are sorted, and `keys[i]` has the terms `terms[offsets[i] : offsets[i + 1]]`. Only the words and terms
    that are not spelled plainly themselves are listed.
    """

    keys: Strings
    offsets: Longs
    terms: Ints

    @classmethod
    def of(cls, analyser: Analyser, terms: Strings, forms: Forms) -> "Spellings":
        """Takes keys from whole words as well as terms, since a stemmer may treat a word without accents otherwise."""
        seen = Interner()
        pairs = [np.empty(0, np.int64)]
        if not analyser.is_standard:
            return cls._of_pairs(seen, pairs)
        for words, term_ids in (terms, np.arange(len(terms))), (forms.words, forms.terms):
            wanted = np.arange(len(words)) if analyser.rules.spelling_key else _beyond_ascii(words)
            for start in range(0, len(wanted), _BATCH):
                places = wanted[start : start + _BATCH]
                written = "\n".join(words.at(places)).lower()
                keys = analyser.plain_spelling(written).split("\n")
                differs = np.fromiter(map(ne, keys, written.split("\n")), bool)
                changed = [at for at in np.flatnonzero(differs).tolist() if keys[at]]
                key_numbers = seen.add(Strings.of(keys[at] for at in changed))
                pairs.append(_paired(key_numbers, term_ids[places[changed]]))
        return cls._of_pairs(seen, pairs)

    @classmethod
    def joined(cls, parts: Iterable[tuple["Spellings", Ints]]) -> "Spellings":
        """Joins several lists. Each comes with the new numbers of its terms, which are -1 for those to leave out."""
        seen = Interner()
        pairs = []
        for part, numbers in parts:
            terms = numbers[part.terms]
            kept = np.flatnonzero(terms >= 0)
            keys = part.keys.take(owners_of(part.offsets)[kept])
            pairs.append(_paired(seen.add(keys), terms[kept]))
        return cls._of_pairs(seen, pairs)

    @classmethod
    def _of_pairs(cls, seen: Interner, pairs: list[Longs]) -> "Spellings":
        """Sorts pairs of a key's number in `seen` and a term, as `_paired` makes them, and drops any repeats."""
        unsorted = np.concatenate(pairs)
        ranks = seen.strings().ranks()
        in_order = np.unique(_paired(ranks[unsorted >> 32], unsorted & 0xFFFFFFFF))
        offsets = offsets_of(np.bincount(in_order >> 32, minlength=len(ranks)))
        keys = seen.strings().take(np.argsort(ranks))
        return cls(keys, frozen(offsets), frozen(in_order.astype(np.int32)))

    @classmethod
    def load(cls, arrays: Arrays, name: str) -> "Spellings":
        return cls(Strings(**unnest(f"{name}.keys", arrays)), arrays[f"{name}.offsets"], arrays[f"{name}.terms"])

    def arrays(self) -> Arrays:
        return {**nest("keys", self.keys.arrays()), "offsets": self.offsets, "terms": self.terms}

    def terms_of(self, key: str) -> list[int]:
        at = self.keys.find(key)
        if at < 0:
            return []
        return list(self.terms[self.offsets[at] : self.offsets[at + 1]].tolist())


def _paired(keys: Ints, terms: Ints | Longs) -> Longs:
    """Returns numbers that have a key in their high half and a term in their low half, and so sort by both."""
    return (keys.astype(np.int64) << 32) | terms


def _beyond_ascii(words: Strings) -> Longs:
    """Returns the places of the words that have a character of several bytes."""
    lead_bytes = np.flatnonzero(words.data >= 0xC0)
    return np.unique(words.offsets.searchsorted(lead_bytes, "right") - 1)
