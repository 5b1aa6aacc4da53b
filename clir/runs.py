"""The results of many topics, and the forms that other tools take them in."""

from collections.abc import Iterator, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from clir.arguments import as_path, as_text
from clir.errors import ClirError, import_extra
from clir.formats.given import values_by_topic
from clir.formats.ids import checked_id
from clir.formats.output import check_destination
from clir.formats.reading.places import Place
from clir.formats.runs import Ranking, best_first, check_tag, distinct_in_32_bits, write_run
from clir.formats.topics import checked_topic_id
from clir.results import Results

if TYPE_CHECKING:
    from pandas import DataFrame


class Run(dict[str, Results]):
    """Each topic's results, by the topic's id."""

    def to_dict(self) -> dict[str, dict[str, float]]:
        """`{topic: {document: score}}`, as ir-measures, ranx and pytrec_eval take it."""
        rankings = rankings_of(self)
        return {topic: dict(zip(ids, distinct_in_32_bits(scores), strict=True)) for topic, ids, scores in rankings}

    def to_dataframe(self) -> "DataFrame":
        """A row for each hit: query_id, doc_id, lang, rank and score. ir-measures takes it as it is."""
        pandas = import_extra("pandas", "pandas", "a DataFrame")
        rows = [
            (topic, doc_id, lang, rank, score)
            for (topic, ids, scores), results in zip(rankings_of(self), self.values(), strict=True)
            for rank, (doc_id, lang, score) in enumerate(
                zip(ids, getattr(results, "langs", [None] * len(ids)), distinct_in_32_bits(scores), strict=True), 1
            )
        ]
        frame: DataFrame = pandas.DataFrame(rows, columns=["query_id", "doc_id", "lang", "rank", "score"])
        return frame

    def save(self, path: str | PathLike[str], *, tag: str = "clir") -> None:
        """Writes a TREC run."""
        check_tag(as_text("tag", tag))
        check_destination(path := as_path("path", path), [])
        write_run(path, rankings_of(self), tag)


def rankings_of(run: Run) -> Iterator[Ranking]:
    for topic, results in run.items():
        if not isinstance(results, Results):
            # A run may be made of another system's scores.
            ((name, hits),) = values_by_topic({topic: results}, "the run").items()
            place, ranked = Place("the run"), best_first(hits)
            ids = [checked_id(doc, "document", place) for _, doc in ranked]
            yield checked_topic_id(name, place), ids, [score for score, _ in ranked]
            continue
        ids, remedy = results.ids, "Index again with --replace --prefix-ids, or search one language with --only."
        check_distinct(topic, ids, results.langs, remedy)
        yield topic, ids, results.scores


def check_distinct(topic: str, ids: Sequence[str], langs: Sequence[str], remedy: str) -> None:
    if len(set(ids)) < len(ids):
        first: dict[str, str] = {}
        doc_id, lang = next(hit for hit in zip(ids, langs, strict=True) if first.setdefault(*hit) != hit[1])
        raise ClirError(
            f"topic {topic} finds the id {doc_id} in both {first[doc_id]} and {lang}, and a run cannot tell "
            f"them apart. {remedy}"
        )
