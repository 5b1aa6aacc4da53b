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
    """Returns the judged topics of a run or of a file of topics, under the ids that the judgments use."""
    renamed = matched_by_number(qrels, run, name)
    aligned = _renamed_among(qrels, run, renamed)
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
    """Maps each of the `topics` that is one of the `wanted` in another spelling to that spelling."""
    wanted_by_number = _by_number(wanted)
    renamed = {}
    for number, ids in _by_number(topics).items():
        wanted_ids = wanted_by_number[number]
        if len(ids) != 1 or len(wanted_ids) != 1:
            continue
        if ids[0] != wanted_ids[0] and _may_be_one(ids[0], wanted_ids[0]):
            renamed[ids[0]] = wanted_ids[0]
    if renamed:
        example = next(iter(renamed))
        log.info("%s: topic ids matched by number, as %s with %s: %d", name, example, renamed[example], len(renamed))
    return renamed


def translations_of(topics: Collection[str], translated: Mapping[str, Content], name: str) -> dict[str, Content]:
    """Returns what `translated` has for the `topics`, under the ids that those have."""
    renamed = matched_by_number(topics, translated, name)
    translations = _renamed_among(topics, translated, renamed)
    if not translations:
        raise ClirError(
            f"no topic is in {name}: the ids there are {abridged(list(translated), 3) or 'none'}, and the topics' are "
            f"{abridged(list(topics), 3)}. Check that the two belong together."
        )
    return translations


def _renamed_among(
    wanted: Collection[str], contents: Mapping[str, Content], renamed: Mapping[str, str]
) -> dict[str, Content]:
    """Gives the topics of `contents` their new ids, and keeps those that are then among the `wanted`."""
    kept = {}
    for topic, content in contents.items():
        new_id = renamed.get(topic, topic)
        if new_id in wanted:
            kept[new_id] = content
    return kept


def _by_number(topics: Iterable[str]) -> defaultdict[str, list[str]]:
    by_number = defaultdict(list)
    for topic in topics:
        match = _NUMBERED.fullmatch(topic)
        if match:
            by_number[match[2]].append(topic)
    return by_number


def _may_be_one(topic: str, other: str) -> bool:
    """Tells whether the letters around two ids agree: `C7` and `7-AH` do, but not `train-7` and `test-7`."""
    parts = _NUMBERED.findall(topic)[0]
    other_parts = _NUMBERED.findall(other)[0]
    for part, other_part in zip(parts, other_parts, strict=True):
        if part and other_part and part.lower() != other_part.lower():
            return False
    return True
