"""Compares neural language models with n-grams: in disambiguation, and by perplexity."""

from time import perf_counter

from clir import Engine, evaluate
from clir.lm.neural import load_network
from clir.lm.perplexity import Predictions, perplexity_of
from clir.lm.recipe import LmRecipe
from clir.lm.training import train_lm
from clir.settings import Settings
from eval.europarl import TRAINING_LINES, english_sentences
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import Workbench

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
        models: dict[str, dict[str, object]] = {"trigrams": {}}
        for network in networks:
            models[_short_name(network)] = {"translation.lm": network}
        for name, model_settings in models.items():
            row = [f"{query_lang} → {doc_lang}", name]
            for search_settings in _SEARCHES.values():
                row += _map_and_milliseconds(bench, task, search_settings | model_settings)
            rows.append(row)
    header = ["Search", "Model"]
    for search in _SEARCHES:
        header += [search, "ms"]
    print_table(f"XQuAD, every {_TOPIC_STEP}th topic, MAP and the time of a query", header, rows)


def _map_and_milliseconds(bench: Workbench, task: Task, settings: dict[str, object]) -> list[str]:
    topics = task.topics(bench.data)
    qrels = {topic: grades for topic, grades in task.qrels(bench.data).items() if topic in topics}
    engine = Engine.open(bench.index("xquad"), bench.models(), settings)
    # This loads the models.
    engine.search("1", lang=task.query_lang, only=task.doc_lang)
    start = perf_counter()
    run = engine.run(topics, lang=task.query_lang, only=task.doc_lang)
    seconds = (perf_counter() - start) / len(topics)
    score = evaluate(qrels, run, "MAP")["MAP"]
    return [f"{score:.3f}", f"{1000 * seconds:,.0f}"]


def report_perplexity(bench: Workbench) -> None:
    training = english_sentences(bench.data, 0, TRAINING_LINES)
    test = english_sentences(bench.data, TRAINING_LINES, TRAINING_LINES + _TEST_LINES)
    settings = Settings.parse({"lm.order": 5})
    ngrams = Predictions.of(train_lm(training, LmRecipe(settings.lm)), test)
    network = Predictions.of(load_network(_CAUSAL, settings.resources), test)
    is_known = ~ngrams.unknown
    rows = []
    for name, predictions in ("`modified-kneser-ney`, order 5", ngrams), (_short_name(_CAUSAL), network):
        of_known_words = perplexity_of(predictions.logs[is_known])
        rows.append([name, f"{predictions.perplexity:.1f}", f"{of_known_words:.1f}"])
    print_table("Europarl, perplexity", ["Model", "All words", "Words that the n-grams know"], rows)


def _short_name(network: str) -> str:
    _, name = network.split("/")
    return f"`{name}`"
