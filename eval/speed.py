"""Prints the tables of docs/performance.md: `python eval/speed.py DATA`, after `pip install '.[bench]'`."""

import argparse
import logging
import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmark import (
    building,
    counting,
    detecting,
    editions,
    indexing,
    languages,
    mining,
    release,
    scale,
    searching,
    serving,
    upkeep,
)
from benchmark.inputs import Inputs


def main() -> None:
    reports: dict[str, Callable[[Inputs], None]] = {
        "training": building.report_training,
        "model-4": building.report_model_4,
        "indexing": indexing.report_indexing,
        "cores": lambda inputs: indexing.report_cores(inputs, options.archive),
        "languages": lambda inputs: languages.report_languages(options.data, inputs),
        "lm": lambda inputs: building.report_language_models(inputs, options.lmplz),
        "one-language": searching.report_one_language,
        "across-languages": searching.report_across_languages,
        "questions": release.report_questions,
        "commands": release.report_commands,
        "mining": lambda inputs: mining.report_mining(inputs, options.archive),
        "editions": editions.report_growth,
        "folding": lambda inputs: editions.report_folding(inputs, options.archive),
        "counting": counting.report_counting,
        "threads": searching.report_threads,
        "start-up": searching.report_start_up,
        "detection": detecting.report_detection,
        "changes": lambda inputs: upkeep.report_changes(inputs, options.documents or inputs.documents("en", 10**6)),
        "filters": lambda inputs: upkeep.report_filters(inputs, options.documents or inputs.documents("en", 10**6)),
        "books": upkeep.report_books,
        "serving": serving.report_serving,
        "audiences": serving.report_audiences,
        "server-rate": serving.report_serving_beside_release,
        "server-languages": serving.report_memory_in_many_languages,
        "server-memory": serving.report_server_memory,
        "scale": scale.report_scale,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that docs/results.md describes")
    parser.add_argument("--work", type=Path, help="keep inputs here, and reuse any that are there")
    parser.add_argument("--only", nargs="+", choices=reports, default=reports, help="the tables to print")
    parser.add_argument("--lmplz", default="lmplz", help="the path of KenLM's program")
    parser.add_argument("--documents", type=Path, help="JSON Lines to change and filter, with the ids d0, d1 and so on")
    parser.add_argument(
        "--archive", type=Path, help="a folder to index and to mine, with documents that translate each other"
    )
    options = parser.parse_args()
    if "lm" in options.only and not shutil.which(options.lmplz):
        parser.error("lmplz is not found. Build it as docs/performance.md says, and give --lmplz.")
    logging.getLogger("clir").setLevel(logging.ERROR)
    with TemporaryDirectory() as scratch:
        inputs = Inputs(options.data, options.work or Path(scratch))
        inputs.work.mkdir(exist_ok=True)
        building.compile_kernels(inputs)
        for name in options.only:
            reports[name](inputs)


if __name__ == "__main__":
    main()
