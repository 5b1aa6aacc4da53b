"""Measures the decoder, as a translator and in searches: `python eval/decoding.py DATA`, with the extra bench."""

import lzma
import time
from collections.abc import Callable
from statistics import mean
from tempfile import TemporaryDirectory

from sacrebleu import BLEU

from clir import Engine, build_index, evaluate, train
from clir.runtime.threads import in_order
from markdown_tables import print_table
from perplexities import TRAINING_LINES
from tasks import Task
from workbench import SMALL_LANGS, Workbench, print_reports

_TEST_LINES = 2000


def report_bleu(bench: Workbench) -> None:
    sides = {
        lang: lzma.decompress((bench.data / "europarl" / f"europarl.{lang}.xz").read_bytes()).decode().split("\n")[:-1]
        for lang in ("fr", "en")
    }
    pairs = list(zip(*sides.values(), strict=True))
    seen = {french for french, _ in pairs[:TRAINING_LINES]}
    test = [pair for pair in pairs if pair[0] not in seen and all(pair)][-_TEST_LINES:]
    bleu = BLEU()
    rows = []
    with TemporaryDirectory() as models:
        train(("fr", "en"), pairs=pairs[:TRAINING_LINES], models=models, settings={"training.decoder": True})
        engine = Engine.open(None, models)

        def decoder(**settings: int) -> Callable[[str], str]:
            own = Engine.open(None, models, {"decoder": settings})
            return lambda text: own.decode(text, lang="fr", to="en")[0].text

        def word_for_word(text: str) -> str:
            lines = engine.gloss(text, lang="fr", to="en")
            return " ".join(meaning.split("/")[0].rstrip("?") for line in lines for _, meaning in line)

        for name, translate in {
            "The decoder": decoder(),
            "`decoder.beam=10`": decoder(beam=10),
            "`decoder.beam=500`": decoder(beam=500),
            "`decoder.distortion_limit=0`": decoder(distortion_limit=0),
            "Word for word, as in a gloss": word_for_word,
        }.items():
            translate("bonjour")
            start = time.perf_counter()
            found = [translate(french) for french, _ in test]
            rate = len(test) / (time.perf_counter() - start)
            score = bleu.corpus_score(found, [[english for _, english in test]]).score
            rows.append([name, f"{score:.1f}", f"{rate:,.0f}"])
    print_table(
        f"Europarl, French to English, {bleu.get_signature()}", ["Translator", "BLEU", "Sentences a second"], rows
    )


def report_searches(bench: Workbench) -> None:
    bench = bench.apart("decoder", "training.decoder=true")

    def of_decoded_documents(lang: str) -> float:
        engine = bench.engine("xquad", "en")
        task = Task("xquad", "en", lang)
        ids = engine.index(lang).ids
        texts = in_order(lambda id: engine.decode(engine.document(id, lang=lang).text, lang=lang, to="en")[0].text, ids)
        with TemporaryDirectory() as index:
            build_index(dict(zip(ids, texts, strict=True)), lang="en", index=index)
            run = Engine.open(index, None, {"translation.method": "none"}).run(task.topics(bench.data), lang="en")
            return evaluate(task.qrels(bench.data), run, "MAP")["MAP"]

    figures = {
        name: [bench.xquad(lang, changes).all for lang in SMALL_LANGS]
        for name, changes in {
            "The tables, by default": "",
            "Queries by the decoder": "translation.model=decoder",
            "Both, half each": "translation.model=decoder translation.outside_weight=0.5",
            "Documents word for word": "translation.method=documents",
        }.items()
    } | {"Documents by the decoder": list(map(of_decoded_documents, SMALL_LANGS))}
    rows = [[name, *each, mean(each)] for name, each in figures.items()]
    print_table("XQuAD, English topics, MAP", ["Translation", *SMALL_LANGS, "Mean"], rows)


if __name__ == "__main__":
    print_reports({"bleu": report_bleu, "searches": report_searches}, __doc__)
