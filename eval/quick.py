"""Prints MAP on every kind of collection in a few minutes: `python -m eval quick --data DATA --work DIR`.

Check each change of a default with it. While choosing one, give --tuning, which leaves the held-out topics unseen.
"""

from collections.abc import Sequence

from eval.markdown_tables import print_table
from eval.tasks import ENGLISH_COLLECTIONS, NATIVE_LANGS, OFFICE_LANGS, Task
from eval.workbench import LANGS, Scores, Workbench

_BELEBELE_LANGS = ("am", "bn", "fa", "he", "id", "it", "ka", "ro", "sv", "sw", "ta", "uk")


def _office(prefix: str) -> list[Task]:
    return [Task("office-help", "en", lang, prefix) for lang in OFFICE_LANGS]


def _native(prefix: str) -> list[Task]:
    return [Task("office-help", lang, lang, prefix) for lang in NATIVE_LANGS]


# Each figure is the mean of some tasks, under some settings.
FIGURES: dict[str, tuple[Sequence[Task], str]] = {
    "office-uneven, English keywords": ([Task("office-uneven", prefix="k")], ""),
    "office-uneven, English entries": ([Task("office-uneven", prefix="e")], ""),
    "office-uneven, de, ru and zh keywords": ([Task("office-uneven", q, None, "k") for q in ("de", "ru", "zh")], ""),
    "office-uneven, de, ru and zh entries": ([Task("office-uneven", q, None, "e") for q in ("de", "ru", "zh")], ""),
    "office-help, English keywords": (_office("k"), ""),
    "office-help, English entries": (_office("e"), ""),
    "office-help, English entries, no disambiguation": (_office("e"), "translation.rerank=false"),
    "office-help, native keywords": (_native("k"), ""),
    "office-help, native keywords, BM25": (_native("k"), "retrieval.model=bm25"),
    "office-help, native keywords, plain BM25": (_native("k"), "retrieval.model=bm25 translation.method=none"),
    "office-help, native entries": (_native("e"), ""),
    "job-titles, German on German": ([Task("job-titles", "de", "de")], ""),
    "job-titles, native en and zh": ([Task("job-titles", lang, lang) for lang in ("en", "zh")], ""),
    "job-titles, English on de and zh": ([Task("job-titles", "en", lang) for lang in ("de", "zh")], ""),
    "codiesp, English": ([Task("codiesp", "en", "es")], ""),
    "XQuAD, native": ([Task("xquad", lang, lang) for lang in LANGS], ""),
    "XQuAD, English": ([Task("xquad", "en", lang) for lang in LANGS], ""),
    "xquad-mixed, English": ([Task("xquad-mixed")], ""),
    "xquad-r, all eleven, every third topic": ([Task("xquad-r", lang, step=3) for lang in ("en", *LANGS)], ""),
    "Belebele, English on twelve others": ([Task("belebele", "en", lang) for lang in _BELEBELE_LANGS], ""),
    "cacm, vaswani and cranfield": ([Task(name, "en", "en") for name in ENGLISH_COLLECTIONS], ""),
    "vaswani, de, fr and it": ([Task("vaswani", lang, "en") for lang in ("de", "fr", "it")], ""),
}


def report_quick(bench: Workbench, settings: Sequence[str], rows: Sequence[str], tuning: bool) -> None:
    """Prints the figures whose names hold one of the texts in `rows`, or all of them if there is none."""
    names = list(FIGURES)
    if rows:
        names = [name for name in names if any(text in name for text in rows)]
    columns = ["Tuning"] if tuning else ["All", "Tuning", "Held out"]
    changes = " ".join(settings)
    print_table("MAP", ["Topics", *columns], (_row(bench, name, changes, tuning) for name in names))


def _row(bench: Workbench, name: str, changes: str, tuning: bool) -> list[str]:
    tasks, figure_changes = FIGURES[name]
    scores = Scores.mean(bench.score(task, f"{changes} {figure_changes}", tuning) for task in tasks)
    values = [scores.tuning] if tuning else [scores.all, scores.tuning, scores.held_out]
    return [name, *(f"{value:.4f}" for value in values)]
