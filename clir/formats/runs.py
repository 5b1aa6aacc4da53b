"""Reads runs in TREC's format, MS MARCO's or JSON, and writes them in TREC's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from clir.errors import ClirError
from clir.formats.by_topic import SCORE_NAMES, Entry, TopicTableReader, looks_like_json, read_json_entries
from clir.formats.ids import UNFIT
from clir.formats.output import write_text
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.numbers import Numbers
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.rows import Row
from clir.formats.reading.sources import Source
from clir.runtime.logs import logger_of

log = logger_of(__name__)

RunScores = dict[str, dict[str, float]]
Ranking = tuple[str, Sequence[str], Sequence[float]]  # a topic, and its documents' ids and scores, best first

_SPACED_THOUSANDS = re.compile(r"[-+−]?[0-9]{1,3} [0-9]{3}(?:[.,][0-9]*)?")
_RANK = re.compile(r"([0-9]{1,9})(?:[.,]0*(?:[eE][+]?0+)?)?")
_SAMPLE = 5000
_LARGEST_IN_32_BITS = float(np.finfo(np.float32).max)


def read_run(source: Source, how: ReadOptions = PLAINLY) -> RunScores:
    """Returns the score of each retrieved document, by topic.

    As in trec_eval, ranks are ignored where there are scores. Where there are none, a score is the negated rank.
    """
    run: RunScores = {}
    for file in read_files(source, how.for_other_files()):
        _add_hits(file, run)
    if not run:
        raise ClirError(f"{source} holds no hits. Each line needs topic, Q0, document, rank, score and tag.")
    return run


def _add_hits(file: TextFile, run: RunScores) -> None:
    if looks_like_json(file.start):
        entries = read_json_entries(file, SCORE_NAMES)
        numbers = Numbers("score", "")
        has_ranks = False
    else:
        columns = TopicTableReader(file, (*SCORE_NAMES, "rank"))
        is_short = bool(columns.first and len(columns.first.cells) == 3 and not columns.named)
        entries = file.faults.sound(columns.rows, partial(_entry, columns, is_short))
        numbers = Numbers("score", columns.delimiter)
        has_ranks = bool(columns.named) and not any(map(columns.has, SCORE_NAMES))
        if is_short:
            sample = list(islice(entries, _SAMPLE))
            entries = chain(sample, entries)
            has_ranks = _are_ranks(sample, file)
    for line, topic, doc_id, written in entries:
        try:
            score = numbers.parse(written, line)
            hits = run.setdefault(topic, {})
            if doc_id in hits:
                raise line.error(f"{doc_id} comes twice for topic {topic}. Keep one of its lines.")
            hits[doc_id] = -score if has_ranks else score
        except ClirError as error:
            file.faults.reject(error)
    numbers.finish()


def _entry(columns: TopicTableReader, is_short: bool, row: Row) -> Entry:
    """Returns a row's entry. A run that `is_short` has three columns, as MS MARCO's do, and not TREC's six."""
    line, cells = row
    if not columns.named:
        fits = len(cells) == 3 if is_short else len(cells) >= 6
        if not fits:
            hint = " Is this a file of judgments?" if len(cells) == 4 and row == columns.first else ""
            form = "document and rank" if is_short else "Q0, document, rank, score and tag"
            raise line.error(f"found {len(cells)} columns. A run has topic, {form}.{hint}")
        # Words after the tag are allowed, so an id with a space in it would shift the rank into the score's place.
        if len(cells) > 6:
            if not cells[3].isdecimal():
                raise line.error(f"the rank {cells[3][:40]!r} is not a number. Does an id hold a space?")
            score_and_tag = " ".join(cells[4:6])
            if _SPACED_THOUSANDS.fullmatch(score_and_tag):
                raise line.error(f"the score {score_and_tag} has a space in it. Write numbers as in 1234.5.")
    topic, doc_id, written = columns.pick(row, (0, 1, 2) if is_short else (0, 2, 4))
    return line, topic, doc_id, written


