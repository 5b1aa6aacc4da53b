"""Compares neural language models with n-grams: in disambiguation, and by perplexity."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from clir import Engine, evaluate
from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences
from clir.lm.interface import Predictor
from clir.lm.neural import load_network
from clir.lm.perplexity import Predictions, perplexity_of
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.settings import Settings
from markdown_tables import print_table
from perplexities import TRAINING_LINES, write_lines
from tasks import Task
from workbench import Workbench

_CAUSAL = "distilbert/distilgpt2"
_MASKED = "google-bert/bert-base-multilingual-cased", "FacebookAI/xlm-roberta-base"
_TOPIC_STEP = 48
_TEST_LINES = 1000
_SEARCHES: dict[str, dict[str, object]] = {
    "`psq`": {},
    "`best`": {"translation.method": "best"},
    "`best`, model alone": {"translation.method": "best", "translation.lm_weight": 1},
}


def report_disambiguation(bench: Workbench) -> None:
    rows = []
    for query_lang, doc_lang, networks in ("en", "de", _MASKED), ("de", "en", [_CAUSAL]):
        task = Task("xquad", query_lang, doc_lang, step=_TOPIC_STEP)
        topics = task.topics(bench.data)
        qrels = {topic: grades for topic, grades in task.qrels(bench.data).items() if topic in topics}
        for network in None, *networks:
            row = [f"{query_lang} → {doc_lang}", f"`{network.split('/')[1]}`" if network else "trigrams"]
            for search in _SEARCHES.values():
                engine = Engine.open(
                    bench.index("xquad"), bench.models(), search | ({"translation.lm": network} if network else {})
                )
                # This loads the models.
                engine.search("1", lang=query_lang, only=doc_lang)
                start = perf_counter()
                run = engine.run(topics, lang=query_lang, only=doc_lang)
                seconds = (perf_counter() - start) / len(topics)
                row += [f"{evaluate(qrels, run, 'MAP')['MAP']:.3f}", f"{1000 * seconds:,.0f}"]
            rows.append(row)
    header = ["Search", "Model", *(name for search in _SEARCHES for name in (search, "ms"))]
    print_table(f"XQuAD, every {_TOPIC_STEP}th topic, MAP and the time of a query", header, rows)


def report_perplexity(bench: Workbench) -> None:
    with TemporaryDirectory() as scratch:
        training, test = (
            Sentences(*read_sentences([write_lines(bench.data, *span, Path(scratch, "text"))], None, PLAINLY))
            for span in ((0, TRAINING_LINES), (TRAINING_LINES, TRAINING_LINES + _TEST_LINES))
        )
    settings = Settings.parse({"lm.order": 5})
    models: dict[str, Predictor] = {
        "`modified-kneser-ney`, order 5": train_lm(training, LmRecipe(settings.lm)),
        f"`{_CAUSAL.split('/')[1]}`": load_network(_CAUSAL, settings.resources),
    }
    found = {name: Predictions.of(model, test) for name, model in models.items()}
    known = ~next(iter(found.values())).unknown
    rows = [[name, f"{each.perplexity:.1f}", f"{perplexity_of(each.logs[known]):.1f}"] for name, each in found.items()]
    print_table("Europarl, perplexity", ["Model", "All words", "Words that the n-grams know"], rows)
