"""Sorts documents by their languages, where those are not given."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from clir.analysis.detection import detectable_languages, likeliest_first, log_odds
from clir.analysis.identification import letters_in_script
from clir.documents.document import InputDocument
from clir.errors import ClirError
from clir.index.parts import PartFinder
from clir.index.spool import Spool
from clir.index.stated_languages import StatedLanguages, stated_language
from clir.runtime.arrays import Singles
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

_UNSURE = ""
# The log odds against the runner-up from which a text speaks for itself.
_SURE = 3.0
_RIVALS = 8
_CHARACTERS = 200
_ROUNDS = 3
# As evidence of which languages the archive has: a document that is not sure, and none at all.
_UNSURE_WEIGHT = 0.02
_ABSENT_WEIGHT = 0.001
# How many times as much the sure pages of a text's own file count as all the rest of the archive.
_FILE_WEIGHT = 20
_CHARACTERS_AT_ONCE = 1 << 18
_DOCUMENTS_AT_ONCE = 1000


class _Unsure(NamedTuple):
    beginning: str
    scores: dict[str, float]  # of its likeliest languages
    among: tuple[str, ...]
    stated: str | None  # by a field of its own
    file: tuple[str, str]


class LanguageSorter:
    """Puts each document in its language's queue of the spool, and tells `on_placed`.

    `given` names a document's language, or those to detect among. `held` counts the documents that the index has.
    """

    def __init__(
        self,
        spool: Spool,
        held: Mapping[str, int],
        stated_langs: Callable[[InputDocument], tuple[str, ...]],
        on_placed: Callable[[InputDocument, str], None],
    ) -> None:
        self._spool = spool
        self._langs_for = stated_langs
        self._on_placed = on_placed
        self._counts = Counter[str](held)
        self.main_langs: set[str] = set()  # those that have got more than parts
        self._by_file = defaultdict[tuple[str, str], Counter[str]](Counter)
        self._labels = StatedLanguages()
        self._parts = PartFinder(spool, stated_langs)

    def sort(self, documents: Iterable[InputDocument]) -> None:
        """Gives each document its main language.

        A short or unclear text waits until the rest of its file and of the archive have shown what is likely.
        """
        unsure: list[_Unsure] = []
        with progress("Reading documents") as advance:
            for group in _groups(documents):
                sure = []
                for document, lang in zip(group, self._languages_of(group), strict=True):
                    if isinstance(lang, str):
                        sure.append((document, lang))
                        if "path" in document.fields:
                            self._by_file[_file_of(document)][lang] += 1
                    else:
                        self._spool.add(document, _UNSURE)
                        unsure.append(lang)
                self._place(sure)
                advance(len(group))

        settled = iter(self._settled(unsure))
        for group in _groups(self._spool.documents(_UNSURE)):
            self._place([(document, next(settled)) for document in group])
        with_text = sum(bool(text.beginning) for text in unsure)
        if with_text:
            log.info("documents too short or too mixed to be sure of their language: %s", f"{with_text:,}")
        for lang, count in self._labels.overruled.items():
            log.info("records that say they are in %s, and whose text is plainly not: %s", lang, f"{count:,}")

    def sort_parts(self) -> None:
        """Gives the sorted documents a further entry in each other language that they hold."""
        count = 0
        for entry, lang in self._parts.entries(self._counts):
            self._spool.add(entry, lang)
            self._on_placed(entry, lang)
            count += 1
        if count:
            log.info("parts of documents that are in another language, and are searched in that too: %s", f"{count:,}")

    def _place(self, placed: Sequence[tuple[InputDocument, str]]) -> None:
        for document, lang in self._parts.linked(placed):
            self._spool.add(document, lang)
            self._on_placed(document, lang)
            self._counts[lang] += 1
            self.main_langs.add(lang)

    def _languages_of(self, documents: Sequence[InputDocument]) -> Iterator[str | _Unsure]:
        choices = list(map(self._langs_for, documents))
        open_cases = (document for document, among in zip(documents, choices, strict=True) if len(among) != 1)
        texts = [document.text or document.names for document in open_cases]
        rows = iter(log_odds(texts) if texts else ())
        for document, among in zip(documents, choices, strict=True):
            if len(among) == 1:
                yield among[0]
            else:
                yield self._language_of(document, among, next(rows))

    def _language_of(self, document: InputDocument, among: tuple[str, ...], odds: Singles) -> str | _Unsure:
        stated = stated_language(document, among)
        if document.text and not (stated or among) and np.count_nonzero(odds > -_SURE) == 1:
            return detectable_languages()[odds.argmax()]
        scores = likeliest_first(odds, among)
        verdict = self._labels.judge(stated, document.text, scores) if stated else False
        if stated and verdict:
            return stated
        runner_up = islice(scores.values(), 1, 2)
        is_sure = bool(scores) and all(score <= -_SURE for score in runner_up)
        if is_sure and verdict is False and document.text:
            return next(iter(scores))
        rivals = dict(islice(scores.items(), _RIVALS))
        beginning = (document.text or document.names)[:_CHARACTERS]
        unproven = stated if verdict is None else None
        return _Unsure(beginning, rivals, among, unproven, _file_of(document))

    def _settled(self, unsure: Sequence[_Unsure]) -> list[str]:
        """Returns the texts' languages. Each round weighs a language by how many documents the one before gave it."""
        guesses = Counter(next(iter(text.scores)) for text in unsure if text.scores)
        known = sorted({*self._counts, *guesses})
        weights = {lang: self._counts[lang] + _UNSURE_WEIGHT * guesses[lang] for lang in known}
        langs: list[str] = []
        for _ in range(_ROUNDS):
            commonest = sorted(weights, key=lambda lang: -weights[lang]) or ["en"]
            langs = []
            for text in unsure:
                if text.stated and self._labels.is_believed(text.stated):
                    langs.append(text.stated)
                else:
                    langs.append(_likeliest(text, weights, commonest, self._by_file.get(text.file)))
            weights = dict(self._counts + Counter(langs))
        return langs


