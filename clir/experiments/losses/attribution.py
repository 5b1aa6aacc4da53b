"""Climbs from what a topic scored to the best that it could, and credits each step to the fault that it mends.

    the run
    the best merge of each language's own ranking       the merge
    the same, without the most harmful kind of guess    a guess
    with each word pinned to its right translations     a wrong sense
    with a translation for each word that had none      no translation
    a perfect ranking                                   the documents' own language, or unexplained

A step that makes a topic worse counts as nothing, so the parts are never negative, and sum to the shortfall.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from clir import Engine, Query
from clir.evaluation.best_merge import best_merge
from clir.evaluation.measures import judged_among, relevant_in, value_of
from clir.evaluation.significance import TIE
from clir.experiments.losses.mending import Mender, Mending
from clir.formats.qrels import Qrels
from clir.runtime.logs import quietly
from clir.settings import GUESSES

MERGE = "merge"
GUESS = "guess"
SENSE = "wrong sense"
UNTRANSLATED = "no translation"
OWN_LANGUAGE = "own language"
UNEXPLAINED = "unexplained"
CAUSES = UNTRANSLATED, SENSE, GUESS, MERGE, OWN_LANGUAGE, UNEXPLAINED

_Lists = dict[str, dict[str, list[str]]]  # the ranked ids, by topic and language


@dataclass(frozen=True)
class TopicLoss:
    value: float
    parts: Mapping[str, float]  # by cause
    culprits: Mapping[str, Sequence[str]]  # by cause: the words, or the kind of guess
    pins: Mapping[str, Sequence[str]]  # the translations that mended those words, unless a native topic did

    @property
    def cause(self) -> str:
        """Returns the cause with the largest part, or "" if nothing was lost."""
        if not any(self.parts.values()):
            return ""
        return max(self.parts, key=lambda cause: self.parts[cause])


@dataclass(frozen=True)
class Attribution:
    """Finds why some topics fall short. `topics`, `qrels` and each language's `native` topics share their ids."""

    engine: Engine
    topics: Mapping[str, Query]
    qrels: Qrels
    lang: str
    doc_langs: Sequence[str]
    measure: str
    k: int
    native: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def losses(self, values: Mapping[str, float]) -> dict[str, TopicLoss]:
        """Returns the loss of each topic. `values` are what the topics scored."""
        with quietly():
            unchanged = self._searched(self.engine, lambda topic, _: self.topics[topic])
            without_guess = {}
            for guess in GUESSES:
                without_guess[guess] = self._searched(self._without(guess), lambda topic, _: self.topics[topic])
            with_senses = self._searched(self.engine, lambda topic, lang: self._mendings[topic][lang].with_senses)
            mended = self._searched(self.engine, lambda topic, lang: self._mendings[topic][lang].mended)

        losses = {}
        for topic in self.topics:
            mendings = list(self._mendings[topic].values())
            value_without = {guess: self._value(topic, lists) for guess, lists in without_guess.items()}
            worst_guess = max(value_without, key=value_without.__getitem__)
            misread = _words(mending.misread for mending in mendings)
            untranslated = _words(mending.untranslated for mending in mendings)
            steps = [
                (MERGE, self._value(topic, unchanged)),
                (GUESS, value_without[worst_guess]),
                (SENSE, self._value(topic, with_senses)),
                (UNTRANSLATED if untranslated else SENSE, self._value(topic, mended)),
                (OWN_LANGUAGE if self._has_native(topic) else UNEXPLAINED, self._best_value(topic)),
            ]
            parts = _climbed(values[topic], steps)
            suspects = {GUESS: [worst_guess], SENSE: misread, UNTRANSLATED: untranslated}
            culprits = {cause: words for cause, words in suspects.items() if parts[cause]}
            blamed_words = culprits.get(SENSE, []) + culprits.get(UNTRANSLATED, [])
            losses[topic] = TopicLoss(values[topic], parts, culprits, _pins_of(blamed_words, mendings))
        return losses

    def _has_native(self, topic: str) -> bool:
        """Tells whether a topic is answered in any language, and has a native query in each of those."""
        langs = self._mendings[topic]
        if not langs:
            return False
        return all(lang == self.lang or topic in self.native.get(lang, ()) for lang in langs)

    @cached_property
    def _relevant_by_lang(self) -> dict[str, Qrels]:
        """Returns each language's judgments of the topics that it answers. For others, the best merge puts it last."""
        qrels = {topic: self.qrels[topic] for topic in self.topics}
        return {lang: judged_among(qrels, self.engine.index(lang)) for lang in self.doc_langs}

    @cached_property
    def _mendings(self) -> dict[str, dict[str, Mending]]:
        mendings: dict[str, dict[str, Mending]] = {topic: {} for topic in self.topics}
        for lang, qrels in self._relevant_by_lang.items():
            mender = Mender(self.engine, self.lang, lang)
            for topic, grades in qrels.items():
                native = self.native.get(lang, {}).get(topic)
                mendings[topic][lang] = mender.mending(self.topics[topic], relevant_in(grades), native)
        return mendings

    def _without(self, guess: str) -> Engine:
        already = self.engine.settings.get("translation.left_out")
        left_out = f"{already}+{guess}" if already else guess
        return self.engine.with_settings({"translation.left_out": left_out})

    def _searched(self, engine: Engine, query_of: Callable[[str, str], Query]) -> _Lists:
        """Searches each language alone. `query_of` gives a topic's query for a language."""
        lists: _Lists = {topic: {} for topic in self.topics}
        for lang, qrels in self._relevant_by_lang.items():
            if not qrels:
                continue
            queries = {topic: query_of(topic, lang) for topic in qrels}
            run = engine.run(queries, lang=self.lang, only=lang, k=self.k)
            for topic, results in run.items():
                lists[topic][lang] = results.ids
        return lists

    def _value(self, topic: str, lists: _Lists) -> float:
        grades = self.qrels[topic]
        relevant = set(relevant_in(grades))
        merged = best_merge(lists[topic].values(), relevant)
        return value_of(self.measure, grades, merged[: self.k])

    def _best_value(self, topic: str) -> float:
        grades = self.qrels[topic]
        relevant = sorted(relevant_in(grades), key=lambda doc: -grades[doc])
        return value_of(self.measure, grades, relevant[: self.k])


def _words(by_lang: Iterable[Sequence[str]]) -> list[str]:
    return list(dict.fromkeys(word for words in by_lang for word in words))


def _pins_of(words: Sequence[str], mendings: Sequence[Mending]) -> dict[str, list[str]]:
    """Returns the translations, into any language, that mended each of the words that has some."""
    pins = {}
    for word in words:
        translations = [pin for mending in mendings for pin in mending.mended.pins.get(word, ())]
        if translations:
            pins[word] = translations
    return pins


def _climbed(value: float, steps: Sequence[tuple[str, float]]) -> dict[str, float]:
    """Credits each step's cause with what it gains over the best value before it."""
    parts = dict.fromkeys(CAUSES, 0.0)
    for cause, reached in steps:
        if reached > value + TIE:
            parts[cause] += reached - value
            value = reached
    return parts
