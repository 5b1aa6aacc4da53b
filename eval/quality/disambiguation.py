"""Measures the MAP that each kind of language model gives in disambiguation."""

from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import SMALL_LANGS, Workbench

_TOPIC_STEP = 3
_TRAININGS = (
    "",
    "lm.smoothing=linear",
    "lm.smoothing=katz",
    "lm.model=cache",
    "lm.model=trigger",
    "lm.model=class",
    "lm.model=morpheme",
    "lm.model=character lm.order=6",
    *(f"lm.model={kind}" for kind in ("pos", "hmm", "interleaved", "multilevel", "tree")),
    "lm.model=ngram+class+morpheme+trigger",
)
_SEARCHES = {
    "`psq`": "",
    "`best`": "translation.method=best",
    "`best`, model alone": "translation.method=best translation.lm_weight=1",
}


def report_disambiguation(bench: Workbench) -> None:
    def row(training: str) -> list[str]:
        retrained = bench.with_language_models(training)
        tasks = [Task("xquad", "en", lang, step=_TOPIC_STEP) for lang in SMALL_LANGS]
        maps = [retrained.mean_map(tasks, changes) for changes in _SEARCHES.values()]
        name = f"`{training}`" if training else "default"
        return [name, *(f"{value:.4f}" for value in maps)]

    header = ["Training", *_SEARCHES]
    print_table("XQuAD, English topics, four small pairs, MAP", header, map(row, _TRAININGS))
