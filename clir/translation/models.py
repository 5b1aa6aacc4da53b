"""A folder of models: which pairs it has, and the route that they give from one language to another."""

import shlex
from collections.abc import Mapping
from typing import Any

from clir.errors import ClirError
from clir.storage import Store, unnest
from clir.text.analyser import analyser_for
from clir.translation.pair import Direction, Side, pair_name


class Models:
    """Pairs are opened when first needed."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._facts: Mapping[str, Mapping[str, Any]] = store.facts() if store else {}
        self._sides: dict[str, dict[str, Side]] = {}

    def route(self, query_lang: str, doc_lang: str) -> tuple[str, ...]:
        """The two languages, with a pivot between them if they have no table. The pivot's weaker pair is strongest."""
        if query_lang == doc_lang or pair_name(query_lang, doc_lang) in self._facts:
            return query_lang, doc_lang
        if pivots := sorted(set(self.partners(query_lang)) & set(self.partners(doc_lang))):
            best = max(pivots, key=lambda pivot: min(self._size(query_lang, pivot), self._size(pivot, doc_lang)))
            return query_lang, best, doc_lang
        folder = shlex.quote(str(self._store.folder)) if self._store else "DIR"
        held = f"{folder} has {', '.join(self._facts) or 'no models'}" if self._store else "no models were given"
        raise ClirError(
            f"no table translates {query_lang} into {doc_lang}: {held}. Train one with `clir train --langs "
            f"{query_lang} {doc_lang} --bitext FILE.{query_lang} FILE.{doc_lang} --models {folder}`."
        )

    def partners(self, lang: str, preset: str | None = None) -> list[str]:
        """The languages that have a table with this one, the one with most training data first."""
        pairs = [
            name.split("-") for name, facts in self._facts.items() if preset in (None, facts["analysis"]["preset"])
        ]
        others = [second if first == lang else first for first, second in pairs if lang in (first, second)]
        return sorted(others, key=lambda other: -self._size(lang, other))

    def preset(self, lang: str, other: str) -> str:
        return str(self._facts[pair_name(lang, other)]["analysis"]["preset"])

    def direction(self, query_lang: str, doc_lang: str, preset: str) -> Direction:
        assert self._store
        name = pair_name(query_lang, doc_lang)
        if name not in self._sides:
            part = self._store.read(name)
            self._sides[name] = {
                lang: Side.load(analyser_for(lang, part.facts["analysis"]["preset"]), unnest(lang, part.arrays))
                for lang in (query_lang, doc_lang)
            }
        direction = Direction(self._sides[name][query_lang], self._sides[name][doc_lang])
        direction.doc.analyser.check_preset(preset, f"{name} in {self._store.folder}")
        return direction

    def _size(self, lang: str, other: str) -> int:
        facts = self._facts[pair_name(lang, other)]
        return int(facts["sentence_pairs"] + facts["dictionary_entries"])