def _are_ranks(entries: list[Entry], file: TextFile) -> bool:
    """Tells whether a run's third column holds ranks, as in MS MARCO's runs, or scores, as in some others."""
    by_topic: dict[str, list[int]] = {}
    for _, topic, _, written in entries:
        whole = _RANK.fullmatch(written)
        if not whole:
            log.info("%s has three columns, and the last is read as the score", file.name)
            return False
        by_topic.setdefault(topic, []).append(int(whole[1]))
    rankings = [ranks for ranks in by_topic.values() if len(ranks) > 1]
    has_repeats = any(len(set(ranks)) < len(ranks) for ranks in rankings)
    counts_down = bool(rankings) and all(ranks == sorted(ranks, reverse=True) for ranks in rankings)
    if has_repeats or counts_down:
        raise ClirError(
            f"{file.name} has three columns, and the last does not count up as ranks do. Is it a file of judgments? "
            "If it is a run, give it the header `qid docid rank` or `qid docid score`."
        )
    log.info("%s has three columns, and the last is read as the rank", file.name)
    return True


def best_first(hits: Mapping[str, float]) -> list[tuple[float, str]]:
    """Returns the scores and the ids in trec_eval's order, in which ties go to the greater id."""
    return sorted(zip(hits.values(), hits, strict=True), reverse=True)


def check_tag(tag: str) -> None:
    if not tag or UNFIT.search(tag):
        raise ClirError(f"the tag {tag!r} would not fit one column of a run. Give one word.")


def check_distinct(topic: str, ids: Sequence[str], langs: Sequence[str]) -> None:
    """Refuses a ranking in which documents of two languages have the same id."""
    if len(set(ids)) < len(ids):
        first_langs: dict[str, str] = {}
        hits = zip(ids, langs, strict=True)
        clashes = ((doc_id, lang) for doc_id, lang in hits if first_langs.setdefault(doc_id, lang) != lang)
        doc_id, lang = next(clashes)
        raise ClirError(
            f"topic {topic} finds the id {doc_id} in both {first_langs[doc_id]} and {lang}, and a run cannot tell them "
            "apart. Index again with --replace --prefix-ids (in an experiment, `prefix_ids: true`), or search one "
            "language with --only."
        )


def write_run(path: Path, rankings: Iterable[Ranking], tag: str) -> None:
    write_text(path, (format_ranking(topic, doc_ids, scores, tag) for topic, doc_ids, scores in rankings))


def format_ranking(topic: str, doc_ids: Sequence[str], scores: Sequence[float], tag: str) -> str:
    hits = enumerate(zip(doc_ids, distinct_in_32_bits(scores), strict=True), 1)
    return "".join(f"{topic} Q0 {doc} {rank} {score!r} {tag}\n" for rank, (doc, score) in hits)


def distinct_in_32_bits(scores: Sequence[float]) -> list[float]:
    """Lowers any score that trec_eval, which holds scores in 32 bits, would take as tied with a higher one."""
    written = list(scores)
    rounded = np.clip(scores, -_LARGEST_IN_32_BITS, _LARGEST_IN_32_BITS).astype(np.float32).tolist()
    for rank in range(1, len(scores)):
        if scores[rank] == scores[rank - 1]:
            written[rank] = written[rank - 1]
            rounded[rank] = rounded[rank - 1]
        elif rounded[rank] >= rounded[rank - 1] > -_LARGEST_IN_32_BITS:
            next_lower = float(np.nextafter(np.float32(rounded[rank - 1]), np.float32(-np.inf)))
            written[rank] = next_lower
            rounded[rank] = next_lower
    return written


def read_own_run(path: Path) -> RunScores:
    """Reads a run that clir wrote, which is empty if no topic had a hit."""
    return read_run(path) if path.stat().st_size else {}
