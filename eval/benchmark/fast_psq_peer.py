"""Gives fast-psq the table, the stop words and the queries that make its work the same as clir's."""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partialmethod
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmark.inputs import TABLE_CUT, Inputs
from clir.analysis.normalise import strip_accents
from clir.pairs.models import FolderNames, Models
from clir.settings import AnalysisSettings
from clir.storage.store import Store


class FastPsq:
    """It does not stem. So each French form gets its stem's row, and English words stand for their stems."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._pair = Models(FolderNames(), Store(inputs.models(), "models").open(), AnalysisSettings()).direction(
            "en", "fr"
        )
        self.folder = inputs.work / "fast-psq"
        stop_lists = inputs.work / "nltk" / "corpora" / "stopwords"
        stop_lists.mkdir(parents=True, exist_ok=True)
        for lang, name in ("en", "english"), ("fr", "french"):
            words = (files("clir.analysis.languages") / "stop_lists" / f"{lang}.txt").read_text("utf-8").split()
            (stop_lists / name).write_text("\n".join(words), "utf-8")
        os.environ |= {"NLTK_DATA": str(stop_lists.parents[1])}

    def index_command(self) -> list[object]:
        options = {
            "doc_file": self._inputs.documents("fr"), "lang": "fr", "docid": "id", "title": "id", "body": "text",
            "psq_file": self._write_table(), "count_file": self._write_counts(), "output_dir": self.folder,
            "min_translation_prob": TABLE_CUT, "nworkers": 2, "chunk_size": 50_000,
        }  # fmt: skip
        return [sys.executable, "-m", "fast_psq.index", *(f"--{name}={value}" for name, value in options.items())]

    def rewritten(self, queries: Mapping[str, str]) -> dict[str, str]:
        side = self._pair.query

        def known(text: str) -> str:
            terms = [(token, side.vocabulary.terms.find(token.term)) for token in side.analyser.tokens(text)]
            return " ".join(side.vocabulary.words[term] if term >= 0 else token.word for token, term in terms)

        return {topic: known(text) for topic, text in queries.items()}

    def searcher(self) -> Callable[[Mapping[str, str], int], object]:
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
            cells = zip(french.table.given[row].tolist(), french.table.p_given_generated[row].tolist(), strict=True)
            table[_plain(word)] |= {_plain(english.vocabulary.words[other]): p for other, p in cells}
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
