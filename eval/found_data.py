"""Measures the tables that need no bitext from the user: `python eval/found_data.py DATA --work DIR`.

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

from clir import Engine, build_index, evaluate_per_topic, train_auto
from clir.editions.updating import stored_shelf, update_editions
from clir.index.language_index import LanguageIndex, open_languages
from clir.settings import AnalysisSettings
from clir.storage.store import Store
from commands import CLIR, cost_of
from markdown_tables import print_table
from tasks import Task, document_files
from workbench import Workbench, print_reports, training_files

_WEAKEST = "rw", "ig", "yo", "my", "zu", "am", "ha", "ta", "sw", "ur"


@contextmanager
def _scratch() -> Iterator[tuple[Path, Path]]:
    """A place for an index, and one for models."""
    with TemporaryDirectory() as folder:
        yield Path(folder, "index"), Path(folder, "models")


def _figures(
    bench: Workbench, task: Task, models: Path, index: Path | None = None, topics: Mapping[str, str] | None = None
) -> list[float]:
    """Over all the topics, and over those that no default was chosen on. By default the index has no tables."""
    measure = "nDCG@10" if task.collection == "belebele" else "MAP"
    qrels = task.qrels(bench.data)
    topics = topics or task.topics(bench.data)
    is_held_out = task.held_out(bench.data)
    run = Engine.open(index or bench.index(task.collection), models).run(topics, lang="en", only=task.doc_lang)
    values = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, measure)[measure]
    return [mean(values.values()), mean(value for topic, value in values.items() if is_held_out(topic))]


def _print_gains(title: str, names: Sequence[str], rows: Mapping[str, list[list[float]]]) -> None:
    """Each row has the figures without the method, and with it."""
    table = {name: [old[0], new[0], new[0] - old[0], new[1] - old[1]] for name, (old, new) in rows.items()}
    table["Mean"] = list(map(mean, zip(*table.values(), strict=True)))
    print_table(title, ["Topics", *names, "Gain", "Held-out gain"], ([name, *row] for name, row in table.items()))


def _induced(bench: Workbench, task: Task, trained: bool) -> list[float]:
    """The index has one language, since the English documents would give away the topics' words."""
    lang = str(task.doc_lang)
    with _scratch() as (index, no_models):
        models = bench.models() if trained else no_models
        build_index(document_files(bench.data, task.collection)[lang], lang=lang, index=index)
        train_auto(index=index, models=models, fetch=False, mine=False, induce=True, yes=True)
        return _figures(bench, task, models, index)


def report_induced_alone(bench: Workbench) -> None:
    rows = {lang: _induced(bench, Task("xquad", "en", lang), False) for lang in ("de", "ar", "th")}
    rows["Mean"] = list(map(mean, zip(*rows.values(), strict=True)))
    print_table("XQuAD, induced alone, MAP", ["Language", "All", "Held out"], ([n, *row] for n, row in rows.items()))


def report_induced_added(bench: Workbench) -> None:
    for title, tasks in {
        "Belebele, nDCG@10": [Task("belebele", "en", lang) for lang in _WEAKEST],
        "office-help's entries, MAP": [Task("office-help", "en", lang, "e") for lang in ("de", "hu", "tr")],
        "office-help's keywords, MAP": [Task("office-help", "en", lang, "k") for lang in ("de", "hu", "tr")],
    }.items():
        rows = {str(t.doc_lang): [_figures(bench, t, bench.models()), _induced(bench, t, True)] for t in tasks}
        _print_gains(title, ["Trained", "Induced added"], rows)


