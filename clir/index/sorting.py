"""Sorts documents by their languages, where those are not given."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from clir.analysis.detection import detectable_languages, language_scores
from clir.analysis.identification import letters_in_script
from clir.documents.document import InputDocument
from clir.errors import ClirError
from clir.index.spool import Spool
from clir.index.stated_languages import StatedLanguages, stated_language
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
_UNSURE_WEIGHT, _ABSENT_WEIGHT = 0.02, 0.001


class _Unsure(NamedTuple):
    beginning: str
    scores: dict[str, float]  # of its likeliest languages
    among: tuple[str, ...]
    stated: str | None  # by a field of its own


def sort_by_language(
    documents: Iterable[InputDocument],
    spool: Spool,
    held: Mapping[str, int],
    given: Callable[[InputDocument], Sequence[str]],
    on_placed: Callable[[InputDocument, str], None],
) -> None:
    """Puts each document in its language's queue, and tells `on_placed`.

    `given` names a document's language, or those to detect among. A short or unclear text waits until the rest have
    shown which languages are likely, as those `held` already do.
    """
    counts = Counter[str](held)
    unsure: list[_Unsure] = []
    labels = StatedLanguages()

    def place(document: InputDocument, lang: str) -> None:
        spool.add(document, lang)
        on_placed(document, lang)

    with progress("Reading documents") as advance:
        for document in documents:
            lang = _language_of(document, tuple(given(document)), labels)
            if isinstance(lang, str):
                place(document, lang)
                counts[lang] += 1
            else:
                spool.add(document, _UNSURE)
                unsure.append(lang)
            advance(1)
    for document, lang in zip(spool.documents(_UNSURE), _settled(unsure, counts, labels), strict=True):
        place(document, lang)
    if unsure:
        log.info("documents too short or too mixed to be sure of their language: %s", f"{len(unsure):,}")
    for lang, count in labels.overruled.items():
        log.info("records that say they are in %s, and whose text is plainly not: %s", lang, f"{count:,}")


def check_detectable(langs: Collection[str]) -> None:
    if len(langs) > 1 and (unknown := sorted(set(langs) - detectable_languages())):
        raise ClirError(f"{unknown[0]} cannot be detected. Index its documents apart, with --lang {unknown[0]}.")


def _language_of(document: InputDocument, among: tuple[str, ...], labels: StatedLanguages) -> str | _Unsure:
    if len(among) == 1:
        return among[0]
    scores = language_scores(document.text, among)
    stated = stated_language(document, among)
    verdict = labels.judge(stated, document.text, scores) if stated else False
    if stated and verdict:
        return stated
    is_sure = bool(scores) and all(score <= -_SURE for score in islice(scores.values(), 1, 2))
    if is_sure and verdict is False:
        return next(iter(scores))
    rivals = dict(islice(scores.items(), _RIVALS))
    return _Unsure(document.text[:_CHARACTERS], rivals, among, stated if verdict is None else None)


def _settled(unsure: Sequence[_Unsure], counts: Counter[str], labels: StatedLanguages) -> list[str]:
    """Returns their languages. Each round weighs a language by how many documents the one before gave it."""
    guesses = Counter(next(iter(text.scores)) for text in unsure if text.scores)
    weights = {lang: counts[lang] + _UNSURE_WEIGHT * guesses[lang] for lang in sorted({*counts, *guesses})}
    langs: list[str] = []
    for _ in range(_ROUNDS):
        commonest = sorted(weights, key=lambda lang: -weights[lang]) or ["en"]
        langs = [
            text.stated if text.stated and labels.is_believed(text.stated) else _likeliest(text, weights, commonest)
            for text in unsure
        ]
        weights = dict(counts + Counter(langs))
    return langs


def _likeliest(text: _Unsure, weights: Mapping[str, float], commonest: Sequence[str]) -> str:
    if text.among:
        commonest = [lang for lang in commonest if lang in text.among] + sorted(text.among)
    has_script = partial(letters_in_script, text.beginning)
    # The commonest in its script may not be among the rivals, and then scores no more than the last of them.
    rivals = {next(filter(has_script, commonest), commonest[0]): min(text.scores.values(), default=0)}
    rivals |= {lang: score for lang, score in text.scores.items() if has_script(lang)}
    return max(rivals, key=lambda lang: rivals[lang] + math.log(weights.get(lang, 0) + _ABSENT_WEIGHT))
