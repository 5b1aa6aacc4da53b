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
from clir.runtime.arrays import Ints, offsets_of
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
    """Returns the sentences, their vocabulary and their tags. Lines with no words are left out.

    The tags are None unless some file has them. They have a number for each token's tag, or -1 where it has none.
    """
    tags_by_line: dict[int, list[str]] = {}
    corpus, vocabulary = _analysed(_batches(sources, analyser, how, tags_by_line), analyser)
    tags, tag_count = _numbered_tags(corpus, tags_by_line)
    corpus = _without_empty_lines(corpus, sources)
    if not tag_count:
        return corpus, vocabulary, None
    return corpus, vocabulary, Corpus(tags, corpus.offsets, tag_count)


def _numbered_tags(corpus: Corpus, tags_by_line: dict[int, list[str]]) -> tuple[Ints, int]:
    """Returns the number of each token's tag or -1, and how many tags there are. Only wholly tagged lines count."""
    if not tags_by_line:
        return np.empty(0, np.int32), 0
    tags = np.full(len(corpus.tokens), -1, np.int32)
    numbers: dict[str, int] = {}
    for line, names in tags_by_line.items():
        start = corpus.offsets[line]
        end = corpus.offsets[line + 1]
        if "_" not in names and len(names) == end - start:
            tags[start:end] = [numbers.setdefault(name, len(numbers)) for name in names]
    return tags, len(numbers)


def given_sentences(sentences: Sequence[str], analyser: Analyser | None) -> tuple[Corpus, Vocabulary]:
    lines = [_OUTER_MARKS.sub("", sentence).replace("\n", " ") for sentence in sentences]
    batches = [lines] if lines else []
    corpus, vocabulary = _analysed(batches, analyser)
    return _without_empty_lines(corpus, ["the text"]), vocabulary


def _without_empty_lines(corpus: Corpus, sources: Sequence[Source]) -> Corpus:
    lengths = corpus.lengths
    _check_words(sources, len(corpus), int(np.count_nonzero(lengths)))
    return Corpus(corpus.tokens, offsets_of(lengths[lengths > 0]), corpus.term_count)


def read_words(source: Source, analyser: Analyser | None, how: ReadOptions) -> list[list[Token]]:
    """Returns the sentences that `read_sentences` would, with each word as it was written."""
    lines = []
    for batch in _batches([source], analyser, how, {}):
        lines += [words_of(line, analyser) for line in batch]
    sentences = [words for words in lines if words]
    _check_words([source], len(lines), len(sentences))
    return sentences


def read_word_list(source: Source, analyser: Analyser | None, how: ReadOptions) -> Vocabulary:
    """Reads words with any white space between them. Marks such as <s> may be among them, and are left out."""
    rows = []
    for file in read_files(source, _in_language_of(analyser, how)):
        rows += [_WORD.findall(line.text) for line in file.lines()]
    # A list may give each word with its count or its number.
    if all(len(row) < 2 or (len(row) == 2 and row[1].isdecimal()) for row in rows):
        rows = [row[:1] for row in rows]
    lines = [" ".join(word for word in row if word not in _ALL_MARKS) for row in rows]
    _, vocabulary = _analysed([lines], analyser)
    if not len(vocabulary):
        raise ClirError(f"{source} has no words. Give a word on each line.")
    return vocabulary


def read_stop_words(source: Source, how: ReadOptions) -> list[str]:
    """Reads words between white space, commas or semicolons. `#` begins a comment, as does Snowball's `|`."""
    words = []
    for file in read_files(source, how.for_other_files()):
        for line in file.lines():
            before_comment = re.split("[#|]", line.text)[0]
            words += [word.strip("\"'[]") for word in re.findall(r"[^\s,;]+", before_comment)]
    if not any(words):
        raise ClirError(f"{source} has no words. To keep every word of a query, set translation.drop_stop_words=false.")
    return words


def words_of(sentence: str, analyser: Analyser | None) -> list[Token]:
    sentence = _OUTER_MARKS.sub("", sentence)
    return analyser.tokens(sentence) if analyser else [Token(word, word) for word in _WORD.findall(sentence)]


def _batches(
    sources: Sequence[Source], analyser: Analyser | None, how: ReadOptions, tags_by_line: dict[int, list[str]]
) -> Iterator[list[str]]:
    """Yields the lines of all the files in batches, and puts the tags of CoNLL-U's tokens into `tags_by_line`."""
    check_readable(sources)
    line_count = 0

    @cache
    def token_count(word: str) -> int:
        return len(words_of(word, analyser))

    def conllu_batches(file: TextFile, first_line: int) -> list[list[str]]:
        lines = []
        for number, words in enumerate(read_conllu(file), first_line):
            tags_by_line[number] = [tag for word, tag in words for _ in range(token_count(word))]
            # Tabs part the words, since the analyser lets a number span a space.
            lines.append("\t".join(word for word, _ in words))
        return [lines] if lines else []

    with progress("Reading lines") as advance:
        for source in sources:
            for file in read_files(source, _in_language_of(analyser, how)):
                batches = conllu_batches(file, line_count) if is_conllu(file) else _without_marks(file)
                for batch in batches:
                    advance(len(batch))
                    line_count += len(batch)
                    yield batch


def _in_language_of(analyser: Analyser | None, how: ReadOptions) -> ReadOptions:
    return how.in_langs(analyser.lang) if analyser else how.in_langs()


def _check_words(sources: Sequence[Source], lines: int, sentences: int) -> None:
    if not sentences:
        raise ClirError(f"{', '.join(map(str, sources))} has no words. Give a text with a sentence on each line.")
    if lines > sentences:
        log.info("lines skipped because they have no words: %s", f"{lines - sentences:,}")


def _analysed(batches: Iterable[list[str]], analyser: Analyser | None) -> tuple[Corpus, Vocabulary]:
    """Returns the lines as the analyser's terms or, without one, split at ASCII white space as other toolkits do."""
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
    """Yields batches of lines without the <s> and </s> that text for SRILM or IRSTLM may have around sentences."""
    first_line = 1
    for batch in file.batches():
        for offset, line in enumerate(batch):
            if "s>" in line or line == "\x1a":
                batch[offset] = _OUTER_MARKS.sub("", line.strip("\x1a"))
                mark = _MARK.search(batch[offset])
                if mark:
                    fault = f"{mark[0]} marks a sentence's edge, but is inside one. Give each its own line."
                    file.faults.reject(Place(file.name, first_line + offset).error(fault))
                    batch[offset] = ""
        first_line += len(batch)
        yield batch
