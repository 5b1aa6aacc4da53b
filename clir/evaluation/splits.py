"""Chooses some of the topics: those to score, or those to tune on and those to test on."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from clir.errors import ClirError, abridged
from clir.evaluation.topics import matched_by_number
from clir.formats.qrels import Qrels
from clir.runtime.logs import logger_of

log = logger_of(__name__)

DEV = "dev"
TEST = "test"
# These need no files. Halves suit topics whose neighbours are about the same documents.
WAYS_TO_SPLIT = "alternate", "halves"


class Split(NamedTuple):
    dev: list[str]
    test: list[str]


def split_evenly(topics: Sequence[str], way: str) -> Split:
    if len(topics) < 2:
        raise ClirError("there are too few judged topics to split. Give at least two.")
    if way == "alternate":
        return Split(list(topics[::2]), list(topics[1::2]))
    middle = len(topics) // 2
    return Split(list(topics[:middle]), list(topics[middle:]))


def split_as_named(topics: Sequence[str], named: Mapping[str, Collection[str]]) -> Split:
    """Splits by the ids that `named` has for `dev`, `test` or both. A part that it lacks gets the other topics."""
    parts = {part: among(topics, ids, f"the {part} topics") for part, ids in named.items()}
    for part, other in (DEV, TEST), (TEST, DEV):
        if part not in parts:
            taken = set(parts[other])
            parts[part] = [topic for topic in topics if topic not in taken]
        if not parts[part]:
            raise ClirError(f"the {other} topics are all that there are, which leaves none for {part}. Name fewer.")
    both = set(parts[DEV]) & set(parts[TEST])
    if not both:
        both = set(named.get(DEV, ())) & set(named.get(TEST, ()))
    if both:
        raise ClirError(
            f"some topics are in both dev and test: {abridged(sorted(both))}. "
            "Tuning would see them, so keep each in only one."
        )
    return Split(parts[DEV], parts[TEST])


def among(topics: Collection[str], named: Collection[str], name: str) -> list[str]:
    """Returns those of the judged `topics` that are named, in whichever spelling of their ids."""
    renamed = matched_by_number(topics, named, name)
    wanted = {renamed.get(topic, topic) for topic in named}
    chosen = [topic for topic in topics if topic in wanted]
    if not chosen:
        raise ClirError(
            f"none of {name} is among the judged ones: they have {abridged(list(named), 3) or 'no ids'}, and those "
            f"have {abridged(list(topics), 3)}. Check that the two belong together."
        )
    if len(chosen) < len(wanted):
        others = sorted(wanted.difference(chosen))
        log.warning("some of %s are not among the judged ones, and are left out: %s", name, abridged(others))
    return chosen


def only_of(qrels: Qrels, named: Collection[str] | None) -> Qrels:
    """Returns the judgments of the named topics, or all if none are named."""
    if named is None:
        return qrels
    return {topic: qrels[topic] for topic in among(qrels, named, "the topics to score")}
