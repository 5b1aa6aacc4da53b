"""Pairs the editions of each work in two languages, to learn from their sentences."""

from functools import partial
from itertools import combinations

import numpy as np

from clir.editions.shelf import Shelf
from clir.formats.bitext.sides import one_line
from clir.pairs.mining.documents import Counterparts, Prose
from clir.pairs.mining.sentences import sentences_in
from clir.runtime.arrays import Flags, Longs

# An edition with less of a language teaches too little of it.
_LEAST_SHARE = 0.1
# Two languages get a table of their own if the hub lacks this share of the works that they have in common.
_SHARE_WITHOUT_HUB = 0.1


class Pairing:
    def __init__(self, shelf: Shelf, works: Longs) -> None:
        self._shelf = shelf
        self._works = works
        self._langs = [index.lang for index in shelf.indexes]
        self._best = {lang: self._best_editions(number) for number, lang in enumerate(self._langs)}

    def counterparts(self, langs: tuple[str, str]) -> Counterparts:
        shelf = self._shelf
        is_shared = self._shared(*langs)
        texts = []
        for work in np.flatnonzero(is_shared).tolist():
            first, second = (partial(self._prose, self._best[lang].item(work), lang) for lang in langs)
            texts.append((first, second))
        is_paired = is_shared[self._works[shelf.of_entries]]
        return Counterparts(texts, [is_paired[shelf.entries.langs == self._langs.index(lang)] for lang in langs])

    def pairs_beside(self, hub: str) -> list[tuple[str, str]]:
        """Returns the pairs of other languages whose editions teach what those of the hub cannot."""
        pairs = []
        for pair in combinations([lang for lang in self._langs if lang != hub], 2):
            is_shared = self._shared(*pair)
            lacks_hub = self._best[hub][is_shared] < 0 if hub in self._best else is_shared[is_shared]
            if len(lacks_hub) and lacks_hub.mean() >= _SHARE_WITHOUT_HUB:
                pairs.append(pair)
        return pairs

    def _shared(self, lang: str, other: str) -> Flags:
        """Flags the works that have one edition in the first language, and another in the second."""
        differ: Flags = self._best[lang] != self._best[other]
        return differ & (self._best[lang] >= 0) & (self._best[other] >= 0)

    def _best_editions(self, lang: int) -> Longs:
        """Returns for each work the edition that is most in a language, or -1. A last item stands for no work."""
        shares = self._shelf.entries.shares(self._shelf.of_entries, lang)
        editions = np.flatnonzero((shares >= _LEAST_SHARE) & (self._works >= 0))
        editions = editions[np.argsort(-shares[editions], kind="stable")]
        works, firsts = np.unique(self._works[editions], return_index=True)
        best = np.full(self._works.max() + 2, -1)
        best[works] = editions[firsts]
        return best

    def _prose(self, edition: int, lang: str) -> Prose:
        """Reads all of an edition, since what was never translated helps to align the rest."""
        shelf = self._shelf
        entries = shelf.entries_in(edition)
        main_texts = []
        parts_in_lang = ""
        other_parts = ""
        for entry, doc in zip(entries.tolist(), shelf.entries.docs(entries).tolist(), strict=True):
            index = shelf.indexes[shelf.entries.langs[entry]]
            text = index.analysed_text(doc)
            if not shelf.entries.is_part[entry]:
                main_texts.append((index.lang, text))
            elif index.lang == lang:
                parts_in_lang += one_line(text)
            else:
                other_parts += one_line(text)
        prose = Prose([], [])
        for main_lang, text in main_texts:
            for sentence in sentences_in(text, lang):
                prose.sentences.append(sentence)
                prose.is_in_lang.append(sentence not in other_parts if main_lang == lang else sentence in parts_in_lang)
        return prose
