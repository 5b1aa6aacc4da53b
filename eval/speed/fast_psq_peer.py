"""Gives fast-psq the table, the stop words and the queries that make its work the same as clir's."""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Mapping
from functools import partialmethod
from importlib.resources import files
from pathlib import Path

import numpy as np

from clir.analysis.normalise import strip_accents
from clir.pairs.models import FolderNames, Models
from clir.settings import AnalysisSettings
from clir.storage.store import Store
from eval.speed.inputs import TABLE_CUT, Inputs
from eval.speed.measuring import Search


class FastPsq:
    """fast-psq does not stem. So each French form gets its stem's row, and English words stand for their stems."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        models = Models(FolderNames(), Store(inputs.models(), "models").open(), AnalysisSettings())
        self._pair = models.direction("en", "fr")
        self.folder = inputs.work / "fast-psq"
        stop_lists = inputs.work / "nltk" / "corpora" / "stopwords"
        stop_lists.mkdir(parents=True, exist_ok=True)
        for lang, name in ("en", "english"), ("fr", "french"):
            stop_list = files("clir.analysis.languages") / "stop_lists" / f"{lang}.txt"
            words = stop_list.read_text("utf-8").split()
            (stop_lists / name).write_text("\n".join(words), "utf-8")
        os.environ["NLTK_DATA"] = str(inputs.work / "nltk")

    def index_command(self) -> list[object]:
        options = {
            "doc_file": self._inputs.documents("fr"),
            "lang": "fr",
            "docid": "id",
            "title": "id",
            "body": "text",
            "psq_file": self._write_table(),
            "count_file": self._write_counts(),
            "output_dir": self.folder,
            "min_translation_prob": TABLE_CUT,
            "nworkers": 2,
            "chunk_size": 50_000,
        }
        return [sys.executable, "-m", "fast_psq.index", *(f"--{name}={value}" for name, value in options.items())]

    def rewritten(self, queries: Mapping[str, str]) -> dict[str, str]:
        """Returns the queries with each word replaced by the one that stands for its stem in the table."""
        english = self._pair.query

        def known(text: str) -> str:
            words = []
            for token in english.analyser.tokens(text):
                term = english.vocabulary.terms.find(token.term)
                words.append(english.vocabulary.words[term] if term >= 0 else token.word)
            return " ".join(words)

        return {topic: known(text) for topic, text in queries.items()}

    def searcher(self) -> Search:
        from fast_psq.search import search_query
        from fast_psq.tokenizer import PSQTokenizer
        from fast_psq.utils import read_inverted_index
        from fast_psq.vectorizer import PSQVectorizer
        from tqdm.auto import tqdm

        tqdm.__init__ = partialmethod(tqdm.__init__, disable=True)
        tokenize = PSQTokenizer("en").tokenize
        vectorizer = PSQVectorizer.load(self.folder / "vectorizer.pkl.gz", target_tokenizer=tokenize)
        shards = list(map(read_inverted_index, self.folder.glob("vecpsq-*")))

        def search(queries: Mapping[str, str], k: int) -> object:
            vectors = vectorizer.make_target_vectors(list(queries.values())).astype(np.float32)
            return search_query(vectors, list(queries)[: vectors.shape[0]], shards, k)

        return search

    def _write_table(self) -> Path:
        english = self._pair.query
        french = self._pair.doc
        path = self._inputs.work / "table.json"
        table: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for word, term in zip(french.forms.words, french.forms.terms.tolist(), strict=True):
            row = french.table.row(term)
            english_terms = french.table.given[row].tolist()
            probabilities = french.table.p_given_generated[row].tolist()
            translations = table[_plain(word)]
            for english_term, probability in zip(english_terms, probabilities, strict=True):
                translations[_plain(english.vocabulary.words[english_term])] = probability
        path.write_text(json.dumps(table))
        return path

    def _write_counts(self) -> Path:
        english = self._pair.query
        path = self._inputs.work / "counts.txt"
        counts = zip(english.term_totals.tolist(), english.vocabulary.words, strict=True)
        path.write_text("".join(f"{count} {_plain(word)}\n" for count, word in counts), "utf-8")
        return path


def _plain(word: str) -> str:
    return strip_accents(word.lower())
