"""Measures the tables that need no bitext from the user.

The reports on induction need the extra `neural`. The first run embeds about 200,000 words.
"""

import gzip
import shutil
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from clir import Engine, build_index, evaluate_per_topic, train_auto
from clir.editions.updating import stored_shelf, update_editions
from clir.index.language_index import LanguageIndex, open_languages
from clir.settings import AnalysisSettings
from clir.storage.store import Store
from eval.commands import CLIR, cost_of
from eval.markdown_tables import column_means, print_table
from eval.tasks import Task, document_files, page_of
from eval.workbench import Workbench, training_files

# Trained tables do worst on these languages of Belebele.
_WEAKEST_LANGS = "rw", "ig", "yo", "my", "zu", "am", "ha", "ta", "sw", "ur"


class _Figures(NamedTuple):
    all: float
    held_out: float  # over the topics that no default was chosen on


# A row's figures without a method and with it, by the row's name.
_Comparisons = dict[str, tuple[_Figures, _Figures]]


@contextmanager
def _scratch() -> Iterator[tuple[Path, Path]]:
    """Yields a temporary place for an index, and one for models."""
    with TemporaryDirectory() as folder:
        yield Path(folder, "index"), Path(folder, "models")


def _figures(
    bench: Workbench, task: Task, models: Path, index: Path | None = None, topics: Mapping[str, str] | None = None
) -> _Figures:
    """Scores a task on `index`, or else on the bench's index, which has no tables of its own."""
    measure = "nDCG@10" if task.collection == "belebele" else "MAP"
    qrels = task.qrels(bench.data)
    topics = topics or task.topics(bench.data)
    is_held_out = task.held_out(bench.data)
    engine = Engine.open(index or bench.index(task.collection), models)
    run = engine.run(topics, lang="en", only=task.doc_lang)
    by_topic = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, measure)[measure]
    held_out = [value for topic, value in by_topic.items() if is_held_out(topic)]
    return _Figures(mean(by_topic.values()), mean(held_out))


def _print_gains(title: str, columns: Sequence[str], comparisons: _Comparisons) -> None:
    table = {}
    for name, (before, after) in comparisons.items():
        table[name] = [before.all, after.all, after.all - before.all, after.held_out - before.held_out]
    table["Mean"] = column_means(table.values())
    rows = [[name, *values] for name, values in table.items()]
    print_table(title, ["Topics", *columns, "Gain", "Held-out gain"], rows)


def _induced(bench: Workbench, task: Task, with_trained: bool) -> _Figures:
    """Scores an induced table. The index has one language, as English documents would give away the topics' words."""
    lang = str(task.doc_lang)
    with _scratch() as (index, no_models):
        models = bench.models() if with_trained else no_models
        build_index(document_files(bench.data, task.collection)[lang], lang=lang, index=index)
        train_auto(index=index, models=models, fetch=False, mine=False, induce=True, yes=True)
        return _figures(bench, task, models, index)


def report_induced_alone(bench: Workbench) -> None:
    table: dict[str, Sequence[float]] = {}
    for lang in "de", "ar", "th":
        table[lang] = _induced(bench, Task("xquad", "en", lang), with_trained=False)
    table["Mean"] = column_means(table.values())
    rows = [[name, *values] for name, values in table.items()]
    print_table("XQuAD, induced alone, MAP", ["Language", "All", "Held out"], rows)


def report_induced_added(bench: Workbench) -> None:
    tables = {
        "Belebele, nDCG@10": [Task("belebele", "en", lang) for lang in _WEAKEST_LANGS],
        "office-help's entries, MAP": [Task("office-help", "en", lang, "e") for lang in ("de", "hu", "tr")],
        "office-help's keywords, MAP": [Task("office-help", "en", lang, "k") for lang in ("de", "hu", "tr")],
    }
    for title, tasks in tables.items():
        comparisons: _Comparisons = {}
        for task in tasks:
            trained = _figures(bench, task, bench.models())
            induced = _induced(bench, task, with_trained=True)
            comparisons[str(task.doc_lang)] = trained, induced
        _print_gains(title, ["Trained", "Induced added"], comparisons)


