"""A folder of models: which pairs it has, and the route that they give from one language to another."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from clir.analysis.analyser import Analyser
from clir.analysis.profiles import Profile, WordCounts
from clir.analysis.provenance import check_alike, check_label, stored_analyser, stored_label, warn_if_outdated
from clir.analysis.vocabulary import Forms
from clir.errors import ClirError, NoTable, abridged
from clir.index.language_index import LanguageIndex
from clir.legacy.archive_words import has_archive_words, offered_terms
from clir.legacy.pairs import side_of
from clir.legacy.profiles import pair_profile
from clir.pairs.archive_tables import ArchiveTable, table_name
from clir.pairs.decoding.decoder import Decoder
from clir.pairs.decoding.model import DecoderSide
from clir.pairs.pair import Direction, Side, pair_name
from clir.settings import DECODER, AnalysisSettings
from clir.storage.arrays import unnest
from clir.storage.store import Part


@dataclass(frozen=True)
class FolderNames:
    """Holds the names of the folders as the user gave them, for messages."""

    index: str | None = None
    models: str | None = None

    def command(self, *arguments: str) -> str:
        """Returns the command that trains these models for this index. It names no folder that is the default."""
        folders = []
        if self.index is not None and self.index != "index":
            folders += ["--index", self.index]
        if self.models is not None and self.models != "models":
            folders += ["--models", self.models]
        return shlex.join(["clir", "train", *arguments, *folders])


class Models:
    """Holds the general pairs, and the tables that an index has learnt. A pair's arrays are read when first needed.

    A table of the index adds to the general pair of its languages, and serves alone where there is none.
    """

    def __init__(
        self,
        names: FolderNames,
        parts: Mapping[str, Part],
        analysis: AnalysisSettings,
        indexes: Mapping[str, LanguageIndex] | None = None,
        table_parts: Mapping[str, Part] | None = None,
    ) -> None:
        self.names = names
        self.parts = dict(sorted(parts.items()))
        self.table_parts = dict(sorted((table_parts or {}).items()))
        self._analysis = analysis
        self._indexes = indexes or {}
        tables = (ArchiveTable(name, part, self._indexes, analysis) for name, part in self.table_parts.items())
        self.tables = [table for table in tables if table.is_usable]
        # For each pair, the part that serves it. An induced table knows more words than a mined one, and comes first.
        self._serving = {pair_name(*table.langs): table.part for table in reversed(self.tables)} | self.parts
        self._sides: dict[str, dict[str, Side]] = {}
        self.decoder = cache(self._load_decoder)

    def reuse(self, earlier: "Models") -> None:
        """Takes over what has been read of the general pairs that are the same, and owe nothing to an index."""
        for name, part in self.parts.items():
            is_same = name in earlier.parts and earlier.parts[name].checksums == part.checksums
            if is_same and name in earlier._sides and not has_archive_words(part):
                self._sides[name] = earlier._sides[name]

    @property
    def pairs(self) -> list[str]:
        """Returns the names of all the pairs that have a table of either kind."""
        return sorted(self._serving)

    @property
    def hold_archive_words(self) -> bool:
        return any(map(has_archive_words, self.parts.values()))

    def archive_tables(self, lang: str, other: str) -> list[ArchiveTable]:
        return [table for table in self.tables if set(table.langs) == {lang, other}]

    def check_against(self, index: LanguageIndex, lang: str) -> None:
        """Refuses an index whose terms were made otherwise than those of its general pair with `lang`."""
        part = self.parts.get(pair_name(lang, index.lang))
        if part:
            check_alike(index.lang, part, index.part)

    def connects(self, query_lang: str, doc_lang: str) -> bool:
        """Tells whether the two languages are the same, have a table, or have a partner in common."""
        near_query = {query_lang, *self.partners(query_lang)}
        near_docs = {doc_lang, *self.partners(doc_lang)}
        return not near_query.isdisjoint(near_docs)

    def route(self, query_lang: str, doc_lang: str) -> tuple[str, ...]:
        """Returns the two languages, with their strongest pivot between them if they have no general pair.

        An index's own table knows few words, so it is the whole route only where there is no pivot.
        """
        if query_lang == doc_lang or pair_name(query_lang, doc_lang) in self.parts:
            return query_lang, doc_lang
        pivots = self.pivots(query_lang, doc_lang)
        if pivots:
            return query_lang, pivots[0], doc_lang
        if self.archive_tables(query_lang, doc_lang):
            return query_lang, doc_lang
        raise self.no_table(query_lang, doc_lang)

    def pivots(self, query_lang: str, doc_lang: str) -> list[str]:
        """Returns the languages that have a general pair with both, the one whose weaker pair is strongest first.

        If there are none, it returns the best of those that the index's own tables lead through.
        """
        shared = sorted(set(self.partners(query_lang)) & set(self.partners(doc_lang)))
        sizes = {pivot: sorted([self._size(query_lang, pivot), self._size(pivot, doc_lang)]) for pivot in shared}
        general = [pivot for pivot in shared if all(sizes[pivot])]
        if general or not shared:
            return sorted(general, key=sizes.__getitem__, reverse=True)
        learnt = {pivot: min(self._entries(query_lang, pivot), self._entries(pivot, doc_lang)) for pivot in shared}
        return [max(shared, key=lambda pivot: (any(sizes[pivot]), learnt[pivot]))]

    def paraphrasing_partners(self, analyser: Analyser) -> list[str]:
        """Returns the partners whose tables give a language its synonyms. A mined table does only if no other can."""
        lang = analyser.lang
        partners = self.partners(lang, analyser)
        return [other for other in partners if not self._is_only_mined(lang, other)] or partners

    def partners(self, lang: str, analysed_like: Analyser | None = None) -> list[str]:
        """Returns the languages that have a table with this one, that with most training data first.

        If `analysed_like` names an analyser, only the tables that have its preset and stemmer count.
        """
        others = []
        for name in self.pairs:
            if analysed_like and analysed_like.label != stored_label(self._serving[name]):
                continue
            first, second = name.split("-")
            if first == lang:
                others.append(second)
            elif second == lang:
                others.append(first)
        return sorted(others, key=lambda other: -self._size(lang, other))

    def known(self, analyser: Analyser) -> Side | None:
        """Returns the models of the analyser's language, from the largest pair among any that have its terms."""
        lang = analyser.lang
        partners = self.partners(lang, analyser)
        partners.sort(key=lambda other: not analyser.agrees_with(self._analyser(lang, other)))
        return self.direction(lang, partners[0]).query if partners else None

    def forms(self, lang: str) -> Forms | None:
        """Returns the written words of the language's largest training text, without loading the rest of that pair."""
        partners = self.partners(lang)
        if not partners:
            return None
        part = self.parts.get(pair_name(lang, partners[0]))
        if part:
            return Forms.load(part.arrays, f"{lang}.")
        return self.direction(lang, partners[0]).query.forms

    def profile(self, lang: str) -> Profile | None:
        """Returns the profile of the language's largest training text, less any words of deleted documents."""
        partners = self.partners(lang)
        if not partners:
            return None
        part = self.parts.get(pair_name(lang, partners[0]))
        if part and not has_archive_words(part):
            return pair_profile(part, lang)
        side = self.direction(lang, partners[0]).query
        forms = side.forms if side.is_offered is None else side.forms.of_terms(side.is_offered)
        return Profile.of(WordCounts(forms.words, forms.counts))

    def direction(self, query_lang: str, doc_lang: str, analysed_like: Analyser | None = None) -> Direction:
        """Returns a pair as seen from the query's language.

        If `analysed_like` names an analyser, it refuses a pair that has another preset or stemmer.
        """
        name = pair_name(query_lang, doc_lang)
        part = self._serving.get(name)
        if not part:
            raise self.no_table(query_lang, doc_lang)
        if analysed_like:
            check_label(stored_label(part), analysed_like.label, part.origin)
        if name not in self.parts:
            return self.archive_tables(query_lang, doc_lang)[0].direction(query_lang, doc_lang)
        if name not in self._sides:
            warn_if_outdated(part, "clir train")
            self._sides[name] = {
                query_lang: self._side(query_lang, doc_lang),
                doc_lang: self._side(doc_lang, query_lang),
            }
        return Direction(self._sides[name][query_lang], self._sides[name][doc_lang])

    def _side(self, lang: str, partner: str) -> Side:
        part = self.parts[pair_name(lang, partner)]
        offered = None
        if self._indexes and has_archive_words(part):
            offered = partial(offered_terms, part, index=self._indexes.get(lang))
        return side_of(self._analyser(lang, partner), part.arrays, offered)

    def has_decoder(self, lang: str, to: str) -> bool:
        part = self.parts.get(pair_name(lang, to))
        return bool(part and part.metadata.get(DECODER))

    def _load_decoder(self, lang: str, to: str) -> Decoder:
        part = self._serving.get(pair_name(lang, to))
        if not part:
            raise self.no_table(lang, to)
        if not self.has_decoder(lang, to):
            command = self.names.command("--langs", lang, to, "--add", "--decoder")
            raise ClirError(f"{part.origin} has no decoder for whole sentences. Train one with `{command}`.")
        source = DecoderSide.load(unnest(f"{DECODER}.{lang}", part.arrays))
        target = DecoderSide.load(unnest(f"{DECODER}.{to}", part.arrays))
        return Decoder(self._analyser(lang, to).with_affixes(None), source, target)

    def _analyser(self, lang: str, partner: str) -> Analyser:
        return stored_analyser(lang, self._serving[pair_name(lang, partner)], self._analysis)

    def no_table(self, lang: str, *others: str) -> ClirError:
        folder = self.names.models
        if folder:
            names = ", ".join(self.parts) or "no models"
            held = f"{folder} has {names}"
        else:
            held = "no models were given"
        cause = f"no table translates {lang} into {abridged(others)}"
        error = NoTable(f"{cause}: {held}. {self.remedy(lang, others)}")
        error.cause = cause
        return error

    def remedy(self, lang: str, others: Sequence[str]) -> str:
        """Returns the advice for the lack of a table from `lang` into some languages of the index."""
        if len(others) <= 1:
            command = self.names.command("--auto", "--langs", lang, others[0])
            return f"Get one with `{command}`."
        options = [] if lang == "en" else ["--lang", lang]
        command = self.names.command("--auto", *options)
        return f"Get them with `{command}`."

    def _is_only_mined(self, lang: str, other: str) -> bool:
        return self._serving[pair_name(lang, other)] is self.table_parts.get(table_name("mined", (lang, other)))

    def _entries(self, lang: str, other: str) -> int:
        return int(self._serving[pair_name(lang, other)].metadata["table_entries"])

    def _size(self, lang: str, other: str) -> int:
        """Returns the amount of a general pair's training data, or 0 where there is no such pair."""
        part = self.parts.get(pair_name(lang, other))
        counts = "sentence_pairs", "dictionary_entries", "imported_entries"
        return sum(part.metadata[key] for key in counts) if part else 0
