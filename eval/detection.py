"""Prints how often a language is detected rightly: `python eval/detection.py DATA`."""

from collections import Counter
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, build_index
from clir.documents.reader import read_documents
from markdown_tables import print_table
from tasks import Task, document_files
from workbench import Workbench, print_reports


def report_documents(bench: Workbench) -> None:
    """All of a collection's languages are indexed together, with none named."""
    rows = []
    for collection in "belebele", "office-help", "job-titles":
        files = document_files(bench.data, collection)
        texts = {f"{lang}:{each.id}": each.text for lang, path in files.items() for each in read_documents(path)}
        with TemporaryDirectory() as folder:
            build_index(texts, index=folder)
            with Engine.open(folder) as engine:
                found = Counter((doc_id.split(":")[0], engine.document(doc_id).lang) for doc_id in texts)
        right = sum(found[lang, lang] for lang in files)
        mistake = next((f"{one} as {other}: {n}" for (one, other), n in found.most_common() if one != other), "")
        rows.append([collection, len(files), f"{len(texts):,}", f"{right / len(texts):.2%}", mistake])
    print_table("Documents", ["Collection", "Languages", "Documents", "Right", "Commonest mistake"], rows)


def report_queries(bench: Workbench) -> None:
    """Over the held-out topics, among every language of the index and the models."""
    rows = []
    for name, collection, prefix in (
        ("office-help keywords", "office-help", "k"), ("office-help entries", "office-help", "e"),
        ("XQuAD questions", "xquad", ""),
    ):  # fmt: skip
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


if __name__ == "__main__":
    print_reports({"documents": report_documents, "queries": report_queries}, __doc__)
