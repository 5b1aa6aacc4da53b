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
        """The largest part, or "" if nothing was lost."""
        return max(self.parts, key=self.parts.__getitem__) if any(self.parts.values()) else ""


@dataclass(frozen=True)
class Attribution:
    """`topics`, `qrels` and each language's `native` topics have the same ids."""

    engine: Engine
    topics: Mapping[str, Query]
    qrels: Qrels
    lang: str
    doc_langs: Sequence[str]
    measure: str
    k: int
    native: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def losses(self, values: Mapping[str, float]) -> dict[str, TopicLoss]:
        """`values` are what the topics scored."""
        with quietly():
            own = self._searched(self.engine, lambda topic, _: self.topics[topic])
            without = {
                guess: self._searched(self._without(guess), lambda topic, _: self.topics[topic]) for guess in GUESSES
            }
            with_senses = self._searched(self.engine, lambda topic, lang: self._mendings[topic][lang].with_senses)
            mended = self._searched(self.engine, lambda topic, lang: self._mendings[topic][lang].mended)

        losses = {}
        for topic in self.topics:
            mendings = self._mendings[topic].values()
            by_guess = {guess: self._value(topic, lists) for guess, lists in without.items()}
            guess = max(by_guess, key=by_guess.__getitem__)
            misread = _words(mending.misread for mending in mendings)
            untranslated = _words(mending.untranslated for mending in mendings)
            has_native = all(lang == self.lang or topic in self.native.get(lang, ()) for lang in self._mendings[topic])
            steps = [
                (MERGE, self._value(topic, own)),
                (GUESS, by_guess[guess]),
                (SENSE, self._value(topic, with_senses)),
                (UNTRANSLATED if untranslated else SENSE, self._value(topic, mended)),
                (OWN_LANGUAGE if has_native and mendings else UNEXPLAINED, self._best_value(topic)),
            ]
            parts = _climbed(values[topic], steps)
            culprits = {GUESS: [guess], SENSE: misread, UNTRANSLATED: untranslated}
            culprits = {cause: words for cause, words in culprits.items() if parts[cause]}
            blamed = [*culprits.get(SENSE, ()), *culprits.get(UNTRANSLATED, ())]
            pins = {word: [pin for mending in mendings for pin in mending.mended.pins.get(word, ())] for word in blamed}
            losses[topic] = TopicLoss(values[topic], parts, culprits, {word: own for word, own in pins.items() if own})
        return losses

    @cached_property
    def _relevant_by_lang(self) -> dict[str, Qrels]:
        """A language has only the topics that it has an answer to, since the best merge puts the others last."""
        qrels = {topic: self.qrels[topic] for topic in self.topics}
        return {lang: judged_among(qrels, self.engine.index(lang)) for lang in self.doc_langs}

    @cached_property
    def _mendings(self) -> dict[str, dict[str, Mending]]:
        mendings: dict[str, dict[str, Mending]] = {topic: {} for topic in self.topics}
        for lang, qrels in self._relevant_by_lang.items():
            mender = Mender(self.engine, self.lang, lang)
            for topic, grades in qrels.items():
                relevant = relevant_in(grades)
                mendings[topic][lang] = mender.mending(
                    self.topics[topic], relevant, self.native.get(lang, {}).get(topic)
                )
        return mendings

    def _without(self, guess: str) -> Engine:
        left_out = filter(None, [self.engine.settings.get("translation.left_out"), guess])
        return self.engine.with_settings({"translation.left_out": "+".join(map(str, left_out))})

    def _searched(self, engine: Engine, query_of: Callable[[str, str], Query]) -> _Lists:
        """Searches each language alone. `query_of` gives a topic's query for a language."""
        lists: _Lists = {topic: {} for topic in self.topics}
        for lang, qrels in self._relevant_by_lang.items():
            if not qrels:
                continue
            run = engine.run({topic: query_of(topic, lang) for topic in qrels}, lang=self.lang, only=lang, k=self.k)
            for topic, results in run.items():
                lists[topic][lang] = results.ids
        return lists

    def _value(self, topic: str, lists: _Lists) -> float:
        grades = self.qrels[topic]
        relevant = set(relevant_in(grades))
        return value_of(self.measure, grades, best_merge(lists[topic].values(), relevant)[: self.k])

    def _best_value(self, topic: str) -> float:
        grades = self.qrels[topic]
        relevant = sorted(relevant_in(grades), key=lambda doc: -grades[doc])
        return value_of(self.measure, grades, relevant[: self.k])


def _words(by_lang: Iterable[Sequence[str]]) -> list[str]:
    return list(dict.fromkeys(word for words in by_lang for word in words))


def _climbed(value: float, steps: Sequence[tuple[str, float]]) -> dict[str, float]:
    parts = dict.fromkeys(CAUSES, 0.0)
    for cause, reached in steps:
        if reached > value + TIE:
            parts[cause] += reached - value
            value = reached
    return parts
