"""Measures how well a term of two words is found across languages, with and without the phrases of training."""

from collections import defaultdict
from itertools import pairwise
from statistics import mean
from unittest.mock import patch

from clir import Engine, evaluate
from clir.analysis.analyser import analyser_for
from clir.documents.reader import read_documents
from clir.formats.reading.files import read_lines
from clir.translation.rows import Rows
from clir.translation.sources.phrases import PhraseSource
from eval.markdown_tables import print_table
from eval.tasks import document_files
from eval.workbench import Workbench, training_files

_LANGS = ("cs", "de", "es", "fi", "fr", "ru", "tr", "zh")
# These have few names and few explanations among their headwords.
_DICTIONARIES = ("cs", "es", "fi", "fr", "it", "ru")


def report_terms(bench: Workbench) -> None:
    """Searches for the headwords that English documents hold. The translations of those documents are relevant."""
    headwords = _headwords(bench)
    rows = []
    for collection in "belebele", "office-help":
        holding = _holding(bench, collection, headwords)
        with patch.object(PhraseSource, "translations", lambda _, lattice: Rows.empty(len(lattice.slot_words))):
            word_by_word = [_map(bench, collection, lang, holding) for lang in _LANGS]
        with_phrases = [_map(bench, collection, lang, holding) for lang in _LANGS]
        rows.append([collection, len(holding), mean(word_by_word), mean(with_phrases)])
    print_table("English terms of two words, MAP", ["Documents", "Terms", "Word by word", "With phrases"], rows)


def _headwords(bench: Workbench) -> set[tuple[str, ...]]:
    """Returns the terms of each headword that is two words in lower case, of which neither is a stop word."""
    english = analyser_for("en")
    headwords: set[tuple[str, ...]] = set()
    for lang in _DICTIONARIES:
        _, _, dictionary = training_files(bench.data, lang)
        for line in read_lines(dictionary):
            headword = line.text.split("\t")[0]
            if headword.islower() and headword.count(" ") == 1:
                terms = tuple(token.term for token in english.tokens(headword) if not english.is_stop_word(token.word))
                if len(terms) == 2:
                    headwords.add(terms)
    return headwords


def _holding(bench: Workbench, collection: str, headwords: set[tuple[str, ...]]) -> dict[str, set[str]]:
    """Returns each headword as it is first written, with the ids, less any language, of the documents that hold it."""
    written: dict[tuple[str, str], str] = {}
    holding = defaultdict(set)
    for document in read_documents(document_files(bench.data, collection)["en"]):
        for first, second in pairwise(analyser_for("en").tokens(document.text)):
            terms = (first.term, second.term)
            text = f"{first.word} {second.word}"
            if terms in headwords and text in document.text:
                first_spelling = written.setdefault(terms, text)
                holding[first_spelling].add(document.id.removeprefix("en/"))
    return holding


def _map(bench: Workbench, collection: str, lang: str, holding: dict[str, set[str]]) -> float:
    documents = read_documents(document_files(bench.data, collection)[lang])
    ids = {document.id.removeprefix(f"{lang}/"): document.id for document in documents}
    topics = {}
    qrels = {}
    for number, (term, pages) in enumerate(holding.items()):
        relevant = {ids[page]: 1 for page in pages if page in ids}
        if relevant:
            topics[str(number)] = term
            qrels[str(number)] = relevant
    engine = Engine.open(bench.index(collection), bench.models())
    run = engine.run(topics, lang="en", only=lang)
    return evaluate(qrels, run, "MAP")["MAP"]
