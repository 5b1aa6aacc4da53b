"""The one way to search, and to look into an index and its models."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from threading import Lock
from typing import TYPE_CHECKING, Self

from clir.analysis.languages import resolve_language
from clir.contents import Document, IndexReader, TableReader
from clir.errors import ClirError, abridged
from clir.evaluation.topics import translations_of
from clir.formats.given import GivenTopics, topics_from
from clir.formats.output import check_destination, write_text
from clir.formats.reading.options import ReadOptions
from clir.formats.runs import check_tag
from clir.index.filters import Condition, check_field
from clir.index.restriction import Restriction
from clir.language_models import LanguageModel
from clir.lm.files import SavedModel
from clir.pairs.decoding.decoder import Decoded
from clir.results import GOOD, Results
from clir.runs import Run
from clir.runtime.arguments import as_path, as_paths, as_share, as_sources, as_text, as_texts, at_least, at_least_one
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress
from clir.runtime.threads import in_order
from clir.search.assembly import Assembly, Folders, Languages
from clir.search.batches import Request
from clir.search.cluster_run import WORKERS, on_cluster
from clir.search.context import Context, excerpts_of, with_sections, wording_of
from clir.search.found import FoundHits
from clir.search.query import Query, as_query
from clir.search.relations import Related
from clir.search.rendering import Rendering
from clir.settings import flatten
from clir.translation.result import Translation

if TYPE_CHECKING:
    from clir.archive.originals import Original

log = logger_of(__name__)

Folder = str | PathLike[str]
Conditions = str | Sequence[str]
GivenQueries = GivenTopics | Mapping[str, str | Query] | Iterable[tuple[str, str | Query]]

_HITS_FOR_CONTEXT = 30
_SECTIONS_FOR_CONTEXT = 100
# So that an older state never takes the place of a newer.
_REFRESHING = Lock()


class Engine:
    """Searches an index, translating with a folder of models. Make one with `Engine.open`. Threads may share it.

    Example:
        >>> with clir.Engine.open("demo/index", "demo/models") as demo:
        ...     demo.search("river bank flood", lang="en", only="de", k=1).ids
        ['de-01']
    """

    def __init__(self, assembly: Assembly) -> None:
        self._opened: Assembly | None = assembly

    @classmethod
    def open(
        cls,
        index: Folder | Sequence[Folder] | None,
        models: Folder | Sequence[Folder] | None = None,
        settings: Mapping[str, object] | None = None,
    ) -> "Engine":
        """Opens the folders. Their files are read as they are needed.

        Args:
            index: What `build_index` made, or several such folders with different languages. Without one, the engine
                only translates.
            models: What `train` made, or the path or URL of what `pack_models` made of it, or several of those with
                different pairs. Without any, it searches within one language.
            settings: With the keys of `--set`. A stage's value may also be your own function or class.

        Example:
            >>> clir.Engine.open("demo/index", "demo/models", {"retrieval.model": "bm25"}).languages
            ('de', 'en', 'es', 'ru')
        """
        return cls(Assembly.open(as_paths("index", index), as_sources("models", models), settings or {}))

    def with_settings(self, settings: Mapping[str, object]) -> "Engine":
        """Returns another engine, which reuses this one's translations where they still hold.

        Args:
            settings: Those to change. None goes back to a setting's default.

        Example:
            >>> engine.with_settings({"retrieval.mu": 500}).settings
            {'retrieval.mu': 500}
        """
        return Engine(self._assembly.under(self.settings | dict(flatten(settings))))

    def restricted(self, where: Conditions, *others: Conditions) -> "Engine":
        """Returns an engine that answers as if the index had only the documents that meet some conditions.

        Unlike a search's `where`, this also holds for counts, completions, translations and all else. It takes about as
        long as indexing the documents that are hidden, or those that are left if they are fewer.

        Args:
            where: A condition on the documents' fields, or several that must all hold.
            others: Further conditions of the same kind. A document is kept if it meets any one argument.

        Example:
            >>> notes = [{"id": 1, "text": "Fluss", "team": "a"}, {"id": 2, "text": "Flut", "team": "b"}]
            >>> _ = clir.build_index(notes, lang="de", index="teams")
            >>> clir.Engine.open("teams").restricted("team=a").complete("Flu")
            ['Fluss']
        """
        assembly = self._assembly
        grants = tuple(tuple(as_texts("where", conditions)) for conditions in (where, *others))
        for conditions in grants:
            for text in conditions:
                check_field(Condition.parse(text).name, assembly.indexes.values())
        return Engine(assembly.within(assembly.restriction.narrowed(grants)))

    def refresh(self) -> bool:
        """Takes up what has been written to the index and the models since, and returns whether anything has.

        Searches that are under way, and results, keep the state that they began with.

        Example:
            >>> _ = clir.build_index({"a": "Fluss"}, lang="de", index="my-index")
            >>> mine = clir.Engine.open("my-index")
            >>> _ = clir.build_index({"b": "Ufer"}, lang="de", index="my-index", append=True)
            >>> mine.refresh(), mine.search("Ufer").ids
            (True, ['b'])
        """
        with _REFRESHING:
            old = self._assembly
            self._opened = old.refreshed()
            return self._opened is not old

    def close(self) -> None:
        """Lets go of the files, as soon as no results and no engine from `with_settings` need them."""
        self._opened = None
        # Its caches refer back to it, so the files would stay open until some later collection.
        gc.collect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        return _opened_again, (self._assembly.folders, self.settings, self._assembly.restriction)

    @property
    def languages(self) -> tuple[str, ...]:
        """Returns the languages of the indexed documents."""
        return tuple(self._assembly.indexes)

    @property
    def pairs(self) -> tuple[tuple[str, ...], ...]:
        """Returns the pairs of languages that have tables. Each works in both directions."""
        return tuple(tuple(name.split("-")) for name in self._assembly.models.pairs)

    @property
    def decoders(self) -> tuple[tuple[str, ...], ...]:
        """Returns those of `pairs` that `decode` can translate between."""
        return tuple(pair for pair in self.pairs if self._assembly.models.has_decoder(*pair))

    @property
    def settings(self) -> dict[str, object]:
        """Returns the settings that were given, by their dotted keys."""
        return dict(self._assembly.given)

    def search(
        self,
        text: str | Query,
        *,
        lang: str | None = None,
        k: int = 10,
        only: Languages = None,
        where: Conditions = (),
        offset: int = 0,
        prefer: Languages = None,
        least_coverage: float | None = None,
        expected: Languages = None,
    ) -> Results:
        """Returns the best documents for one query. The copies, translations and sections of one file make one hit.

        Args:
            text: Plain words, or a `Query`. Nothing in them is syntax, unless `query.syntax` is set.
            lang: The query's language. By default it is detected, among those of the index and the models. If that
                is unclear, the query is read in each likely one.
            k: The most hits to return.
            only: The documents' language, or several. By default, all that the query can be translated into.
            where: A condition on the documents' fields, such as "date>=2020", or several that must all hold.
            offset: How many of the best hits to pass over, for a later page.
            prefer: The language whose edition is shown, or several with the most wanted first. By default the query's.
            least_coverage: Gives and counts only the hits with this `coverage`. By default all are given, and those
                from 0.5 are counted.
            expected: The reader's language, or several, which a query with no `lang` is likelier to be in.

        Example:
            >>> engine.search("river bank flood", lang="en", only=["de", "ru"], k=2).langs
            ['ru', 'de']
            >>> page = engine.search("Hochwasser am Fluss", k=2, offset=2)
            >>> page.query_lang, [hit.rank for hit in page], page.total > 4
            ('de', [3, 4], True)
        """
        assembly = self._assembly
        skipped = at_least(0, "offset", offset)
        query, request = self._personal(text, lang, only, at_least_one("k", k) + skipped, where, expected)
        request = replace(request, reader_langs=_languages("prefer", prefer))
        if least_coverage is not None:
            request = replace(request, least_coverage=as_share("least_coverage", least_coverage))
        return Results._page(request.search(assembly, {"": query})[""], skipped)

    def context(
        self,
        text: str,
        *,
        budget: int = 6000,
        lang: str | None = None,
        only: Languages = None,
        where: Conditions = (),
        least_coverage: float = GOOD,
        expected: Languages = None,
    ) -> Context:
        """Returns the best distinct passages for a question, or none if nothing good was found.

        Args:
            text: The question. If it is long, its sentences that end in `?` count most.
            budget: The most characters that the passages may have together.
            least_coverage: How much of the question a hit must hold. The other arguments are as for `search`.

        Example:
            >>> context = engine.context("river bank flood", lang="en", only="de", budget=500)
            >>> context.passages[0].id, engine.context("chocolate cake", lang="en").passages
            ('de-01', ())
        """
        assembly = self._assembly
        query, request = self._personal(as_text("text", text), lang, only, _HITS_FOR_CONTEXT, where, expected)
        query = replace(query, words=wording_of(text, assembly.analyser(resolve_language(request.lang))))
        request = replace(request, least_coverage=as_share("least_coverage", least_coverage))
        folded = Results(request.search(assembly, {"": query})[""])
        hits = list(folded)
        if any(other.is_section for hit in hits for other in hit.folded):
            unfolded = replace(request, is_run=True, k=_SECTIONS_FOR_CONTEXT).search(assembly, {"": query})[""]
            hits = with_sections(hits, Results(unfolded))
        passages = excerpts_of(hits, at_least_one("budget", budget))
        return Context(folded.query_lang, passages, folded.total, folded.unknown)

    def run(
        self,
        topics: GivenQueries,
        *,
        lang: str,
        k: int = 1000,
        only: Languages = None,
        threads: int = 1,
        batch_size: int | None = None,
        translations: Mapping[str, GivenTopics] | None = None,
        where: Conditions = (),
    ) -> Run:
        """Returns the results of many queries. `k`, `only` and `where` are as for `search`.

        Unlike a search, it refuses a language that no table reaches, since a run that lacked one would mislead.

        Args:
            topics: A file, a mapping from id to query, or (id, query) pairs. Ids become strings.
            threads: How many to search on. The results are the same with any number.
            batch_size: How many topics are searched together, which is quicker. Give 1 to time each alone.
            translations: By document language, the topics as a person or another system translated them, in any
                form that `topics` may have. A topic that one of them lacks is left to the tables.

        Example:
            >>> engine.run({"1": "river bank", "2": "bank loan"}, lang="en", only="de")["2"][0].id
            'de-02'
        """
        assembly = self._assembly
        request = _request(lang, only, k, where)
        queries = self._queries(topics, lang, translations)
        threads = at_least_one("threads", threads)
        if batch_size is not None:
            batch_size = at_least_one("batch_size", batch_size)
        batches = request.batches(assembly, queries, threads, batch_size)
        by_topic: dict[str, FoundHits] = {}
        with progress("Searching", len(queries)) as advance:
            for batch in in_order(partial(request.search, assembly), batches, threads):
                by_topic |= batch
                advance(len(batch))
        request.warn(assembly, queries, [topic for topic, hits in by_topic.items() if not hits], by_topic)
        return Run({topic: Results(hits) for topic, hits in by_topic.items()})

    def save_run(
        self,
        topics: GivenQueries,
        path: Folder,
        *,
        lang: str,
        k: int = 1000,
        only: Languages = None,
        threads: int = 1,
        tag: str = "clir",
        translations: Mapping[str, GivenTopics] | None = None,
        where: Conditions = (),
    ) -> int:
        """Writes what `run(...).save(path)` would, without holding the hits in memory. Returns their number.

        It works on the cluster that the setting `resources.scheduler` names, if there is one.

        Example:
            >>> engine.save_run({"1": "river bank"}, "run.txt", lang="en", k=3)
            3
        """
        assembly = self._assembly
        request = _request(lang, only, k, where)
        queries = self._queries(topics, lang, translations)
        check_tag(as_text("tag", tag))
        path = as_path("path", path)
        check_destination(path, [])
        threads = at_least_one("threads", threads)
        work = partial(request.lines, tag)
        counts: dict[str, int] = {}
        address = assembly.settings.resources.scheduler
        if address:
            parts = on_cluster(address, assembly, work, request.batches(assembly, queries, WORKERS))
        else:
            parts = in_order(partial(work, assembly), request.batches(assembly, queries, threads), threads)

        def texts() -> Iterator[str]:
            with progress("Searching", len(queries)) as advance:
                for part in parts:
                    counts.update(part.hits)
                    advance(len(part.hits))
                    yield part.text

        write_text(path, texts())
        request.warn(assembly, queries, [topic for topic, count in counts.items() if not count], {})
        return sum(counts.values())

    def detect(self, text: str, *, expected: Languages = None) -> str:
        """Returns the language that `search` would take a query to be in, among those of the index and the models.

        An unclear query gets the `expected` one, or the first of several. By default that is English.

        Example:
            >>> engine.detect("orilla del río")
            'es'
        """
        return self._assembly.detector.detect(as_text("text", text), _languages("expected", expected))

    def translate(self, text: str | Query, *, lang: str, to: str) -> Translation:
        """Returns what a search would look for in one language's documents.

        Args:
            text: Plain words, or a `Query`.
            lang: Their language.
            to: The documents' language.

        Example:
            >>> engine.translate("river bank", lang="en", to="de").readings[0].words
            ('Fluss', 'Ufer')
        """
        return self._assembly.translate(self._query(text), lang, to)

    def analyse(self, text: str, *, lang: str) -> list[tuple[str, str]]:
        """Returns each word of a text in `lang`, with the term that it is indexed as. Stop words are kept.

        Example:
            >>> engine.analyse("The rivers", lang="en")
            [('The', 'the'), ('rivers', 'river')]
        """
        tokens = self._assembly.analyser(resolve_language(lang)).tokens(as_text("text", text))
        return [(token.word, token.term) for token in tokens]

    def document(self, id: str | int, *, lang: str | None = None) -> Document:
        """Returns the document with this id. `lang` is needed only if several languages have the id.

        Example:
            >>> engine.document("de-01").text[:21]
            'Nach drei Tagen Regen'
        """
        index, doc = self._assembly.locate(str(id), lang)
        return Document(str(id), index.lang, index.text(doc), index.fields(doc))

    def related(self, id: str | int, *, lang: str | None = None) -> Related:
        """Returns the sections before and after a document in its file, and its other editions.

        Example:
            >>> engine.related("de-01").editions
            ()
        """
        return self._assembly.relations.of(*self._assembly.locate(str(id), lang))

    def original(self, id: str | int, *, lang: str | None = None) -> "Original":
        """Opens the file, the member of a zip, the message or the attachment that a document was made from.

        It is refused if it has changed since it was indexed, or holds anything that was deleted, excluded or hidden.

        Example:
            >>> with open("notes.txt", "w") as file:
            ...     _ = file.write("Hochwasser")
            >>> _ = clir.build_index("notes.txt", lang="de", index="notes")
            >>> with clir.Engine.open("notes").original("notes").content as file:
            ...     file.read()
            b'Hochwasser'
        """
        return self._assembly.originals.of(*self._assembly.locate(str(id), lang))

    def index(self, lang: str) -> IndexReader:
        """Returns the documents, terms and postings of one language.

        Example:
            >>> engine.index("de").ids[:2]
            ['de-01', 'de-02']
        """
        return IndexReader(self._assembly.indexes[self._assembly.indexed(lang)])

    def table(self, lang: str, to: str) -> TableReader:
        """Returns the lexical table from the words of `lang` to those of `to`.

        Example:
            >>> engine.table("en", "de").lookup("river")["river"][0].translation
            'Fluss'
        """
        return TableReader(self._assembly.models.direction(resolve_language(lang), resolve_language(to)))

    def language_model(self, lang: str) -> LanguageModel:
        """Returns the model of `lang` that `train` made. Of several, it is that of the pair with most training data.

        Example:
            >>> german = engine.language_model("de")
            >>> german.score("am Ufer des Flusses") > german.score("Flusses des Ufer am")
            True
        """
        analyser = self._assembly.analyser(resolve_language(lang))
        known = self._assembly.models.known(analyser)
        if not (known and known.lm):
            raise ClirError(f"the models have no language model of {analyser.lang}. Train a pair on its sentences.")
        return LanguageModel(SavedModel(known.lm, known.analyser))

    def suggest(
        self, text: str, *, lang: str | None = None, only: Languages = None, expected: Languages = None
    ) -> str | None:
        """Returns a query with its spelling corrected to words that find documents, or None if it looks right.

        Example:
            >>> engine.suggest("rievr flood", lang="en")
            'river flood'
        """
        lang = self.detect(text, expected=expected) if lang is None else lang
        return self._assembly.corrector(lang, only).suggest(as_text("text", text))

    def complete(self, text: str, *, lang: str | None = None, expected: Languages = None) -> list[str]:
        """Returns words that may finish the last word of `text`, or follow its last space. The likeliest is first.

        They are the documents' own words, in any language. With `lang` they are that language's, and then any others
        of it that the documents have in translation. `expected` is as for `search`.

        Example:
            >>> engine.complete("the riv")[0]
            'river'
        """
        lang = None if lang is None else resolve_language(lang)
        return self._assembly.complete(as_text("text", text), lang, _languages("expected", expected))

    def gloss(self, text: str, *, lang: str, to: str) -> list[list[tuple[str, str]]]:
        """Returns each line's words with their likeliest translations. `?` marks a doubtful one.

        Example:
            >>> engine.gloss("Fluss", lang="de", to="en")
            [[('Fluss', 'river')]]
        """
        analyser = self._assembly.analyser(resolve_language(lang))
        to = resolve_language(to)
        if to == analyser.lang:
            raise ClirError(f"the text is in {to} already. Give another language to gloss it in.")
        return list(self._assembly.renderer.glosser.gloss(as_text("text", text), analyser, to))

    def decode(self, text: str, *, lang: str, to: str, n: int = 1) -> list[Decoded]:
        """Returns the n best translations of a text. The pair must be trained with `training.decoder`.

        Example:
            >>> pairs = [("the river", "der Fluss"), ("the bank", "das Ufer"), ("a river", "ein Fluss")]
            >>> _ = clir.train(("en", "de"), pairs=pairs, models="my-models", settings={"training.decoder": True})
            >>> clir.Engine.open(None, "my-models").decode("ein Ufer", lang="de", to="en")[0].text
            'a bank'
        """
        lang = resolve_language(lang)
        to = resolve_language(to)
        if lang == to:
            raise ClirError(f"the text is in {to} already. Give another language to translate it into.")
        return self._assembly.renderer.decode(as_text("text", text), lang, to, at_least_one("n", n))

    def render(
        self, texts: str | Sequence[str], *, lang: str, to: str, senses: Mapping[str, str] | None = None
    ) -> list[Rendering]:
        """Makes passages readable in another language, by the best means at hand. Code and numbers stay as they are.

        Args:
            texts: One passage or several.
            lang: The language of their document.
            to: The reader's language.
            senses: For a gloss, what some terms mean here, such as the query words that they matched.

        Example:
            >>> engine.render("der Fluss in /etc/rivers", lang="de", to="en")[0].gloss
            (('Fluss', 'river'), ('/etc/rivers', '/etc/rivers'))
        """
        passages = as_texts("texts", texts)
        return self._assembly.renderer.render(passages, resolve_language(lang), resolve_language(to), senses or {})

    @property
    def _assembly(self) -> Assembly:
        if self._opened is None:
            raise ClirError("this engine has been closed. Open another with Engine.open.")
        return self._opened

    def _personal(
        self, text: str | Query, lang: str | None, only: Languages, k: int, where: Conditions, expected: Languages
    ) -> tuple[Query, Request]:
        """Returns a person's query and what is asked for it, with its language detected if need be."""
        assembly = self._assembly
        query = self._query(text)
        other_langs: dict[str, float] = {}
        if lang is None:
            (lang, _), *others = assembly.detector.likely(query.text, _languages("expected", expected)).items()
            other_langs = dict(others)
            # Where no table leads to a likely language, its documents are searched for the query as it is.
            unreached = [
                other for other in other_langs if other in assembly.indexes and not assembly.reaches(lang, other)
            ]
            query = replace(query, translations={**dict.fromkeys(unreached, query.words), **query.translations})
        if only is None:
            only = assembly.reachable(lang, query.translations)
        return query, replace(_request(lang, only, k, where), is_run=False, other_langs=tuple(other_langs.items()))

    def _query(self, text: object) -> Query:
        return self._assembly.resolved(as_query(text))

    def _queries(
        self, topics: GivenQueries, lang: str, translations: Mapping[str, GivenTopics] | None
    ) -> dict[str, Query]:
        settings = self._assembly.settings
        given_queries = topics_from(topics, ReadOptions.of(settings, lang), Query)
        queries = {topic: self._query(query) for topic, query in given_queries.items()}
        if not isinstance(translations or {}, Mapping):
            raise ClirError(f"translations cannot be {translations!r:.60}. Give a mapping from languages to topics.")
        for name, translated in (translations or {}).items():
            to = self._assembly.indexed(name)
            given_texts = topics_from(translated, ReadOptions.of(settings, to), str)
            texts = translations_of(queries, given_texts, f"the {to} translations")
            lacking = [topic for topic in queries if topic not in texts]
            if lacking:
                log.warning("topics with no %s translation, which are left to the tables: %s", to, abridged(lacking))
            for topic, text in texts.items():
                queries[topic] = replace(queries[topic], translations={**queries[topic].translations, to: text})
        return queries


def _opened_again(folders: Folders, settings: Mapping[str, object], restriction: Restriction) -> Engine:
    return Engine(Assembly.open(*folders, settings, restriction))


def _request(lang: str, only: Languages, k: int, where: Conditions) -> Request:
    langs = only if only is None or isinstance(only, str) else tuple(as_texts("only", only))
    return Request(lang, langs, at_least_one("k", k), tuple(as_texts("where", () if where is None else where)))


def _languages(name: str, langs: Languages) -> tuple[str, ...]:
    names = langs.replace(",", " ").split() if isinstance(langs, str) else as_texts(name, langs or ())
    return tuple(map(resolve_language, names))
