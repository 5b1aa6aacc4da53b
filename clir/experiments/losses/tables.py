"""The losses of an experiment's rows, as tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from clir.experiments.losses.attribution import CAUSES, TopicLoss
from clir.experiments.losses.stage import Loss
from clir.experiments.tables import PrintedTable

LEGEND = (
    "Each part is what mending that fault gains, beginning with the merge and going leftwards. The parts sum to what a "
    "perfect ranking would add. Own language is what a native query loses too, and unexplained is the rest where "
    "there are no native topics."
)

_TOPICS_OF_A_CAUSE = 5


def summary_of(losses: Sequence[Loss], measure: str) -> PrintedTable:
    """Returns each row's losses by cause. Like its measure, they are means over topics and then over columns."""
    by_row: dict[str, dict[str, list[TopicLoss]]] = defaultdict(lambda: defaultdict(list))
    for loss in losses:
        by_row[loss.variant][loss.column].append(loss.loss)
    rows = []
    for name, by_column in by_row.items():
        columns = by_column.values()
        value = fmean(fmean(loss.value for loss in column) for column in columns)
        row = [name, f"{value:.4f}"]
        for cause in CAUSES:
            column_means = [fmean(loss.parts[cause] for loss in column) for column in columns]
            row.append(f"{fmean(column_means):.4f}")
        rows.append(row)
    return PrintedTable(["loss of", measure, *CAUSES], rows)


def worst_of(losses: Sequence[Loss], measure: str) -> PrintedTable:
    """Lists the topics of one row that lose most to each cause."""
    rows = []
    for cause in CAUSES:
        worst = [loss for loss in losses if loss.loss.parts[cause]]
        worst.sort(key=lambda loss: -loss.loss.parts[cause])
        for _, _, topic, text, loss in worst[:_TOPICS_OF_A_CAUSE]:
            culprits = ", ".join(loss.culprits.get(cause, ()))
            rows.append([cause, topic, text, culprits, f"{loss.value:.3f}", f"{loss.parts[cause]:.3f}"])
    return PrintedTable(["cause", "topic", "text", "because of", measure, "lost to it"], rows, labels=4)


def rows_of(losses: Sequence[Loss]) -> Iterator[dict[str, Any]]:
    for variant, column, topic, text, loss in losses:
        yield {
            "variant": variant,
            "column": column,
            "topic": topic,
            "text": text,
            "value": loss.value,
            **{cause.replace(" ", "_"): part for cause, part in loss.parts.items()},
            "cause": loss.cause,
            "because_of": " ".join(loss.culprits.get(loss.cause, ())),
        }
