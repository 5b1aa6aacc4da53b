"""Measures how often a language is detected rightly."""

from collections import Counter
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, build_index
from clir.documents.reader import read_documents
from eval.markdown_tables import print_table
from eval.tasks import Task, document_files
from eval.workbench import Workbench

_TOPICS = {
    "office-help keywords": ("office-help", "k"),
    "office-help entries": ("office-help", "e"),
    "XQuAD questions": ("xquad", ""),
}


def report_documents(bench: Workbench) -> None:
    """Indexes all of a collection's languages together, with none named."""
    rows = []
    for collection in "belebele", "office-help", "job-titles":
        files = document_files(bench.data, collection)
        texts = {}
        for lang, path in files.items():
            for document in read_documents(path):
                texts[f"{lang}:{document.id}"] = document.text
        with TemporaryDirectory() as folder:
            build_index(texts, index=folder)
            with Engine.open(folder) as engine:
                confusions = Counter((doc_id.split(":")[0], engine.document(doc_id).lang) for doc_id in texts)
        right = sum(confusions[lang, lang] for lang in files)
        mistake = _commonest_mistake(confusions)
        rows.append([collection, len(files), f"{len(texts):,}", f"{right / len(texts):.2%}", mistake])
    print_table("Documents", ["Collection", "Languages", "Documents", "Right", "Commonest mistake"], rows)


def _commonest_mistake(confusions: Counter[tuple[str, str]]) -> str:
    for (true_lang, detected_lang), count in confusions.most_common():
        if true_lang != detected_lang:
            return f"{true_lang} as {detected_lang}: {count}"
    return ""


def report_queries(bench: Workbench) -> None:
    """Detects the language of each held-out topic, among every language of the index and the models."""
    rows = []
    for name, (collection, prefix) in _TOPICS.items():
        engine = bench.engine(collection, "en")
        shares = {}
        for lang in engine.languages:
            task = Task(collection, lang, lang, prefix)
            is_held_out = task.held_out(bench.data)
            texts = [text for topic, text in task.topics(bench.data).items() if is_held_out(topic)]
            shares[lang] = mean(engine.detect(text) == lang for text in texts)
        worst = min(shares, key=shares.__getitem__)
        rows.append([name, f"{mean(shares.values()):.1%}", f"{shares['en']:.1%}", f"{worst}, {shares[worst]:.1%}"])
    print_table("Queries", ["Topics", "Right", "In English", "Worst"], rows)
