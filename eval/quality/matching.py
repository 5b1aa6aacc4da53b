"""Measures how well good matches are told from noise, which MAP cannot see."""

from collections.abc import Callable, Iterable
from statistics import mean, median

from clir import Results
from eval.markdown_tables import column_means, print_table
from eval.tasks import Task, page_of
from eval.workbench import Workbench

_ENTRIES = Task("office-uneven", prefix="e")
_DIAGNOSES = Task("codiesp", "en", "es")
_QUESTIONS = Task("xquad", "en", "de")
_JOBS = Task("job-titles", "en", "de")
_ANSWERED = {
    "office-uneven": Task("office-uneven"),
    "codiesp": _DIAGNOSES,
    "XQuAD in German": _QUESTIONS,
}
_ALSO_ANSWERED = {
    "XQuAD in Chinese": Task("xquad", "en", "zh"),
    "Belebele in Swedish": Task("belebele", "en", "sv"),
    "job-titles in German": _JOBS,
    "cranfield": Task("cranfield", "en", "en"),
}
# Keywords such as "colors" are left out, since every collection rightly has some.
_ASKED = {"Office entries": _ENTRIES, "Diagnoses": _DIAGNOSES, "XQuAD's questions": _QUESTIONS, "Job titles": _JOBS}
_COUNTED_LANGS = "de", "fr", "ru", "ja", "ko"
_HEADER = ["All", "Tuning", "Held out"]


def report_answered(bench: Workbench) -> None:
    rows = {}
    for name, task in (_ANSWERED | _ALSO_ANSWERED).items():
        qrels = task.qrels(bench.data)
        has_none = {}
        for topic, results in _searched(bench, task, task):
            if any(qrels[topic].get(doc_id, 0) > 0 for doc_id in results.ids):
                has_none[topic] = not results.total
        rows[name] = _shares(has_none, task.held_out(bench.data))
    rows["Mean of the first three"] = column_means(rows[name] for name in _ANSWERED)
    _print_shares("No good match, though a relevant hit is among the first ten", ["Collection"], rows)


def report_absent(bench: Workbench) -> None:
    rows = {}
    for collection, searched in _ANSWERED.items():
        for name, asked in _ASKED.items():
            if asked.collection != searched.collection:
                has_none = {topic: not results.total for topic, results in _searched(bench, asked, searched)}
                rows[f"{name} | {collection}"] = _shares(has_none, asked.held_out(bench.data))
    rows["Mean | "] = column_means(rows.values())
    _print_shares("No good match, for the topics of another collection", ["Topics", "Asked of"], rows)


def report_counts(bench: Workbench) -> None:
    """Checks the totals. The pages are translations, so those whose English edition has a word ought to be counted."""
    engine = bench.engine("office-help", "en")
    task = Task("office-help", "en", "en", "k")
    keywords = task.topics(bench.data)
    topics = {topic: text for topic, text in keywords.items() if len(engine.analyse(text, lang="en")) == 1}
    untranslated = engine.with_settings({"translation.method": "none"})
    as_typed = untranslated.run(topics, lang="en", only="en", k=10**5)
    rows = {}
    medians = []
    for lang in _COUNTED_LANGS:
        pages = _pages(engine.index(lang).ids)
        ratios = {}
        for topic, text in topics.items():
            truth = len(pages & _pages(as_typed[topic].ids))
            if truth:
                ratios[topic] = engine.search(text, lang="en", only=lang).total / truth
        is_near = {topic: 0.5 <= ratio <= 2 for topic, ratio in ratios.items()}
        rows[lang] = _shares(is_near, task.held_out(bench.data))
        medians.append(median(ratios.values()))
    rows["Mean"] = column_means(rows.values())
    _print_shares("One-word topics whose count is within twofold of the truth", ["Language"], rows)
    print(f"The median count is {min(medians):.2f} to {max(medians):.2f} times the truth.")


def report_lacking_words(bench: Workbench) -> None:
    """Searches for the words of Belebele's questions that no English page has, though some have a synonym."""
    engine = bench.engine("office-help", "en")
    task = Task("belebele")
    is_held_out = task.held_out(bench.data)
    held_out: dict[str, bool] = {}
    for topic, text in task.topics(bench.data).items():
        for word in text.split():
            if word.isalpha() and word.islower() and not engine.index("en").document_frequency(word):
                held_out.setdefault(word, is_held_out(topic))
    rows = {}
    for lang in _COUNTED_LANGS:
        has_none = {word: not engine.search(word, lang="en", only=lang).total for word in held_out}
        rows[lang] = _shares(has_none, held_out.__getitem__)
    rows["Mean"] = column_means(rows.values())
    _print_shares("No good match, for one word that the pages' English editions lack", ["Language"], rows)


def _searched(bench: Workbench, asked: Task, searched: Task) -> Iterable[tuple[str, Results]]:
    """Yields the results of the topics of one task on the documents of another, or of the same."""
    engine = bench.engine(searched.collection, "en")
    for topic, text in asked.topics(bench.data).items():
        yield topic, engine.search(text, lang="en", only=searched.doc_lang)


def _pages(ids: Iterable[str]) -> set[str]:
    return set(map(page_of, ids))


def _shares(by_topic: dict[str, bool], is_held_out: Callable[[str], bool]) -> list[float]:
    """Returns the share that is true among all the topics, those for tuning, and those held out."""
    tuning = [value for topic, value in by_topic.items() if not is_held_out(topic)]
    held_out = [value for topic, value in by_topic.items() if is_held_out(topic)]
    return [mean(by_topic.values()), mean(tuning), mean(held_out)]


def _print_shares(title: str, name_columns: list[str], table: dict[str, list[float]]) -> None:
    """Prints shares as percentages. A row's name fills several columns if " | " parts it."""
    rows = []
    for name, shares in table.items():
        percentages = [f"{share:.1%}" for share in shares]
        rows.append(name.split(" | ") + percentages)
    print_table(title, name_columns + _HEADER, rows)
