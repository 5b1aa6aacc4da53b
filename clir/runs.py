"""The results of many topics: saving, loading and merging them, and the forms that other tools take them in."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any

from clir.errors import ClirError, abridged, import_extra
from clir.formats.given import GivenValues, is_source, run_from
from clir.formats.ids import checked_id
from clir.formats.output import check_destination
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source
from clir.formats.runs import Ranking, RunScores, check_distinct, check_tag, distinct_in_32_bits, read_run, write_run
from clir.formats.topics import checked_topic_id
from clir.merge.fusion import check_fusion, fuse
from clir.results import GivenHits, Results
from clir.runtime.arguments import as_path, as_text, at_least_one
from clir.runtime.notebook import html_paragraph, html_table
from clir.search.found import ListedHits
from clir.settings import Settings, flatten

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_METHOD = "rrf"

_TOPICS_SHOWN = 20
_HITS_SHOWN = 5


class Run(dict[str, Results]):
    """Each topic's results, by the topic's id.

    Args:
        topics: For each topic, anything that makes `Results`, such as another system's `{id: score}`.

    Example:
        >>> clir.Run({"1": {"a": 2.0, "b": 1.0}}).save("mine.txt")
        >>> clir.Run.load("mine.txt")["1"].ids
        ['a', 'b']
    """

    def __init__(
        self, topics: Mapping[Any, GivenHits] | Iterable[tuple[Any, GivenHits]] = (), /, **more: GivenHits
    ) -> None:
        try:
            by_topic = dict(topics, **more)
        except (TypeError, ValueError):
            raise ClirError(f"a run cannot be made of {topics!r:.60}. Give a mapping, or call Run.load.") from None
        super().__init__(
            (topic, hits if isinstance(hits, Results) else Results(hits)) for topic, hits in by_topic.items()
        )

    @classmethod
    def load(cls, path: Source, *, settings: Mapping[str, object] | None = None) -> "Run":
        """Reads a run of any system. Its hits have no language or text. `settings` are those of `input`."""
        as_path("path", path)
        return cls(read_run(path, ReadOptions.of(Settings.parse(settings))))

    def save(self, path: str | PathLike[str], *, tag: str = "clir") -> None:
        """Writes a TREC run, with `tag` in its last column."""
        check_tag(as_text("tag", tag))
        path = as_path("path", path)
        check_destination(path, [])
        write_run(path, rankings_of(self), tag)

    def to_dict(self) -> dict[str, dict[str, float]]:
        """Returns `{topic: {document: score}}`, as ir-measures, ranx and pytrec_eval take it."""
        rankings = rankings_of(self)
        return {topic: dict(zip(ids, distinct_in_32_bits(scores), strict=True)) for topic, ids, scores in rankings}

    def to_dataframe(self) -> "DataFrame":
        """Returns a row for each hit: query_id, doc_id, lang, rank and score. ir-measures takes it as it is."""
        pandas = import_extra("pandas", "pandas", "a DataFrame")
        rows = []
        for (topic, ids, scores), results in zip(rankings_of(self), Run(self).values(), strict=True):
            hits = zip(ids, results.langs, distinct_in_32_bits(scores), strict=True)
            rows += [(topic, doc_id, lang, rank, score) for rank, (doc_id, lang, score) in enumerate(hits, 1)]
        frame: DataFrame = pandas.DataFrame(rows, columns=["query_id", "doc_id", "lang", "rank", "score"])
        return frame

    def _repr_html_(self) -> str:
        rows = []
        for topic, results in Run(islice(self.items(), _TOPICS_SHOWN)).items():
            rows.append([str(topic), abridged(results.ids[:_HITS_SHOWN]), f"{len(results):,}"])
        count = f"{len(rows):,} of {len(self):,} topics are shown."
        return html_table(["topic", "first hits", "hits"], rows, 2) + html_paragraph(count)


def merge_runs(
    runs: Iterable[Run | GivenValues],
    *,
    weights: Iterable[float] | None = None,
    k: int = 1000,
    settings: Mapping[str, object] | None = None,
) -> Run:
    """Merges finished runs of any systems into one, as `clir merge` does. They may share documents.

    Args:
        runs: Each is a `Run`, a file or `{topic: {document: score}}`.
        weights: One for each run, which multiplies its scores once the method has put them on a scale.
        k: The most hits to keep for each topic.
        settings: Those of `merge` and `input`. Here `merge.method` is rrf by default, which needs only ranks.

    Example:
        >>> clir.merge_runs([{"1": {"a": 9, "b": 8}}, {"1": {"b": 0.2, "c": 0.1}}])["1"].ids
        ['b', 'a', 'c']
    """
    parsed = fusion_settings(settings or {})
    listed = named_runs(runs)
    factors = _checked_weights(weights, len(listed))
    scores = {name: scores_of(run, ReadOptions.of(parsed)) for name, run in listed.items()}
    merged = Run()
    for topic, ids, values in fuse(scores, factors, parsed.merge, at_least_one("k", k)):
        merged[topic] = Results(ListedHits(list(ids), [""] * len(ids), list(values), {"": len(ids)}))
    return merged


def _checked_weights(weights: Iterable[float] | None, run_count: int) -> list[float]:
    if weights is None:
        return [1.0] * run_count
    listed = list(weights) if isinstance(weights, Iterable) else []
    are_in_range = all(isinstance(weight, Real) and 1e-6 <= float(weight) <= 1e6 for weight in listed)
    if len(listed) != run_count or not are_in_range:
        raise ClirError(
            f"the weights cannot be {weights!r:.60}. Give {run_count} numbers from 0.000001 to 1,000,000, "
            "one for each run."
        )
    return listed


def named_runs(runs: Iterable[Run | GivenValues]) -> dict[str, Run | GivenValues]:
    """Names each run by its file, or else by its number."""
    is_list = isinstance(runs, Iterable) and not isinstance(runs, str | Mapping)
    listed = list(runs) if is_list else []
    if not listed:
        raise ClirError(f"runs cannot be {runs!r:.60}. Give a list of runs.")
    names = [str(run) if is_source(run) else f"run {number}" for number, run in enumerate(listed, 1)]
    twice = [name for name in names if names.count(name) > 1]
    if twice:
        raise ClirError(f"{twice[0]} is given twice. Give each run once.")
    return dict(zip(names, listed, strict=True))


def fusion_settings(settings: Mapping[str, object], weights: Collection[float] = ()) -> Settings:
    """Refuses a method that cannot merge runs, or not with these weights."""
    parsed = Settings.parse({"merge.method": DEFAULT_METHOD} | dict(flatten(settings)))
    check_fusion(parsed.merge, weights)
    return parsed


def scores_of(run: Run | GivenValues, how: ReadOptions) -> RunScores:
    return run.to_dict() if isinstance(run, Run) else run_from(run, how)


def rankings_of(run: Run) -> Iterator[Ranking]:
    place = Place("the run")
    # Results may have been put in since the run was made.
    for topic, results in Run(run).items():
        ids = results.ids
        langs = results.langs
        if isinstance(results._hits, ListedHits):
            ids = [checked_id(doc, "document", place) for doc in ids]
        check_distinct(topic, ids, langs)
        yield checked_topic_id(str(topic), place), ids, results.scores
