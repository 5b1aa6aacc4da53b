"""Measures what each part of the default settings adds, and what the optional parts would."""

from unittest.mock import patch

from clir.text import joining
from markdown_tables import print_table
from tasks import ENGLISH_COLLECTIONS
from workbench import LANGS, Scores, Workbench

_SWITCHED_OFF = {
    "Dropping stop words": "translation.drop_stop_words=false",
    "Transliteration": "translation.transliterate=false",
    "Variants": "translation.variant_weight=0",
    "Paraphrases": "translation.paraphrase_weight=0",
    "Training text in the background": "retrieval.general_weight=0",
    "Best passage": "retrieval.passage_weight=0",
    "Nearby words": "retrieval.nearby_weight=0",
    "Pooling in the merger": "merge.pooled_weight=0",
}
_COLUMNS = ["XQuAD", "held out", "xquad-mixed", "held out", "xquad-r", "held out"]


def report_parts(bench: Workbench) -> None:
    full = _figures(bench)
    without = {name: _figures(bench, changes) for name, changes in _SWITCHED_OFF.items()}
    # Joining has no setting, since indexes and models must agree on it.
    with patch.dict(joining.RULES, clear=True):
        without["Joined terms"] = _figures(bench.apart("unjoined"))
    rows = [[name, *_differences(full, figures)] for name, figures in without.items()]
    print_table("English topics, MAP with a part minus MAP without it", ["Part", *_COLUMNS], rows)


def report_alignment_models(bench: Workbench) -> None:
    default = _figures(bench)
    rows = [
        [f"`{training}`", *_differences(_figures(bench.apart(training, training)), default)]
        for training in ("lexicon.agreement=false", "lexicon.model=ibm2", "lexicon.model=hmm")
    ]
    print_table("English topics, MAP minus that of Model 1 trained to agree", ["Training", *_COLUMNS], rows)


def report_feedback(bench: Workbench) -> None:
    rows = [
        [
            f"`{method}`",
            *(f"{bench.english(name, changes):.4f}" for name in ENGLISH_COLLECTIONS),
            bench.xquad("en", changes).all,
            Scores.mean(bench.xquad(lang, changes) for lang in LANGS).all,
            bench.merged("xquad-mixed", changes).all,
        ]
        for method, changes in (("none", ""), ("rm3", "feedback.method=rm3"))
    ]
    # The other forms of XQuAD hold each answer in English too, which feedback before translation would simply copy.
    before = bench.merged("xquad-mixed", "feedback.method=rm3 feedback.stage=before").all
    rows.append(["`rm3`, before translation", *[""] * (len(rows[0]) - 2), before])
    header = ["Feedback", *ENGLISH_COLLECTIONS, "XQuAD, English", "XQuAD, ten others", "xquad-mixed"]
    print_table("Feedback, English topics, MAP", header, rows)


def _figures(bench: Workbench, changes: str = "") -> list[float]:
    each = [Scores.mean(bench.xquad(lang, changes) for lang in LANGS)]
    each += [bench.merged(name, changes) for name in ("xquad-mixed", "xquad-r")]
    return [figure for scores in each for figure in (scores.all, scores.held_out)]


def _differences(figures: list[float], others: list[float]) -> list[str]:
    return [f"{figure - other:+z.3f}" for figure, other in zip(figures, others, strict=True)]
