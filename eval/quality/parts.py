"""Measures what each part of the default settings adds, and what the optional parts would."""

from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from clir.analysis.analyser import analyser_for
from clir.settings import choices_of
from eval.markdown_tables import print_table
from eval.tasks import ENGLISH_COLLECTIONS, Task
from eval.workbench import LANGS, SMALL_LANGS, Workbench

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
    def maps(changes: str) -> list[float]:
        return [bench.mean_map(tasks, changes) for tasks in _KINDS.values()]

    rows = ([name, *_differences(maps(""), maps(changes))] for name, changes in _SWITCHED_OFF.items())
    print_table("MAP with a part minus MAP without it", ["Part", *_KINDS], rows)


def report_training(bench: Workbench) -> None:
    def maps(name: str, training: str = "") -> list[float]:
        retrained = bench.apart(name, training)
        return [retrained.xquad(lang).all for lang in SMALL_LANGS]

    default = maps("default")
    trainings = ["lexicon.agreement=false"]
    trainings += [f"lexicon.model={name}" for name in choices_of("lexicon.model")[1:]]
    table = {f"`{training}`": maps(training, training) for training in trainings}
    # Multi-word terms have no setting, since indexes and models must agree on them.
    with ExitStack() as patches:
        for analyser in map(analyser_for, SMALL_LANGS):
            single_words = replace(analyser.rules, multiword=None)
            patches.enter_context(patch.object(analyser, "rules", single_words))
        table["No multi-word terms"] = maps("single words")
    rows = [[name, *_differences(values, default)] for name, values in table.items()]
    print_table("XQuAD, English topics, MAP minus that of the default training", ["Training", *SMALL_LANGS], rows)


def report_feedback(bench: Workbench) -> None:
    monolingual = {name: Task(name, "en", "en") for name in ENGLISH_COLLECTIONS}
    monolingual["job-titles, German"] = Task("job-titles", "de", "de")
    multilingual = {name: Task(name) for name in ("office-uneven", "xquad-mixed")}
    columns = monolingual | multilingual

    def maps(tasks: dict[str, Task], changes: str) -> list[float]:
        return [bench.score(task, changes).all for task in tasks.values()]

    blanks = [""] * len(monolingual)
    rows: list[list[object]] = [
        ["`none`", *maps(columns, "")],
        ["`rm3`", *maps(columns, "feedback.method=rm3")],
        ["`rm3`, before translation", *blanks, *maps(multilingual, "feedback.method=rm3 feedback.stage=before")],
    ]
    print_table("Feedback, MAP", ["Feedback", *columns], rows)


def _differences(values: list[float], baselines: list[float]) -> list[str]:
    return [f"{value - baseline:+z.3f}" for value, baseline in zip(values, baselines, strict=True)]
