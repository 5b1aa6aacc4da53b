"""Trains, indexes and prints the tables of docs/results.md: `python eval/effectiveness.py DATA`."""

import argparse
import logging
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from clir.merge.merger import METHODS
from clir.retrieval.models import MODELS
from markdown_tables import print_table
from training_cost import report_training_cost
from trec_eval_agreement import report_trec_eval_agreement
from workbench import LANGS, Workbench

MAIN_LANGS = LANGS[:6]


def report_translation(bench: Workbench) -> None:
    rows, means = [], {}
    for method, rerank in [(method, rerank) for method in ("psq", "nbest", "best") for rerank in ("true", "false")]:
        scores = [bench.xquad(lang, f"translation.method={method} translation.rerank={rerank}").all for lang in LANGS]
        means[method, rerank] = mean(scores[: len(MAIN_LANGS)])
        rows.append([f"`{method}`", "on" if rerank == "true" else "off", *scores, means[method, rerank], mean(scores)])
    scores = [bench.xquad(lang, "translation.method=none").all for lang in LANGS]
    rows.append(["`none`", "", *scores, mean(scores[: len(MAIN_LANGS)]), mean(scores)])
    scores = [bench.xquad(lang, query_lang=lang).all for lang in LANGS]
    rows.append(["native topics", "", *scores, mean(scores[: len(MAIN_LANGS)]), mean(scores)])
    print_table("XQuAD, English topics, MAP", ["Translation", "Reranker", *LANGS, "First six", "All ten"], rows)
    gains = [[f"`{m}`", f"{means[m, 'true'] - means[m, 'false']:+.4f}"] for m in ("psq", "nbest", "best")]
    print_table("Reranker on minus off, first six languages", ["Translation", "MAP"], gains)


def report_merging(bench: Workbench) -> None:
    rows = []
    for method in METHODS:
        mixed, every = (bench.merged(name, f"merge.method={method}") for name in ("xquad-mixed", "xquad-r"))
        rows.append([f"`{method}`", mixed.all, mixed.ndcg, every.all, every.ndcg])
    print_table("Merging, English topics", ["Method", "xquad-mixed MAP", "nDCG", "xquad-r MAP", "nDCG"], rows)


def report_monolingual(bench: Workbench) -> None:
    names = ("cacm", "vaswani", "cranfield")
    rows = [
        [f"`{model}`", *(f"{bench.english(name, f'retrieval.model={model}'):.4f}" for name in names)]
        for model in MODELS
    ]
    print_table("English collections, MAP", ["Model", *names], rows)


REPORTS = {
    "translation": report_translation,
    "merging": report_merging,
    "monolingual": report_monolingual,
    "trec_eval": report_trec_eval_agreement,
    "training": report_training_cost,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that docs/results.md describes")
    parser.add_argument("--work", type=Path, help="keep models and indexes here, and reuse any that are there")
    parser.add_argument("--only", nargs="+", choices=REPORTS, default=REPORTS, help="the tables to print")
    options = parser.parse_args()
    logging.getLogger("clir").setLevel(logging.ERROR)
    with TemporaryDirectory() as scratch:
        bench = Workbench(options.data, options.work or Path(scratch))
        for name in options.only:
            REPORTS[name](bench)


if __name__ == "__main__":
    main()
