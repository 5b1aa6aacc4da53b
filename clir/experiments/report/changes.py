"""Finds the topics on which a variant differs most from the baseline, and how each of the two translated them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clir.evaluation.significance import TIE
from clir.evaluation.topics import align_topics
from clir.experiments.comparison import Comparison, Measured
from clir.experiments.resources import Resources
from clir.experiments.tasks import Task
from clir.runtime.logs import quietly
from clir.translation.result import Translation

_EACH_WAY = 3


@dataclass(frozen=True)
class ChangedTopic:
    topic: str
    text: str
    task: Task
    before: float
    after: float
    # The baseline's and the variant's, by language.
    translations: Mapping[str, tuple[Translation, Translation]] = field(default_factory=dict)

    @property
    def gain(self) -> float:
        return self.after - self.before


def most_changed(comparison: Comparison, row: Measured, resources: Resources) -> list[ChangedTopic]:
    """The largest gains and then the largest losses, by the first measure."""
    baseline, measure = comparison.measured[0], comparison.experiment.measures[0]
    changes = []
    for task, old, new in zip(comparison.tasks, baseline.outcomes, row.outcomes, strict=True):
        with quietly():
            texts = align_topics(task.qrels, task.topics, "the topics")
        changes += [ChangedTopic(t, texts[t], task, old.values[measure][t], new.values[measure][t]) for t in texts]
    changes.sort(key=lambda change: -change.gain)
    chosen = [c for c in changes[:_EACH_WAY] if c.gain > TIE] + [c for c in changes[-_EACH_WAY:] if c.gain < -TIE]

    def translated(by: Measured) -> list[list[Translation]]:
        engine = resources.engine(by.variant.settings)
        found = (engine.search(c.text, lang=c.task.lang, only=c.task.doc_langs, k=1) for c in chosen)
        return [list(results.translations.values()) for results in found]

    return [
        replace(change, translations={old.lang: (old, new) for old, new in zip(olds, news, strict=True)})
        for change, olds, news in zip(chosen, translated(baseline), translated(row), strict=True)
    ]
