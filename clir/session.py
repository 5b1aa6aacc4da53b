"""What an interactive search remembers between queries: languages, settings, pins and results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

from clir.arguments import at_least_one
from clir.assembly import Assembly
from clir.errors import ClirError, did_you_mean
from clir.formats.output import write_text
from clir.results import Hit, Results
from clir.runs import Run
from clir.storage.destinations import is_stream
from clir.suggestion.completion import completions, next_words
from clir.suggestion.spelling import Corrector
from clir.text.joining import longest_runs
from clir.translation.choices import Choice
from clir.translation.gloss import gloss

_COMPLETIONS = 12


@dataclass(frozen=True)
class Verdict:
    """That a translation of a query word is pinned or banned. Two about the same terms are equal."""

    query_lang: str
    word: str = field(compare=False)
    term: str
    doc_lang: str
    translation: str = field(compare=False)
    doc_term: int
    pinned: bool = field(compare=False)


class Session:
    """A change that fails leaves everything as it was."""

    def __init__(self, assembly: Assembly, lang: str | None, only: str | None, k: int) -> None:
        self.k = at_least_one("k", k)
        self.verdicts: list[Verdict] = []
        self.query: str | None = None
        self.suggestion: str | None = None
        self._results: dict[str, Results] = {}
        self._shown: Sequence[Hit] = ()
        self._saved: set[Path] = set()
        self._use(assembly, lang or (next(iter(assembly.indexes)) if len(assembly.indexes) == 1 else "en"), only)

    @property
    def lang(self) -> str:
        return self._pipeline.analyser.lang

    @property
    def doc_langs(self) -> list[str]:
        return [leg.lang for leg in self._pipeline.legs]

    def set_lang(self, lang: str) -> None:
        self._use(self.assembly, lang, self._only)
        self.query = self.suggestion = None

    def set_only(self, only: str | None) -> None:
        self._use(self.assembly, self.lang, only)

    def set_settings(self, given: Mapping[str, object]) -> None:
        self._use(self.assembly.under(given), self.lang, self._only)

    def search(self, query: str) -> Results:
        choices: dict[str, dict[str, Choice]] = {}
        for verdict in self.verdicts:
            if verdict.query_lang == self.lang:
                by_term, kind = choices.setdefault(verdict.doc_lang, {}), "pinned" if verdict.pinned else "banned"
                choice = by_term.get(verdict.term, Choice())
                by_term[verdict.term] = replace(choice, **{kind: getattr(choice, kind) | {verdict.doc_term}})
        self._results[query] = self._shown = self._pipeline.search([query], self.k, choices)[0]
        self.query = query
        return self._results[query]

    def hit(self, rank: str) -> Hit:
        if not self._shown:
            raise ClirError("there are no hits yet. Type a query first.")
        if not self._is_rank(rank):
            raise ClirError(f"there is no hit {rank}. Give a number from 1 to {len(self._shown)}.")
        return self._shown[int(rank) - 1]

    def documents(self, name: str) -> list[tuple[str, str, str]]:
        """The id, language and text of the hit with this rank or, failing that, of each document with this id."""
        if not self._is_rank(name):
            indexes = self.assembly.indexes.items()
            found = [(name, lang, index.text(doc)) for lang, index in indexes if (doc := index.find(name)) >= 0]
            if not found:
                raise ClirError(f"{name} is neither the number of a hit nor the id of a document. Give one of them.")
            return found
        hit = self.hit(name)
        return [(hit.id, hit.lang, hit.text)]

    def gloss(self, text: str, lang: str) -> Iterator[list[tuple[str, str]]]:
        if lang == self.lang:
            raise ClirError(f"that document is in {lang}, as your queries are. Read it with :open.")
        return gloss(text, self.assembly.indexes[lang].analyser, self.lang, self.assembly.models)

    def decide(self, word: str, translations: Sequence[str], pinned: bool) -> None:
        """A translation is `de:Ufer`, or `Ufer` for each other language searched whose documents have that word."""
        analyser, known = self._pipeline.analyser, self._pipeline.query_analyser.known_terms
        tokens = longest_runs(analyser.tokens(word), analyser, known) if known else analyser.tokens(word)
        if len(tokens) != 1:
            raise ClirError(f"{word!r} is {len(tokens)} words to the search. Give one.")
        new = [
            Verdict(self.lang, word, tokens[0].term, *found, pinned)
            for translation in translations
            for found in self._terms_of(translation)
        ]
        self.verdicts = [old for old in self.verdicts if old not in new] + new

    def forget(self, word: str | None) -> None:
        terms = {token.term for token in self._pipeline.analyser.tokens(word or "")}
        kept = [verdict for verdict in self.verdicts if word and verdict.word != word and verdict.term not in terms]
        if word and len(kept) == len(self.verdicts):
            advice = did_you_mean(word, (verdict.word for verdict in self.verdicts))
            raise ClirError(f"nothing is pinned or banned for {word}.{advice}")
        self.verdicts = kept

    def save(self, path: Path) -> tuple[int, Path]:
        """Writes the latest hits of every query as a run, and the queries beside it. Returns their count and place."""
        if not self._results:
            raise ClirError("there is nothing to save. Type a query first.")
        topics = Path(f"{path}.topics.tsv")
        for target in path, topics:
            if (target.exists() or is_stream(target)) and path.resolve() not in self._saved:
                raise ClirError(f"{target} is already there. Give another name.")
        Run((str(number), results) for number, results in enumerate(self._results.values(), 1)).save(path)
        self._saved.add(path.resolve())
        write_text(topics, (f"{number}\t{' '.join(query.split())}\n" for number, query in enumerate(self._results, 1)))
        return len(self._results), topics

    def complete(self, before: str, start: str) -> list[str]:
        """After other words, the language model's likeliest. Then the commonest in the documents and in training."""
        index, known, context = (
            self.assembly.indexes.get(self.lang),
            self._known,
            self._pipeline.analyser.tokens(before),
        )
        sources = [next_words(context, start, self.lang, known.lm)] if context and known and known.lm else []
        if start:
            sources += [completions(start, self.lang, index.vocabulary, index.postings.term_totals)] if index else []
            sources += [completions(start, self.lang, known.vocabulary, known.term_totals)] if known else []
        # The model knows nothing of the documents, so it leaves room for their words.
        most = _COMPLETIONS // 2 if start and index and len(sources) > 2 else _COMPLETIONS
        found = chain(*(islice(source, _COMPLETIONS if at else most) for at, source in enumerate(sources)))
        return list({word.casefold(): word for word in found}.values())[:_COMPLETIONS]

    def suggest(self, query: str) -> str | None:
        """A corrected spelling, which is kept as the `suggestion` and is not searched for."""
        self.suggestion = self._corrector.suggest(query) if self.assembly.settings.repl.did_you_mean else None
        return self.suggestion

    def _is_rank(self, text: str) -> bool:
        return text in map(str, range(1, len(self._shown) + 1))

    def _use(self, assembly: Assembly, lang: str, only: str | None) -> None:
        self._pipeline = assembly.pipeline(lang, only)
        self.assembly, self._only = assembly, only
        self._known = assembly.models.known(self.lang, self._pipeline.analyser.preset)
        self._corrector = Corrector(self._pipeline, self._known)

    def _terms_of(self, translation: str) -> list[tuple[str, str, int]]:
        """A translation of several words, such as `pare-feu`, gives each of them."""
        named, _, word = translation.rpartition(":")
        others = [lang for lang in self.doc_langs if lang != self.lang] or self.doc_langs
        langs = [self.assembly.indexed(named)] if named else others
        found, lacking = list[tuple[str, str, int]](), list[str]()
        for lang in langs:
            index = self.assembly.indexes[lang]
            tokens = longest_runs(index.analyser.query_tokens(word), index.analyser, index.vocabulary.terms)
            terms = [(lang, token.word, index.vocabulary.terms.find(token.term)) for token in tokens]
            absent = [part for _, part, term in terms if term < 0]
            found, lacking = found + ([] if absent else terms), lacking or absent
        if not found:
            missing = repr(word) if lacking in ([], [word]) else f"{lacking[0]!r}, which is part of {word!r}"
            raise ClirError(f"no document in {', '.join(langs)} has the word {missing}. Give one that some have.")
        return found
