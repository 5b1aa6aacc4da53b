"""The stored models of a language pair."""

import shlex
from dataclasses import dataclass

from clir.errors import ClirError
from clir.index.postings import Postings
from clir.kernels import Longs
from clir.lexicon.table import Table
from clir.lm.model import NgramModel
from clir.storage import Arrays, Store, arrays_of, nest, unnest
from clir.text.analyser import Analyser, analyser_for
from clir.text.vocabulary import Vocabulary


@dataclass(frozen=True)
class Side:
    """What training learned about one language of a pair. Term ids are those of `vocabulary`."""

    analyser: Analyser
    vocabulary: Vocabulary
    term_totals: Longs  # in sentences and dictionary entries together
    sentences: Postings
    table: Table  # this language generated, the other given
    lm: NgramModel | None

    @classmethod
    def load(cls, analyser: Analyser, arrays: Arrays) -> "Side":
        lm = unnest("lm", arrays)
        return cls(
            analyser,
            Vocabulary.load(arrays),
            arrays["term_totals"],
            Postings(**unnest("sentences", arrays)),
            Table(**unnest("table", arrays)),
            NgramModel.load(lm) if lm else None,
        )

    def arrays(self) -> Arrays:
        return {
            **self.vocabulary.arrays(),
            "term_totals": self.term_totals,
            **nest("sentences", arrays_of(self.sentences)),
            **nest("table", arrays_of(self.table)),
            **nest("lm", self.lm.arrays() if self.lm else {}),
        }


@dataclass(frozen=True)
class Direction:
    """A pair, seen from the language of the query."""

    query: Side
    doc: Side


def pair_name(lang: str, other: str) -> str:
    return "-".join(sorted([lang, other]))


def open_direction(store: Store | None, query_lang: str, doc_lang: str, preset: str | None) -> Direction:
    name = pair_name(query_lang, doc_lang)
    if store is None or name not in store.facts():
        folder = shlex.quote(str(store.folder)) if store else "DIR"
        held = f"{folder} has {', '.join(store.facts()) or 'no models'}" if store else "no models were given"
        raise ClirError(
            f"no table translates {query_lang} into {doc_lang}: {held}. Train one with `clir train --langs "
            f"{query_lang} {doc_lang} --bitext FILE.{query_lang} FILE.{doc_lang} --models {folder}`."
        )
    part = store.read(name)
    query, doc = (
        Side.load(analyser_for(lang, part.facts["analysis"]["preset"]), unnest(lang, part.arrays))
        for lang in (query_lang, doc_lang)
    )
    doc.analyser.check_preset(preset, f"{name} in {store.folder}")
    return Direction(query, doc)
