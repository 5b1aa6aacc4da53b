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
    """The sorted plain spelling `keys[i]` is that of the terms `terms[offsets[i] : offsets[i + 1]]`.

    It has only the words and terms that are not spelled plainly themselves.
    """

    keys: Strings
    offsets: Longs
    terms: Ints

    @classmethod
    def of(cls, analyser: Analyser, terms: Strings, forms: Forms) -> "Spellings":
        """A stemmer may treat a word without its accents otherwise, so whole words are keys as well as terms."""
        seen = Interner()
        pairs = [np.empty(0, np.int64)]
        if not analyser.is_standard:
            return cls._of_pairs(seen, pairs)
        for words, ids in (terms, np.arange(len(terms))), (forms.words, forms.terms):
            wanted = np.arange(len(words))
            if not analyser.rules.spelling_key:
                wanted = np.unique(words.offsets.searchsorted(np.flatnonzero(words.data >= 0xC0), "right") - 1)
            for start in range(0, len(wanted), _BATCH):
                places = wanted[start : start + _BATCH]
                written = "\n".join(words.at(places)).lower()
                keys = analyser.plain_spelling(written).split("\n")
                changed = np.flatnonzero(np.fromiter(map(ne, keys, written.split("\n")), bool))
                changed = changed[np.array([bool(keys[at]) for at in changed.tolist()], bool)]
                numbers = seen.add(Strings.of(keys[at] for at in changed.tolist()))
                pairs.append(numbers.astype(np.int64) << 32 | ids[places[changed]])
        return cls._of_pairs(seen, pairs)

    @classmethod
    def joined(cls, parts: Iterable[tuple["Spellings", Ints]]) -> "Spellings":
        """Each comes with the new numbers of its terms, which are -1 for those to leave out."""
        seen = Interner()
        pairs = []
        for part, numbers in parts:
            terms = numbers[part.terms]
            kept = np.flatnonzero(terms >= 0)
            pairs.append(seen.add(part.keys.take(owners_of(part.offsets)[kept])).astype(np.int64) << 32 | terms[kept])
        return cls._of_pairs(seen, pairs)

    @classmethod
    def _of_pairs(cls, seen: Interner, pairs: list[Longs]) -> "Spellings":
        """A pair has the number of its key above that of its term."""
        every = np.concatenate(pairs)
        ranks = seen.strings().ranks()
        every = np.unique(ranks[every >> 32].astype(np.int64) << 32 | every & 0xFFFFFFFF)
        offsets = offsets_of(np.bincount(every >> 32, minlength=len(ranks)))
        return cls(seen.strings().take(np.argsort(ranks)), frozen(offsets), frozen(every.astype(np.int32)))

    @classmethod
    def load(cls, arrays: Arrays, name: str) -> "Spellings":
        return cls(Strings(**unnest(f"{name}.keys", arrays)), arrays[f"{name}.offsets"], arrays[f"{name}.terms"])

    def arrays(self) -> Arrays:
        return {**nest("keys", self.keys.arrays()), "offsets": self.offsets, "terms": self.terms}

    def terms_of(self, key: str) -> list[int]:
        at = self.keys.find(key)
        return list(self.terms[self.offsets[at] : self.offsets[at + 1]].tolist()) if at >= 0 else []
