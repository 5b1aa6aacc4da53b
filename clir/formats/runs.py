"""Reads and writes runs in TREC's format."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from clir.errors import ClirError
from clir.formats.columns import read_columns
from clir.formats.lines import read_lines
from clir.formats.output import write_text
from clir.formats.sources import Source

Run = dict[str, dict[str, float]]
Ranking = tuple[str, Sequence[str], Sequence[float]]  # a topic, and its documents' ids and scores, best first


def read_run(path: Source) -> Run:
    """The score of each retrieved document, by topic. As in trec_eval, the rank column is ignored."""
    run: Run = {}
    for line, cells in read_columns(read_lines(path)):
        if len(cells) < 6:
            hint = " Is this a file of judgments?" if len(cells) == 4 and not run else ""
            raise line.error(f"found {len(cells)} columns. A run has topic, Q0, document, rank, score and tag.{hint}")
        topic, doc_id = cells[0], cells[2]
        try:
            score = float(cells[4])
        except ValueError:
            score = math.nan
        if math.isnan(score):
            raise line.error(f"the score {cells[4]!r} is not a number. Put a number such as 1.5 in the fifth column.")
        if doc_id in run.setdefault(topic, {}):
            raise line.error(f"{doc_id} comes twice for topic {topic}. Keep one of its lines.")
        run[topic][doc_id] = score
    if not run:
        raise ClirError(f"{path} holds no hits. Each line needs topic, Q0, document, rank, score and tag.")
    return run


def best_first(hits: Mapping[str, float]) -> list[tuple[float, str]]:
    """Scores and ids in trec_eval's order, in which ties go to the greater id."""
    return sorted(zip(hits.values(), hits, strict=True), reverse=True)


def check_tag(tag: str) -> None:
    if tag.split() != [tag]:
        raise ClirError(f"the tag {tag!r} would not fit one column of a run. Give one word.")


def write_run(path: Path, rankings: Iterable[Ranking], tag: str) -> None:
    write_text(path, (format_ranking(*ranking, tag) for ranking in rankings))


def format_ranking(topic: str, doc_ids: Sequence[str], scores: Sequence[float], tag: str) -> str:
    hits = enumerate(zip(doc_ids, distinct_in_32_bits(scores), strict=True), 1)
    return "".join(f"{topic} Q0 {doc} {rank} {score!r} {tag}\n" for rank, (doc, score) in hits)


def distinct_in_32_bits(scores: Sequence[float]) -> list[float]:
    """Lowers any score that trec_eval, which holds scores in 32 bits, would take as tied with a higher one."""
    written = list(scores)
    rounded = np.array(scores, np.float32).tolist()
    for at in range(1, len(scores)):
        if scores[at] == scores[at - 1]:
            written[at], rounded[at] = written[at - 1], rounded[at - 1]
        elif rounded[at] >= rounded[at - 1]:
            written[at] = rounded[at] = float(np.nextafter(np.float32(rounded[at - 1]), np.float32(-np.inf)))
    return written
