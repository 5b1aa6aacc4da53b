"""Reads text with a sentence on each line, for a language model."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from clir.errors import ClirError
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, check_readable
from clir.kernels import offsets_of
from clir.logs import logger_of
from clir.progress import progress
from clir.text.analyser import Token, analyser_for
from clir.text.chunks import cut_at_spaces
from clir.text.corpus import Corpus, CorpusBuilder
from clir.text.interning import Interner
from clir.text.strings import Strings
from clir.text.vocabulary import Vocabulary

log = logger_of(__name__)

_OUTER_MARKS = re.compile(r"^\s*<s>(?!\S)|(?<!\S)</s>\s*$", re.ASCII)
_WORD = re.compile(r"\S+", re.ASCII)
_ALL_MARKS = "<s>", "</s>", "<unk>"
_MARK = re.compile(r"(?<!\S)</?s>(?!\S)", re.ASCII)


def read_sentences(sources: Sequence[Source], lang: str | None, how: ReadOptions) -> tuple[Corpus, Vocabulary]:
    """Lines with no words are left out."""
    corpus, vocabulary = _analysed(_batches(sources, lang, how), lang)
    _check_words(sources, len(corpus), int(np.count_nonzero(corpus.lengths)))
    return Corpus(corpus.tokens, offsets_of(corpus.lengths[corpus.lengths > 0]), corpus.term_count), vocabulary


def read_words(source: Source, lang: str | None, how: ReadOptions) -> list[list[Token]]:
    """The same sentences, with each word as it was written."""
    lines = [words_of(line, lang) for batch in _batches([source], lang, how) for line in batch]
    _check_words([source], len(lines), sum(map(bool, lines)))
    return list(filter(None, lines))


def read_word_list(source: Source, lang: str | None, how: ReadOptions) -> Vocabulary:
    """Words with any white space between them. The marks may be among them, and are left out."""
    lines = (line.text for file in read_files(source, how.in_langs(*filter(None, [lang]))) for line in file.lines())
    rows = list(map(_WORD.findall, lines))
    if all(len(row) < 2 or (len(row) == 2 and row[1].isdecimal()) for row in rows):
        rows = [row[:1] for row in rows]  # each with its count or its number
    vocabulary = _analysed([[" ".join(word for word in row if word not in _ALL_MARKS) for row in rows]], lang)[1]
    if not len(vocabulary):
        raise ClirError(f"{source} has no words. Give a word on each line.")
    return vocabulary


def words_of(sentence: str, lang: str | None) -> list[Token]:
    sentence = _OUTER_MARKS.sub("", sentence)
    return analyser_for(lang).tokens(sentence) if lang else [Token(word, word) for word in _WORD.findall(sentence)]


def _batches(sources: Sequence[Source], lang: str | None, how: ReadOptions) -> Iterator[list[str]]:
    check_readable(sources)
    with progress("Reading lines") as advance:
        for file in (file for source in sources for file in read_files(source, how.in_langs(*filter(None, [lang])))):
            for batch in _without_marks(file):
                advance(len(batch))
                yield batch


def _check_words(sources: Sequence[Source], lines: int, sentences: int) -> None:
    if not sentences:
        raise ClirError(f"{', '.join(map(str, sources))} has no words. Give a text with a sentence on each line.")
    if lines > sentences:
        log.info("lines skipped because they have no words: %s", f"{lines - sentences:,}")


def _analysed(batches: Iterable[list[str]], lang: str | None) -> tuple[Corpus, Vocabulary]:
    """As that language's terms or, without one, split at ASCII white space as other toolkits split text."""
    if lang:
        builder = CorpusBuilder(analyser_for(lang))
        for batch in batches:
            builder.add(batch)
        return builder.finish()
    words, tokens, lengths = Interner(), [np.empty(0, np.int32)], [np.empty(0, np.int64)]
    for lines in map(Strings.of_lines, batches):
        starts, ends, offsets = cut_at_spaces(lines)
        tokens.append(words.add_spans(lines.data, starts, ends))
        lengths.append(np.diff(offsets))
    ranks = words.strings().ranks()
    for numbers in tokens:
        numbers[:] = ranks[numbers]
    terms = words.strings().take(np.argsort(ranks))
    return Corpus(np.concatenate(tokens), offsets_of(np.concatenate(lengths)), len(terms)), Vocabulary(terms, terms)


def _without_marks(file: TextFile) -> Iterator[list[str]]:
    """Text prepared for SRILM or IRSTLM may have its sentences between <s> and </s>."""
    number = 1
    for batch in file.batches():
        for at, line in enumerate(batch):
            if "s>" in line or line == "\x1a":
                batch[at] = _OUTER_MARKS.sub("", line.strip("\x1a"))
                if mark := _MARK.search(batch[at]):
                    fault = f"{mark[0]} marks a sentence's edge, but is inside one. Give each its own line."
                    file.faults.reject(Place(file.name, number + at).error(fault))
                    batch[at] = ""
        number += len(batch)
        yield batch
