"""A folder of models: which pairs it has, and the route that they give from one language to another."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from clir.analysis.analyser import Analyser
from clir.analysis.provenance import check_alike, check_label, stored_analyser, stored_label, warn_if_outdated
from clir.analysis.vocabulary import Forms
from clir.errors import ClirError, NoTable, abridged
from clir.index.language_index import LanguageIndex
from clir.settings import DECODER, AnalysisSettings
from clir.storage.arrays import unnest
from clir.storage.store import Part
from clir.translation.decoding.decoder import Decoder
from clir.translation.decoding.model import DecoderSide
from clir.translation.pair import Direction, Side, pair_name


@dataclass(frozen=True)
class FolderNames:
    """As the user gave them, for messages."""

    index: str | None = None
    models: str | None = None

    def command(self, *arguments: str) -> str:
        """That which trains these models for this index."""
        folders = [
            word for kind, name in vars(self).items() if name not in (None, kind) for word in (f"--{kind}", name)
        ]
        return shlex.join(["clir", "train", *arguments, *folders])


class Models:
    """A pair's arrays are read when they are first needed."""

    def __init__(self, names: FolderNames, parts: Mapping[str, Part], analysis: AnalysisSettings) -> None:
        self.names, self.parts, self._analysis = names, dict(sorted(parts.items())), analysis
        self._sides: dict[str, dict[str, Side]] = {}
        self.decoder = cache(self._load_decoder)

    def check_against(self, index: LanguageIndex, lang: str) -> None:
        """Refuses an index whose terms were made otherwise than those of its table with `lang`."""
        check_alike(index.lang, self.parts[pair_name(lang, index.lang)], index.part)

    def connects(self, query_lang: str, doc_lang: str) -> bool:
        return bool({query_lang, *self.partners(query_lang)} & {doc_lang, *self.partners(doc_lang)})

    def route(self, query_lang: str, doc_lang: str) -> tuple[str, ...]:
        """The two languages, with a pivot between them if they have no table. The pivot's weaker pair is strongest."""
        if query_lang == doc_lang or pair_name(query_lang, doc_lang) in self.parts:
            return query_lang, doc_lang
        if pivots := sorted(set(self.partners(query_lang)) & set(self.partners(doc_lang))):
            best = max(pivots, key=lambda pivot: min(self._size(query_lang, pivot), self._size(pivot, doc_lang)))
            return query_lang, best, doc_lang
        raise self.no_table(query_lang, doc_lang)

    def partners(self, lang: str, like: Analyser | None = None) -> list[str]:
        """The languages that have a table with this one, analysed `like` that. Most training data comes first."""
        pairs = [name.split("-") for name, part in self.parts.items() if not like or like.label == stored_label(part)]
        others = [second if first == lang else first for first, second in pairs if lang in (first, second)]
        return sorted(others, key=lambda other: -self._size(lang, other))

    def known(self, analyser: Analyser) -> Side | None:
        """The models of its language, from the pair with most training data among any that have its terms."""
        lang, partners = analyser.lang, self.partners(analyser.lang, analyser)
        partners.sort(key=lambda other: not analyser.agrees_with(self._analyser(lang, other)))
        return self.direction(analyser.lang, partners[0]).query if partners else None

    def forms(self, lang: str) -> Forms | None:
        """The written words of its largest training text, without loading the rest of that pair."""
        partners = self.partners(lang)
        return Forms.load(self.parts[pair_name(lang, partners[0])].arrays, f"{lang}.") if partners else None

    def direction(self, query_lang: str, doc_lang: str, like: Analyser | None = None) -> Direction:
        """Refuses a pair that was not analysed `like` that."""
        if not (part := self.parts.get(name := pair_name(query_lang, doc_lang))):
            raise self.no_table(query_lang, doc_lang)
        if like:
            check_label(stored_label(part), like.label, part.origin)
        if name not in self._sides:
            warn_if_outdated(part, "clir train")
            analysers = self._analyser(query_lang, doc_lang), self._analyser(doc_lang, query_lang)
            self._sides[name] = {analyser.lang: Side(analyser, part.arrays) for analyser in analysers}
        return Direction(self._sides[name][query_lang], self._sides[name][doc_lang])

    def has_decoder(self, lang: str, to: str) -> bool:
        return bool((part := self.parts.get(pair_name(lang, to))) and part.metadata.get(DECODER))

    def _load_decoder(self, lang: str, to: str) -> Decoder:
        if not (part := self.parts.get(pair_name(lang, to))):
            raise self.no_table(lang, to)
        if not self.has_decoder(lang, to):
            command = self.names.command("--langs", lang, to, "--add", "--decoder")
            raise ClirError(f"{part.origin} has no decoder for whole sentences. Train one with `{command}`.")
        source, target = (DecoderSide.load(unnest(f"{DECODER}.{each}", part.arrays)) for each in (lang, to))
        return Decoder(self._analyser(lang, to).with_affixes(None), source, target)

    def _analyser(self, lang: str, partner: str) -> Analyser:
        return stored_analyser(lang, self.parts[pair_name(lang, partner)], self._analysis)

    def no_table(self, lang: str, *others: str) -> ClirError:
        folder = self.names.models
        held = f"{folder} has {', '.join(self.parts) or 'no models'}" if folder else "no models were given"
        cause = f"no table translates {lang} into {abridged(others)}"
        error = NoTable(f"{cause}: {held}. {self.remedy(lang, others)}")
        error.cause = cause
        return error

    def remedy(self, lang: str, others: Sequence[str]) -> str:
        """For the lack of a table from `lang` into some languages of the index."""
        which = ["--lang", lang] * (lang != "en") if others[1:] else ["--langs", lang, others[0]]
        return f"Get {'them' if others[1:] else 'one'} with `{self.names.command('--auto', *which)}`."

    def _size(self, lang: str, other: str) -> int:
        metadata = self.parts[pair_name(lang, other)].metadata
        return int(metadata["sentence_pairs"] + metadata["dictionary_entries"] + metadata["imported_entries"])
