"""Sorts documents by their languages, where those are not given."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice

from clir.analysis.detection import detectable_languages, language_scores
from clir.analysis.identification import letters_in_script
from clir.analysis.languages import language_or_none
from clir.errors import ClirError
from clir.formats.documents import InputDocument
from clir.index.spool import Spool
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
_FIELDS = "lang", "language", "Lang", "Language"

_Unsure = tuple[str, dict[str, float]]  # a text's beginning, and the scores of its likeliest languages


def sort_by_language(
    documents: Iterable[InputDocument], spool: Spool, among: Collection[str], held: Mapping[str, int],
    given: Callable[[InputDocument], str | None],
) -> dict[str, set[str]]:  # fmt: skip
    """Puts each in its language's queue, and returns the files that each language has some of.

    A short or unclear text waits until the rest have shown which languages are likely, as those `held` already do.
    """
    if len(among) > 1 and (unknown := sorted(set(among) - detectable_languages())):
        raise ClirError(f"{unknown[0]} cannot be detected. Index its documents apart, with --lang {unknown[0]}.")
    files, counts, unsure = dict[str, set[str]](), Counter[str](held), list[_Unsure]()

    def place(document: InputDocument, lang: str) -> None:
        spool.add(document, lang)
        files.setdefault(lang, set()).add(document.file)

    with progress("Reading documents") as advance:
        for document in documents:
            lang = given(document) or _stated(document, among)
            scores = {lang: 0.0} if lang else dict(islice(language_scores(document.text, among).items(), _RIVALS))
            if scores and all(score <= -_SURE for score in islice(scores.values(), 1, 2)):
                place(document, lang := next(iter(scores)))
                counts[lang] += 1
            else:
                spool.add(document, _UNSURE)
                unsure.append((document.text[:_CHARACTERS], scores))
            advance(1)
    for document, lang in zip(spool.documents(_UNSURE), _settled(unsure, counts, among), strict=True):
        place(document, lang)
    if unsure:
        log.info("documents too short or too mixed to be sure of their language: %s", f"{len(unsure):,}")
    return files


def _settled(unsure: Sequence[_Unsure], counts: Counter[str], among: Collection[str]) -> list[str]:
    """Their languages. Each round weighs a language by how many documents the one before gave it."""
    guesses = Counter(next(iter(scores)) for _, scores in unsure if scores)
    weights = {lang: counts[lang] + _UNSURE_WEIGHT * guesses[lang] for lang in sorted(among or {*counts, *guesses})}
    langs: list[str] = []
    for _ in range(_ROUNDS):
        commonest = sorted(weights, key=lambda lang: -weights[lang]) or ["en"]
        langs = [_likeliest(text, scores, weights, commonest) for text, scores in unsure]
        weights = {lang: n for lang, n in (counts + Counter(langs)).items() if not among or lang in among}
    return langs


def _likeliest(text: str, scores: Mapping[str, float], weights: Mapping[str, float], commonest: Sequence[str]) -> str:
    has_script = partial(letters_in_script, text)
    # The commonest in its script may not be among the rivals, and then scores no more than the last of them.
    rivals = {next(filter(has_script, commonest), commonest[0]): min(scores.values(), default=0)}
    rivals |= {lang: score for lang, score in scores.items() if has_script(lang)}
    return max(rivals, key=lambda lang: rivals[lang] + math.log(weights.get(lang, 0) + _ABSENT_WEIGHT))


def _stated(document: InputDocument, among: Collection[str]) -> str | None:
    """By a field of its own."""
    named = (value for name in _FIELDS if isinstance(value := document.fields.get(name), str))
    return next((lang for lang in map(language_or_none, named) if lang and (not among or lang in among)), None)
