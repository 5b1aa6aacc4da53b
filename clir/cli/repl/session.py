"""What an interactive search remembers between queries: languages, settings, pins and results."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from clir import Document, Engine, Hit, Query, Results, Run
from clir.analysis.languages import resolve_language
from clir.cli.options import locale_languages
from clir.cli.repl.judgments import DEPTH, Judgments
from clir.errors import ClirError, did_you_mean
from clir.formats.glossary import write_glossary
from clir.formats.output import write_text
from clir.runtime.arguments import at_least_one
from clir.runtime.logs import quietly
from clir.runtime.threads import core_count
from clir.settings import Settings
from clir.storage.destinations import is_stream


@dataclass(frozen=True)
class Verdict:
    """Says that a translation of a query word is pinned or banned. Two verdicts on the same terms are equal."""

    query_lang: str
    word: str = field(compare=False)
    terms: tuple[str, ...]
    doc_lang: str
    translation: str = field(compare=False)
    doc_terms: tuple[str, ...]
    pinned: bool = field(compare=False)


class Session:
    """Holds the state of a REPL. A change that fails leaves everything as it was."""

    engine: Engine
    _fixed_lang: str | None
    only: str | None
    where: list[str]

    def __init__(self, engine: Engine, lang: str | None, only: str | None, k: int, where: Sequence[str] = ()) -> None:
        self.k = at_least_one("k", k)
        self.verdicts: list[Verdict] = []
        self.query: str | None = None
        self.judgments: Judgments | None = None
        self.line = ""  # the last line that was typed
        self._reader_langs: list[str] = []
        self.suggestion: str | None = None
        self._results: dict[str, Results] = {}
        self._shown: dict[str, Hit] = {}  # by rank
        self._saved: set[Path] = set()
        self._index_has_changed = False
        self._locale_langs = locale_languages()
        self._expected: list[str] = []  # the languages that the last query was expected in
        self.lang = lang or engine.languages[0]
        if not lang and len(engine.languages) > 1:
            self.lang = engine.detect("", expected=self._locale_langs)
        self._use(engine, lang, only, where)

    @property
    def detects(self) -> bool:
        return not self._fixed_lang

    @property
    def expected_langs(self) -> list[str]:
        """Returns the languages that a query is likely to be in: that of the one before, and the user's own."""
        return [self.lang, *self._locale_langs]

    def complete(self, text: str) -> list[str]:
        return self.engine.complete(text, lang=self._fixed_lang, expected=self.expected_langs)

    def set_lang(self, lang: str | None) -> None:
        """Sets the language of queries. With None, each query's is detected."""
        self._use(self.engine, lang, self.only, self.where)
        self.query = None
        self.suggestion = None

    def set_only(self, only: str | None) -> None:
        self._use(self.engine, self._fixed_lang, only, self.where)

    def set_reader_langs(self, names: str) -> None:
        """Sets the languages whose editions are shown. With none, that is the query's language."""
        self._reader_langs = list(map(resolve_language, names.replace(",", " ").split()))

    def set_where(self, where: Sequence[str]) -> None:
        self._use(self.engine, self._fixed_lang, self.only, where)

    def set_settings(self, changes: Mapping[str, object]) -> None:
        self._use(self.engine.with_settings(changes), self._fixed_lang, self.only, self.where)

    def refresh(self) -> None:
        """Takes up any change to the index, so that nothing is shown of a document that has been deleted."""
        self._index_has_changed |= self.engine.refresh()

    def search(self, text: str, offset: int = 0) -> Results:
        if self._index_has_changed or (self.detects and not offset):
            self._expected = self.expected_langs
            lang = self.engine.detect(text, expected=self._expected) if self.detects else self.lang
            self.doc_langs = self._searched(self.engine, lang, self.only, self.where)
            self.lang = lang
            self._index_has_changed = False
        engine = self.engine
        if self.judgments and self.judgments.topic is not None:
            # Judgments name documents, so they are shown as a run has them.
            engine = engine.with_settings({"merge.fold_translations": bool(self.settings.merge.fold_translations)})
        results = engine.search(
            self.as_query(text),
            lang=self._fixed_lang,
            k=self.k,
            only=self.only,
            where=self.where,
            offset=offset,
            prefer=self._reader_langs,
            expected=self._expected,
        )
        page = {str(hit.rank): hit for hit in results}
        if offset:
            self._shown = self._shown | page
            self._results[text] = Results(self._shown.values())
        else:
            self._shown = page
            self._results[text] = results
        self.query = text
        return results

    def as_query(self, text: str) -> Query:
        """Gives a text the pins and bans that hold for it."""
        pins: dict[str, list[str]] = {}
        bans: dict[str, list[str]] = {}
        for verdict in self.verdicts:
            if verdict.query_lang == self.lang and verdict.doc_lang in self.doc_langs:
                rulings = pins if verdict.pinned else bans
                rulings.setdefault(verdict.word, []).append(f"{verdict.doc_lang}:{verdict.translation}")
        return Query(text, pins=pins, bans=bans)

    @property
    def last_query(self) -> str:
        if self.query is None:
            raise ClirError("there are no hits yet. Type a query first.")
        return self.query

    def next_page(self) -> Results:
        return self.search(self.last_query, len(self._shown))

    def run(self, topics: Mapping[str, str], engine: Engine) -> Run:
        """Searches as `clir run` would, with the session's languages, filter and pins."""
        return self._run({topic: self.as_query(text) for topic, text in topics.items()}, engine)

    def ranking(self, engine: Engine | None = None) -> Results:
        """Returns all the hits that a run would have for the last query."""
        return self.run({"last": self.last_query}, engine or self.engine)["last"]

    def scored(self, ids: Sequence[str]) -> Results:
        """Scores some documents for the last query, whether or not it finds them, if they are among those searched."""
        indexed = [doc for doc in ids if any(doc in self.engine.index(lang) for lang in self.doc_langs)]
        query = replace(self.as_query(self.last_query), candidates=indexed)
        return self._run({"last": query}, self.engine)["last"]

    def placed(self, doc_id: str) -> list[Hit]:
        """Returns each document with this id as a hit of the last query. One that it does not find has the rank 0."""
        ranking = self.ranking()
        hits = [ranking[place] for place, other in enumerate(ranking.ids) if other == doc_id]
        if not hits:
            hits = [replace(hit, rank=0) for hit in self.scored([doc_id])]
        if not hits:
            raise ClirError(
                f"there is no hit {doc_id}, and no document that is searched has that id. "
                f"Give a number from 1 to {len(self._shown)}, or an id."
            )
        return hits

    def shows(self, rank: str) -> bool:
        return rank in self._shown

    def hit(self, rank: str) -> Hit:
        return self._shown[rank]

    def documents(self, name: str) -> list[Document]:
        """Returns the document of the hit with this rank or, failing that, each document with this id."""
        if name in self._shown:
            hit = self.hit(name)
            return [self.engine.document(hit.id, lang=hit.lang)]
        documents = [index.document(name) for index in map(self.engine.index, self.engine.languages) if name in index]
        if documents:
            return documents
        raise ClirError(f"{name} is neither the number of a hit nor the id of a document. Give one of them.")

    def decide(self, word: str, translations: Sequence[str], pinned: bool) -> None:
        """Pins or bans some translations of a word.

        A translation is `de:Ufer`, or `Ufer` for each other language searched whose documents have that word.
        """
        self._check(word, translations)
        others = [lang for lang in self.doc_langs if lang != self.lang] or self.doc_langs
        new = []
        for translation in translations:
            named_lang, _, text = translation.rpartition(":")
            langs = [resolve_language(named_lang)] if named_lang else others
            for lang in langs:
                with suppress(ClirError):
                    self._check(word, [f"{lang}:{text}"])
                    new.append(Verdict(self.lang, word, self._terms(word), lang, text, self._terms(text, lang), pinned))
        self.verdicts = [old for old in self.verdicts if old not in new] + new

    def forget(self, word: str | None) -> None:
        """Lifts the pins and bans of a word, or all of them."""
        terms = set(self._terms(word or ""))
        kept = [verdict for verdict in self.verdicts if word and not terms.issuperset(verdict.terms)]
        if word and len(kept) == len(self.verdicts):
            advice = did_you_mean(word, (verdict.word for verdict in self.verdicts))
            raise ClirError(f"nothing is pinned or banned for {word}.{advice}")
        self.verdicts = kept

    def save(self, path: Path) -> tuple[int, Path]:
        """Writes the latest hits of every query as a run, and the queries beside it. Returns their count and place."""
        if not self._results:
            raise ClirError("there is nothing to save. Type a query first.")
        topics = Path(f"{path}.topics.tsv")
        self._check_free(path, topics)
        run = Run((str(number), results) for number, results in enumerate(self._results.values(), 1))
        run.save(path)
        self._saved.add(path.resolve())
        write_text(topics, (f"{number}\t{' '.join(query.split())}\n" for number, query in enumerate(self._results, 1)))
        return len(self._results), topics

    def save_pins(self, path: Path) -> None:
        """Writes the pins as a glossary, which has no place for bans."""
        pins = [verdict for verdict in self.verdicts if verdict.pinned]
        if not pins:
            raise ClirError("nothing is pinned. Pin a translation first, as in :pin bank de:Ufer")
        self._check_free(path)
        write_glossary(path, [{pin.query_lang: pin.word, pin.doc_lang: pin.translation} for pin in pins])
        self._saved.add(path.resolve())

    def suggest(self, query: str) -> str | None:
        """Returns any corrected spelling, which is kept as the `suggestion` and is not searched for."""
        wanted = self.settings.repl.did_you_mean
        self.suggestion = self.engine.suggest(query, lang=self.lang, only=self.doc_langs) if wanted else None
        return self.suggestion

    def _run(self, queries: Mapping[str, Query], engine: Engine) -> Run:
        with quietly():
            return engine.run(
                queries, lang=self.lang, k=DEPTH, only=self.doc_langs, where=self.where, threads=core_count()
            )

    def _check_free(self, *paths: Path) -> None:
        """Refuses paths that exist, unless this session has itself written the first of them."""
        for target in paths:
            if (target.exists() or is_stream(target)) and paths[0].resolve() not in self._saved:
                raise ClirError(f"{target} is already there. Give another name.")

    def _use(self, engine: Engine, lang: str | None, only: str | None, where: Sequence[str]) -> None:
        code = resolve_language(lang or self.lang)
        # Until a query shows its language, none can be said to be out of reach.
        trial = engine if lang or self.query else engine.with_settings({"translation.method": "none"})
        self.doc_langs = self._searched(trial, code, only, where)
        self.engine = engine
        self.settings = Settings.parse(engine.settings)
        self.lang = code
        self._fixed_lang = lang
        self.only = only
        self.where = list(where)

    @staticmethod
    def _searched(engine: Engine, lang: str, only: str | None, where: Sequence[str]) -> list[str]:
        """Returns the languages that would be searched. An empty search fails wherever any other would."""
        return list(engine.search("", lang=lang, only=only, where=where).translations)

    def _check(self, word: str, translations: Sequence[str]) -> None:
        self.engine.search(Query("", pins={word: translations}), lang=self.lang, only=self.doc_langs)

    def _terms(self, text: str, lang: str | None = None) -> tuple[str, ...]:
        return tuple(term for _, term in self.engine.analyse(text, lang=lang or self.lang))
