"""Finds the topics on which a row differs most from the baseline, and how each of the two translated them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clir.evaluation.significance import TIE
from clir.experiments.report.inspection import Inspector
from clir.experiments.rows import Row
from clir.experiments.tasks import Task
from clir.translation.result import Translation

_EACH_WAY = 3


@dataclass(frozen=True)
class ChangedTopic:
    topic: str
    text: str
    task: Task
    before: float
    after: float
    # The baseline's and the row's, by language. Only a search has one.
    translations: Mapping[str, tuple[Translation | None, Translation | None]] = field(default_factory=dict)

    @property
    def gain(self) -> float:
        return self.after - self.before


def most_changed(baseline: Row, row: Row, inspector: Inspector) -> list[ChangedTopic]:
    """The largest gains and then the largest losses, by the first measure."""
    changes = []
    for task in inspector.plan.tasks:
        old, new = (each.outcomes[task.column].values[inspector.measure] for each in (baseline, row))
        changes += [
            ChangedTopic(t, task.topics[t], task, old[judged], new[judged]) for judged, t in task.judged().items()
        ]
    changes.sort(key=lambda change: -change.gain)
    chosen = [c for c in changes[:_EACH_WAY] if c.gain > TIE] + [c for c in changes[-_EACH_WAY:] if c.gain < -TIE]
    olds, news = ([inspector.translations(each, c.task, c.topic) for c in chosen] for each in (baseline, row))
    return [
        replace(change, translations={lang: (old.get(lang), new.get(lang)) for lang in {**old, **new}})
        for change, old, new in zip(chosen, olds, news, strict=True)
    ]
