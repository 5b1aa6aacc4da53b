"""Finds the topics on which a row differs most from the baseline, and how each of the two translated them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clir.evaluation.significance import TIE
from clir.experiments.report.inspection import Inspector
from clir.experiments.rows import VariantRow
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
    # The baseline's translation and the row's, by language. A row that is no search has None.
    translations: Mapping[str, tuple[Translation | None, Translation | None]] = field(default_factory=dict)

    @property
    def gain(self) -> float:
        return self.after - self.before


def most_changed(baseline: VariantRow, row: VariantRow, inspector: Inspector) -> list[ChangedTopic]:
    """Returns the topics with the largest gains and then those with the largest losses, by the first measure."""
    changes = []
    for task in inspector.plan.tasks:
        before = baseline.outcomes[task.column].values[inspector.measure]
        after = row.outcomes[task.column].values[inspector.measure]
        for judged_id, topic in task.judged().items():
            changes.append(ChangedTopic(topic, task.topics[topic], task, before[judged_id], after[judged_id]))
    changes.sort(key=lambda change: -change.gain)
    gains = [change for change in changes[:_EACH_WAY] if change.gain > TIE]
    losses = [change for change in changes[-_EACH_WAY:] if change.gain < -TIE]
    chosen = gains + losses

    # One row's topics are all searched before the other's, since only one engine is kept open.
    by_baseline = [inspector.translations(baseline, change.task, change.topic) for change in chosen]
    by_row = [inspector.translations(row, change.task, change.topic) for change in chosen]
    translated = []
    for change, old, new in zip(chosen, by_baseline, by_row, strict=True):
        translations = {lang: (old.get(lang), new.get(lang)) for lang in {**old, **new}}
        translated.append(replace(change, translations=translations))
    return translated
