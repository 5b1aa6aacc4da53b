"""Measures the MAP that each kind of language model gives as the reranker."""

from markdown_tables import print_table
from workbench import MAIN_LANGS, Scores, Workbench

_TRAININGS = (
    "",
    "lm.smoothing=linear",
    "lm.smoothing=katz",
    "lm.model=cache",
    "lm.model=trigger",
    "lm.model=class",
    "lm.model=morpheme",
    "lm.model=character lm.order=6",
    "lm.model=ngram+class+morpheme+trigger",
)
_SEARCHES = {
    "`psq`": "",
    "`best`": "translation.method=best",
    "`best`, model alone": "translation.method=best translation.lm_weight=1",
}


def report_rerankers(bench: Workbench) -> None:
    def row(training: str) -> list[str]:
        other = bench.with_language_models(training) if training else bench
        each = (Scores.mean(other.xquad(lang, changes) for lang in MAIN_LANGS) for changes in _SEARCHES.values())
        return [f"`{training}`" if training else "default", *(f"{x:.4f}" for s in each for x in (s.all, s.held_out))]

    header = ["Training", *(name for search in _SEARCHES for name in (search, "held out"))]
    print_table("XQuAD, English topics, first six languages, MAP", header, map(row, _TRAININGS))
