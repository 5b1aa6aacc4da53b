"""Reads text with a sentence on each line, or CoNLL-U, for a language model."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.chunks import cut_at_spaces
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.formats.conllu import is_conllu, read_conllu
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, check_readable
from clir.runtime.arrays import offsets_of
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

_OUTER_MARKS = re.compile(r"^\s*<s>(?!\S)|(?<!\S)</s>\s*$", re.ASCII)
_WORD = re.compile(r"\S+", re.ASCII)
_ALL_MARKS = "<s>", "</s>", "<unk>"
_MARK = re.compile(r"(?<!\S)</?s>(?!\S)", re.ASCII)


def read_sentences(
    sources: Sequence[Source], analyser: Analyser | None, how: ReadOptions
) -> tuple[Corpus, Vocabulary, Corpus | None]:
    """Lines with no words are left out. If any file has tags, the last has a number for each token's, or -1."""
    tagged: dict[int, list[str]] = {}
    corpus, vocabulary = _analysed(_batches(sources, analyser, how, tagged), analyser)
    tags = np.full(len(corpus.tokens) * bool(tagged), -1, np.int32)
    numbers = dict[str, int]()
    for line, names in tagged.items():
        if "_" not in names and len(names) == len(own := tags[slice(*corpus.offsets[line : line + 2])]):
            own[:] = [numbers.setdefault(name, len(numbers)) for name in names]
    corpus, vocabulary = _with_words(sources, corpus, vocabulary)
    return corpus, vocabulary, Corpus(tags, corpus.offsets, len(numbers)) if numbers else None


def given_sentences(sentences: Sequence[str], analyser: Analyser | None) -> tuple[Corpus, Vocabulary]:
    lines = [_OUTER_MARKS.sub("", sentence).replace("\n", " ") for sentence in sentences]
    return _with_words(["the text"], *_analysed([lines] if lines else [], analyser))


def _with_words(sources: Sequence[Source], corpus: Corpus, vocabulary: Vocabulary) -> tuple[Corpus, Vocabulary]:
    _check_words(sources, len(corpus), int(np.count_nonzero(corpus.lengths)))
    return Corpus(corpus.tokens, offsets_of(corpus.lengths[corpus.lengths > 0]), corpus.term_count), vocabulary


def read_words(source: Source, analyser: Analyser | None, how: ReadOptions) -> list[list[Token]]:
    """The same sentences, with each word as it was written."""
    lines = [words_of(line, analyser) for batch in _batches([source], analyser, how, {}) for line in batch]
    _check_words([source], len(lines), sum(map(bool, lines)))
    return list(filter(None, lines))


def read_word_list(source: Source, analyser: Analyser | None, how: ReadOptions) -> Vocabulary:
    """Words with any white space between them. The marks may be among them, and are left out."""
    lines = (line.text for file in read_files(source, _for(analyser, how)) for line in file.lines())
    rows = list(map(_WORD.findall, lines))
    if all(len(row) < 2 or (len(row) == 2 and row[1].isdecimal()) for row in rows):
        rows = [row[:1] for row in rows]  # each with its count or its number
    vocabulary = _analysed([[" ".join(word for word in row if word not in _ALL_MARKS) for row in rows]], analyser)[1]
    if not len(vocabulary):
        raise ClirError(f"{source} has no words. Give a word on each line.")
    return vocabulary


def read_stop_words(source: Source, how: ReadOptions) -> list[str]:
    """Words between white space, commas or semicolons. `#` begins a comment, as does Snowball's `|`."""
    lines = (line.text for file in read_files(source, how.for_other_files()) for line in file.lines())
    words = [word.strip("\"'[]") for line in lines for word in re.findall(r"[^\s,;]+", re.split("[#|]", line)[0])]
    if not any(words):
        raise ClirError(f"{source} has no words. To keep every word of a query, set translation.drop_stop_words=false.")
    return words


def words_of(sentence: str, analyser: Analyser | None) -> list[Token]:
    sentence = _OUTER_MARKS.sub("", sentence)
    return analyser.tokens(sentence) if analyser else [Token(word, word) for word in _WORD.findall(sentence)]


def _batches(
    sources: Sequence[Source], analyser: Analyser | None, how: ReadOptions, tagged: dict[int, list[str]]
) -> Iterator[list[str]]:
    """`tagged` gets the tag of each token, by the number of its line."""
    check_readable(sources)
    count = 0
    size_of = cache(lambda word: len(words_of(word, analyser)))
    with progress("Reading lines") as advance:
        for file in (file for source in sources for file in read_files(source, _for(analyser, how))):
            sentences = list(read_conllu(file)) if is_conllu(file) else None
            for line, words in enumerate(sentences or (), count):
                tagged[line] = [tag for word, tag in words for _ in range(size_of(word))]
            # Tabs, since a number may span a space.
            lines = ["\t".join(word for word, _ in words) for words in sentences or ()]
            for batch in _without_marks(file) if sentences is None else filter(None, [lines]):
                advance(len(batch))
                count += len(batch)
                yield batch


def _for(analyser: Analyser | None, how: ReadOptions) -> ReadOptions:
    return how.in_langs(analyser.lang) if analyser else how.in_langs()


def _check_words(sources: Sequence[Source], lines: int, sentences: int) -> None:
    if not sentences:
        raise ClirError(f"{', '.join(map(str, sources))} has no words. Give a text with a sentence on each line.")
    if lines > sentences:
        log.info("lines skipped because they have no words: %s", f"{lines - sentences:,}")


def _analysed(batches: Iterable[list[str]], analyser: Analyser | None) -> tuple[Corpus, Vocabulary]:
    """As that language's terms or, without one, split at ASCII white space as other toolkits split text."""
    if analyser:
        builder = CorpusBuilder(analyser)
        for batch in batches:
            builder.add(batch)
        return builder.finish()
    words = Interner()
    tokens = [np.empty(0, np.int32)]
    lengths = [np.empty(0, np.int64)]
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
                mark = _MARK.search(batch[at])
                if mark:
                    fault = f"{mark[0]} marks a sentence's edge, but is inside one. Give each its own line."
                    file.faults.reject(Place(file.name, number + at).error(fault))
                    batch[at] = ""
        number += len(batch)
        yield batch
