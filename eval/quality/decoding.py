"""Measures the decoder, as a translator and in searches."""

import time
from collections.abc import Callable
from functools import partial
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, build_index, evaluate, train
from clir.runtime.threads import in_order
from eval.europarl import TRAINING_LINES, europarl_lines
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import SMALL_LANGS, Workbench

_TEST_LINES = 2000
_SEARCHES = {
    "The tables, by default": "",
    "Queries by the decoder": "translation.model=decoder",
    "Both, half each": "translation.model=decoder translation.outside_weight=0.5",
    "Documents word for word": "translation.method=documents",
}


def report_bleu(bench: Workbench) -> None:
    from sacrebleu import BLEU

    pairs = list(zip(europarl_lines(bench.data, "fr"), europarl_lines(bench.data, "en"), strict=True))
    training = pairs[:TRAINING_LINES]
    seen = {french for french, _ in training}
    unseen = [(french, english) for french, english in pairs if french and english and french not in seen]
    test = unseen[-_TEST_LINES:]
    references = [english for _, english in test]
    bleu = BLEU()
    rows = []
    with TemporaryDirectory() as models:
        train(("fr", "en"), pairs=training, models=models, settings={"training.decoder": True})
        translators: dict[str, Callable[[str], str]] = {
            "The decoder": _decoder(models),
            "`decoder.beam=10`": _decoder(models, beam=10),
            "`decoder.beam=500`": _decoder(models, beam=500),
            "`decoder.distortion_limit=0`": _decoder(models, distortion_limit=0),
            "Word for word, as in a gloss": partial(_word_for_word, Engine.open(None, models)),
        }
        for name, translate in translators.items():
            # This loads the models.
            translate("bonjour")
            start = time.perf_counter()
            translations = [translate(french) for french, _ in test]
            rate = len(test) / (time.perf_counter() - start)
            score = bleu.corpus_score(translations, [references]).score
            rows.append([name, f"{score:.1f}", f"{rate:,.0f}"])
    header = ["Translator", "BLEU", "Sentences a second"]
    print_table(f"Europarl, French to English, {bleu.get_signature()}", header, rows)


def _decoder(models: str, **settings: int) -> Callable[[str], str]:
    engine = Engine.open(None, models, {"decoder": settings})
    return lambda text: engine.decode(text, lang="fr", to="en")[0].text


def _word_for_word(engine: Engine, text: str) -> str:
    """Returns the first meaning of each word in the text's gloss, without any mark of doubt."""
    lines = engine.gloss(text, lang="fr", to="en")
    meanings = [meaning for line in lines for _, meaning in line]
    return " ".join(meaning.split("/")[0].rstrip("?") for meaning in meanings)


def report_searches(bench: Workbench) -> None:
    bench = bench.apart("decoder", "training.decoder=true")
    table = {}
    for name, changes in _SEARCHES.items():
        table[name] = [bench.xquad(lang, changes).all for lang in SMALL_LANGS]
    table["Documents by the decoder"] = [_map_of_decoded_documents(bench, lang) for lang in SMALL_LANGS]
    rows = [[name, *maps, mean(maps)] for name, maps in table.items()]
    print_table("XQuAD, English topics, MAP", ["Translation", *SMALL_LANGS, "Mean"], rows)


def _map_of_decoded_documents(bench: Workbench, lang: str) -> float:
    engine = bench.engine("xquad", "en")

    def in_english(doc_id: str) -> str:
        text = engine.document(doc_id, lang=lang).text
        return engine.decode(text, lang=lang, to="en")[0].text

    task = Task("xquad", "en", lang)
    ids = engine.index(lang).ids
    translations = dict(zip(ids, in_order(in_english, ids), strict=True))
    with TemporaryDirectory() as index:
        build_index(translations, lang="en", index=index)
        english_engine = Engine.open(index, None, {"translation.method": "none"})
        run = english_engine.run(task.topics(bench.data), lang="en")
        return evaluate(task.qrels(bench.data), run, "MAP")["MAP"]
