"""Matches a run's topic ids with those of the judgments."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from clir.errors import ClirError, abridged
from clir.formats.qrels import Qrels
from clir.runtime.logs import logger_of, quietly

log = logger_of(__name__)

Content = TypeVar("Content")

# One number, with perhaps a DOI or letters around it: 051, C141, 141-AH, AR26, 10.2452/141-AH, a spreadsheet's 7.0.
_NUMBERED = re.compile(r"(?:10\.\d+/)?([A-Za-z_-]*)0*(\d+)(?:\.0)?([A-Za-z_-]*)")
_PLAINLY_MISSING = 0.1


def align_topics(
    qrels: Qrels, run: Mapping[str, Content], name: str, warn_of_missing: bool = True
) -> dict[str, Content]:
    """The judged topics of a run or of a file of topics, under the ids that the judgments use."""
    renamed = matched_by_number(qrels, run, name)
    aligned = {renamed.get(topic, topic): hits for topic, hits in run.items() if renamed.get(topic, topic) in qrels}
    if not aligned:
        raise ClirError(
            f"{name} has no topic in common with the judgments: it has {abridged(list(run), 3)}, "
            f"and they have {abridged(list(qrels), 3)}. Check that the two belong together."
        )
    missing = [topic for topic in qrels if not aligned.get(topic)]
    if warn_of_missing and is_partial(len(aligned), len(qrels)):
        log.warning(
            "%s: it has only %s of the %s judged topics. The others count as zero: %s. Search those too or, to leave "
            "them out, name the topics to score with --topics FILE. The run's own file will do.",
            name,
            f"{len(aligned):,}",
            f"{len(qrels):,}",
            abridged([topic for topic in qrels if topic not in aligned], 5),
        )
    elif warn_of_missing and missing:
        log.warning("%s: judged topics with no hits, which count as zero: %s", name, abridged(missing))
    unjudged = [topic for topic in run if renamed.get(topic, topic) not in qrels]
    if unjudged:
        log.info("%s: topics with no judgments, which are left out: %s", name, abridged(unjudged))
    return aligned


def judged_of(qrels: Qrels, run: Mapping[str, Content]) -> Qrels:
    """Returns the judgments of only the topics that a run has."""
    with quietly():
        aligned = align_topics(qrels, run, "the run")
    return {topic: grades for topic, grades in qrels.items() if topic in aligned}


def is_partial(count: int, judged_count: int) -> bool:
    """Tells whether a run with so many of the judged topics was plainly not meant to have them all."""
    return judged_count - count >= max(_PLAINLY_MISSING * judged_count, 2)


def matched_by_number(wanted: Iterable[str], topics: Iterable[str], name: str) -> dict[str, str]:
    """For each of the `topics` that is one of the `wanted` in another spelling, that spelling."""
    others = _by_number(wanted)
    given = _by_number(topics)
    renamed = {
        ids[0]: others[number][0]
        for number, ids in given.items()
        if len(ids) == len(others[number]) == 1 and ids != others[number] and _may_be_one(ids[0], others[number][0])
    }
    if renamed:
        example = next(iter(renamed))
        log.info("%s: topic ids matched by number, as %s with %s: %d", name, example, renamed[example], len(renamed))
    return renamed


def translations_of(topics: Collection[str], translated: Mapping[str, Content], name: str) -> dict[str, Content]:
    """Those of the `topics`, under their ids."""
    renamed = matched_by_number(topics, translated, name)
    found = {
        renamed.get(topic, topic): text for topic, text in translated.items() if renamed.get(topic, topic) in topics
    }
    if not found:
        raise ClirError(
            f"no topic is in {name}: the ids there are {abridged(list(translated), 3) or 'none'}, and the topics' are "
            f"{abridged(list(topics), 3)}. Check that the two belong together."
        )
    return found


def _by_number(topics: Iterable[str]) -> defaultdict[str, list[str]]:
    found = defaultdict(list)
    for topic in topics:
        match = _NUMBERED.fullmatch(topic)
        if match:
            found[match[2]].append(topic)
    return found


def _may_be_one(topic: str, other: str) -> bool:
    """`train-7` and `test-7` are different topics, though `C7` and `7-AH` are not."""
    first = _NUMBERED.findall(topic)[0]
    second = _NUMBERED.findall(other)[0]
    return all(not a or not b or a.lower() == b.lower() for a, b in zip(first, second, strict=True))