def check_detectable(langs: Collection[str]) -> None:
    if len(langs) <= 1:
        return
    unknown = sorted(set(langs).difference(detectable_languages()))
    if unknown:
        raise ClirError(f"{unknown[0]} cannot be detected. Index its documents apart, with --lang {unknown[0]}.")


def _groups(documents: Iterable[InputDocument]) -> Iterator[list[InputDocument]]:
    group = []
    size = 0
    for document in documents:
        group.append(document)
        size += len(document.text)
        if size > _CHARACTERS_AT_ONCE or len(group) == _DOCUMENTS_AT_ONCE:
            yield group
            group = []
            size = 0
    if group:
        yield group


def _file_of(document: InputDocument) -> tuple[str, str]:
    """Returns what tells a document's file from others. Each member of a zip is a file of its own."""
    return document.file, str(document.fields.get("path"))


def _likeliest(
    text: _Unsure, weights: Mapping[str, float], commonest: Sequence[str], in_file: Counter[str] | None
) -> str:
    """Returns the language with the greatest score + log(weight). `in_file` counts the sure pages of its file."""
    if in_file:
        scale = _FILE_WEIGHT * sum(weights.values()) / in_file.total()
        weights = {lang: weight + scale * in_file[lang] for lang, weight in weights.items()}
        commonest = sorted(weights, key=lambda lang: -weights[lang])
    if text.among:
        commonest = [lang for lang in commonest if lang in text.among] + sorted(text.among)
    has_script = partial(letters_in_script, text.beginning)
    # The commonest in its script may not be among the rivals, and then scores no more than the last of them.
    usual_lang = next(filter(has_script, commonest), commonest[0])
    rivals = {usual_lang: min(text.scores.values(), default=0)}
    rivals |= {lang: score for lang, score in text.scores.items() if has_script(lang)}
    return max(rivals, key=lambda lang: rivals[lang] + math.log(weights.get(lang, 0) + _ABSENT_WEIGHT))
