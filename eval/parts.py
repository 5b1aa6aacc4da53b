"""Measures what each part of the default settings adds, and what the optional parts would."""

from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from clir.analysis.analyser import analyser_for
from clir.settings import choices_of
from markdown_tables import print_table
from tasks import ENGLISH_COLLECTIONS, Task
from workbench import LANGS, SMALL_LANGS, Workbench

_SWITCHED_OFF = {
    "Dropping stop words": "translation.drop_stop_words=false",
    "Transliteration": "translation.transliterate=false",
    "Variants and compounds": "translation.variant_weight=0",
    "Paraphrases": "translation.paraphrase_weight=0",
    "Disambiguation, with phrases": "translation.rerank=false",
    "Training text in the background": "retrieval.general_weight=0",
    "Opening": "retrieval.opening_weight=0",
    "Length prior": "retrieval.length_weight=0",
    "Best passage": "retrieval.passage_weight=0",
    "Nearby words": "retrieval.nearby_weight=0",
    "Pooling in the merger": "merge.pooled_weight=0",
}
_KINDS = {
    "office-uneven, keywords": [Task("office-uneven", prefix="k")],
    "entries": [Task("office-uneven", prefix="e")],
    "job-titles, German": [Task("job-titles", "de", "de")],
    "English abstracts": [Task(name, "en", "en") for name in ENGLISH_COLLECTIONS],
    "XQuAD": [Task("xquad", "en", lang, step=3) for lang in LANGS],
    "xquad-r": [Task("xquad-r", step=3)],
}


def report_parts(bench: Workbench) -> None:
    def figures(changes: str) -> list[float]:
        return [bench.mean_map(tasks, changes) for tasks in _KINDS.values()]

    rows = ([name, *_differences(figures(""), figures(changes))] for name, changes in _SWITCHED_OFF.items())
    print_table("MAP with a part minus MAP without it", ["Part", *_KINDS], rows)


def report_training(bench: Workbench) -> None:
    def figures(name: str, training: str = "") -> list[float]:
        other = bench.apart(name, training)
        return [other.xquad(lang).all for lang in SMALL_LANGS]

    default = figures("default")
    changes = "lexicon.agreement=false", *(f"lexicon.model={name}" for name in choices_of("lexicon.model")[1:])
    others = {f"`{change}`": figures(change, change) for change in changes}
    # Multi-word terms have no setting, since indexes and models must agree on them.
    with ExitStack() as patches:
        for analyser in map(analyser_for, SMALL_LANGS):
            patches.enter_context(patch.object(analyser, "rules", replace(analyser.rules, multiword=None)))
        others["No multi-word terms"] = figures("single words")
    rows = [[name, *_differences(found, default)] for name, found in others.items()]
    print_table("XQuAD, English topics, MAP minus that of the default training", ["Training", *SMALL_LANGS], rows)


def report_feedback(bench: Workbench) -> None:
    tasks = {name: Task(name, "en", "en") for name in ENGLISH_COLLECTIONS} | {
        "job-titles, German": Task("job-titles", "de", "de"),
        "office-uneven": Task("office-uneven"),
        "xquad-mixed": Task("xquad-mixed"),
    }
    methods = {"`none`": "", "`rm3`": "feedback.method=rm3"}
    rows: list[list[object]] = [
        [name, *(bench.score(task, changes).all for task in tasks.values())] for name, changes in methods.items()
    ]
    before = [bench.score(task, "feedback.method=rm3 feedback.stage=before").all for task in [*tasks.values()][-2:]]
    rows.append(["`rm3`, before translation", *[""] * (len(tasks) - 2), *before])
    print_table("Feedback, MAP", ["Feedback", *tasks], rows)


def _differences(figures: list[float], others: list[float]) -> list[str]:
    return [f"{figure - other:+z.3f}" for figure, other in zip(figures, others, strict=True)]
