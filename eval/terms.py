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
from markdown_tables import print_table
from tasks import document_files
from workbench import Workbench, training_files

_LANGS = ("cs", "de", "es", "fi", "fr", "ru", "tr", "zh")
# These have few names and few explanations among their headwords.
_DICTIONARIES = ("cs", "es", "fi", "fr", "it", "ru")


def report_terms(bench: Workbench) -> None:
    """A topic is a headword that the English documents hold. The translations of those documents are relevant."""
    headwords = _headwords(bench)
    rows = []
    for collection in "belebele", "office-help":
        holding = _holding(bench, collection, headwords)
        with patch.object(PhraseSource, "translations", lambda _, lattice: Rows.empty(len(lattice.slot_words))):
            without = [_map(bench, collection, lang, holding) for lang in _LANGS]
        found = [_map(bench, collection, lang, holding) for lang in _LANGS]
        rows.append([collection, len(holding), mean(without), mean(found)])
    print_table("English terms of two words, MAP", ["Documents", "Terms", "Word by word", "With phrases"], rows)


def _headwords(bench: Workbench) -> set[tuple[str, ...]]:
    """The terms of those that are two words in lower case, of which neither is a stop word."""
    english = analyser_for("en")
    lines = (line.text for lang in _DICTIONARIES for line in read_lines(training_files(bench.data, lang)[2]))
    texts = (text for line in lines if (text := line.split("\t")[0]).islower() and text.count(" ") == 1)
    telling = (tuple(t.term for t in english.tokens(text) if not english.is_stop_word(t.word)) for text in texts)
    return {terms for terms in telling if len(terms) == 2}


def _holding(bench: Workbench, collection: str, headwords: set[tuple[str, ...]]) -> dict[str, set[str]]:
    """Each term as it is first written, with its documents' ids less any language."""
    written: dict[tuple[str, str], str] = {}
    holding = defaultdict(set)
    for document in read_documents(document_files(bench.data, collection)["en"]):
        for first, second in pairwise(analyser_for("en").tokens(document.text)):
            terms = (first.term, second.term)
            text = f"{first.word} {second.word}"
            if terms in headwords and text in document.text:
                holding[written.setdefault(terms, text)].add(document.id.removeprefix("en/"))
    return holding


def _map(bench: Workbench, collection: str, lang: str, holding: dict[str, set[str]]) -> float:
    documents = read_documents(document_files(bench.data, collection)[lang])
    ids = {document.id.removeprefix(f"{lang}/"): document.id for document in documents}
    judged = {term: {ids[doc]: 1 for doc in docs if doc in ids} for term, docs in holding.items()}
    topics = {str(number): term for number, term in enumerate(judged) if judged[term]}
    run = Engine.open(bench.index(collection), bench.models()).run(topics, lang="en", only=lang)
    return evaluate({topic: judged[term] for topic, term in topics.items()}, run, "MAP")["MAP"]