def report_induction_cost(bench: Workbench) -> None:
    """The documents are the German training sentences, which have more terms than are induced."""
    rows = []
    with _scratch() as (index, models), gzip.open(training_files(bench.data, "de")[1], "rt") as lines:
        build_index(enumerate(lines), lang="de", index=index)
        command = [*CLIR, "train", "--induce", "--yes", "--index", index, "--models", models]
        for vectors in "None", "All":
            cost = cost_of(command, {"CLIR_CACHE": str(index.with_name("cache"))})
            rows.append([vectors, f"{cost.seconds:.0f} s", f"{cost.peak_bytes / 1e9:.1f} GB"])
        for name, folder in ("cache", index.with_name("cache")), ("table", next(index.glob("induced-*"))):
            print(f"The {name}: {sum(path.stat().st_size for path in folder.rglob('*')) / 1e6:.0f} MB")
    print_table("Inducing en-de", ["Vectors in the cache", "Time", "Peak memory"], rows)


def report_mined(bench: Workbench) -> None:
    """Half of the pages are mined with their English ones. The topics are those with no relevant page among them."""
    engine = Engine.open(bench.index("office-help"))
    rows = {prefix: dict[str, list[list[float]]]() for prefix in "ek"}
    for lang in "hu", "tr":
        pages = {page for doc in engine.index(lang).ids if zlib.crc32((page := doc.partition("/")[2]).encode()) % 2}
        with _scratch() as (index, _):
            for side in "en", lang:
                # New ids, in an order that says nothing of what translates what.
                texts = sorted(engine.document(f"{side}/{page}").text for page in pages)
                build_index(enumerate(texts), lang=side, index=index)
            train_auto(index=index, models=bench.models(), fetch=False)
            # The index keeps its table, and gets all the pages to search.
            for side in "en", lang:
                build_index(document_files(bench.data, "office-help")[side], lang=side, index=index, replace=True)
            for prefix, own in rows.items():
                task = Task("office-help", "en", lang, prefix)
                qrels = task.qrels(bench.data)
                unseen = {t for t, docs in qrels.items() if pages.isdisjoint(doc.partition("/")[2] for doc in docs)}
                topics = {topic: text for topic, text in task.topics(bench.data).items() if topic in unseen}
                own[f"{lang} ({len(topics)})"] = [
                    _figures(bench, task, bench.models(), searched, topics) for searched in (None, index)
                ]
    for name, own in zip(("entries", "keywords"), rows.values(), strict=True):
        _print_gains(f"office-help's {name} on the unmined half, MAP", ["Trained", "Mined added"], own)


def report_translations(bench: Workbench) -> None:
    """The ids, which mining never sees, say which of the documents that it joins do translate each other."""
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
        folded = sum(size for size in Counter(joined).values() if size > 1)
        rows.append([collection, len(pages), folded, _pair_count(pages), right, _pair_count(joined) - right])
    header = ["Collection", "Documents", "Folded", "Pairs of translations", "Joined rightly", "Joined wrongly"]
    print_table("Editions, by the general tables alone", header, rows)


def _pair_count(labels: Iterable[object]) -> int:
    """Counts the pairs that have the same label."""
    return sum(size * (size - 1) // 2 for size in Counter(labels).values())


def report_installed(bench: Workbench) -> None:
    """With this machine's own dictionaries and catalogues, and nothing else."""
    rows = []
    for lang in "de", "ar", "tr":
        with _scratch() as (index, models):
            (pair,) = train_auto(("en", lang), index=index, models=models, settings={"training.download_mb": 0})
            figure = _figures(bench, task := Task("xquad", "en", lang), models)[0]
        untranslated = bench.score(task, "translation.method=none").all
        rows.append([lang, pair.sentence_pairs, pair.dictionary_entries, untranslated, figure])
    print_table("XQuAD, MAP", ["Language", "Messages", "Entries", "Untranslated", "Installed data"], rows)


REPORTS = {
    "induced-alone": report_induced_alone,
    "induced-added": report_induced_added,
    "induction-cost": report_induction_cost,
    "mined": report_mined,
    "translations": report_translations,
    "installed": report_installed,
}

if __name__ == "__main__":
    print_reports(REPORTS, __doc__)