def report_induction_cost(bench: Workbench) -> None:
    """Induces a table for the German training sentences, which have more terms than are induced."""
    _, german, _ = training_files(bench.data, "de")
    rows = []
    with _scratch() as (index, models), gzip.open(german, "rt") as lines:
        build_index(enumerate(lines), lang="de", index=index)
        cache = index.with_name("cache")
        command = [*CLIR, "train", "--induce", "--yes", "--index", index, "--models", models]
        for cached_vectors in "None", "All":
            cost = cost_of(command, {"CLIR_CACHE": str(cache)})
            rows.append([cached_vectors, f"{cost.seconds:.0f} s", f"{cost.peak_bytes / 1e9:.1f} GB"])
        for name, folder in ("cache", cache), ("table", next(index.glob("induced-*"))):
            size = sum(path.stat().st_size for path in folder.rglob("*"))
            print(f"The {name}: {size / 1e6:.0f} MB")
    print_table("Inducing en-de", ["Vectors in the cache", "Time", "Peak memory"], rows)


def report_mined(bench: Workbench) -> None:
    """Mines half of the pages with their English ones, and searches for the topics with no relevant page among them."""
    engine = Engine.open(bench.index("office-help"))
    entries: _Comparisons = {}
    keywords: _Comparisons = {}
    for lang in "hu", "tr":
        pages = map(page_of, engine.index(lang).ids)
        mined_pages = {page for page in pages if zlib.crc32(page.encode()) % 2}
        with _scratch() as (index, _):
            for side in "en", lang:
                # The pages get new ids, in an order that says nothing of what translates what.
                texts = sorted(engine.document(f"{side}/{page}").text for page in mined_pages)
                build_index(enumerate(texts), lang=side, index=index)
            train_auto(index=index, models=bench.models(), fetch=False)
            # The index keeps its table, and gets all the pages to search.
            for side in "en", lang:
                build_index(document_files(bench.data, "office-help")[side], lang=side, index=index, replace=True)
            for prefix, comparisons in ("e", entries), ("k", keywords):
                task = Task("office-help", "en", lang, prefix)
                topics = _topics_apart_from(bench, task, mined_pages)
                trained = _figures(bench, task, bench.models(), topics=topics)
                mined = _figures(bench, task, bench.models(), index, topics)
                comparisons[f"{lang} ({len(topics)})"] = trained, mined
    for name, comparisons in ("entries", entries), ("keywords", keywords):
        _print_gains(f"office-help's {name} on the unmined half, MAP", ["Trained", "Mined added"], comparisons)


def _topics_apart_from(bench: Workbench, task: Task, pages: set[str]) -> dict[str, str]:
    """Returns the topics for which none of these pages is judged."""
    qrels = task.qrels(bench.data)
    topics = task.topics(bench.data)
    return {topic: text for topic, text in topics.items() if pages.isdisjoint(map(page_of, qrels[topic]))}


def report_translations(bench: Workbench) -> None:
    """Checks the editions that are joined against the documents' ids, which mining never sees."""
    rows = []
    for collection in "office-help", "xquad", "belebele", "office-uneven":
        with _scratch() as (index, _):
            shutil.copytree(bench.index(collection), index)
            store = Store(index, "index")
            update_editions(store, AnalysisSettings(), Store(bench.models(), "models").open())
            indexes = [LanguageIndex(lang, part) for lang, part in open_languages(store).items()]
            shelf, works = stored_shelf(store, indexes)
            pages = [doc_id.removeprefix(language.lang) for language in indexes for doc_id in language.ids]
            joined = works[shelf.of_entries].tolist()
        right = _pair_count(zip(pages, joined, strict=True))
        wrong = _pair_count(joined) - right
        folded = sum(size for size in Counter(joined).values() if size > 1)
        rows.append([collection, len(pages), folded, _pair_count(pages), right, wrong])
    header = ["Collection", "Documents", "Folded", "Pairs of translations", "Joined rightly", "Joined wrongly"]
    print_table("Editions, by the general tables alone", header, rows)


def _pair_count(labels: Iterable[object]) -> int:
    """Counts the pairs that have the same label."""
    return sum(size * (size - 1) // 2 for size in Counter(labels).values())


def report_installed(bench: Workbench) -> None:
    """Trains on the dictionaries and catalogues that are installed on the computer, and on nothing else."""
    rows = []
    for lang in "de", "ar", "tr":
        task = Task("xquad", "en", lang)
        with _scratch() as (index, models):
            (pair,) = train_auto(("en", lang), index=index, models=models, settings={"training.download_mb": 0})
            translated = _figures(bench, task, models).all
        untranslated = bench.score(task, "translation.method=none").all
        rows.append([lang, pair.sentence_pairs, pair.dictionary_entries, untranslated, translated])
    print_table("XQuAD, MAP", ["Language", "Messages", "Entries", "Untranslated", "Installed data"], rows)
