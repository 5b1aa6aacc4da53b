"""Measures word alignment against the Hansards gold links: `python eval/alignment.py DATA`."""

import argparse
import logging
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from clir.alignment.aligner import Bitext, align
from clir.alignment.symmetrisation import NAMES
from clir.evaluation.alignment_error import score_alignments
from clir.formats.bitext import read_pairs
from clir.formats.bitext.aligned import read_aligned_files
from clir.formats.links import read_gold
from clir.formats.reading.options import ReadOptions
from clir.settings import LexiconSettings
from clir.settings.methods import ALIGNMENT_MODELS
from markdown_tables import print_table
from workbench import Workbench

EUROPARL_PAIRS = 100_000


def report_alignment(bench: Workbench) -> None:
    hansards = bench.data / "formats" / "alignments"
    how = ReadOptions(langs=("en", "fr"))
    pairs = list(read_pairs(hansards / "enfr.src-tgt", how))
    europarl = read_aligned_files(bench.data / "europarl/europarl.en.xz", bench.data / "europarl/europarl.fr.xz", how)
    bitext = Bitext.read(("en", "fr"), pairs, islice(europarl, EUROPARL_PAIRS))
    gold = read_gold(hansards / "enfr.gold", bitext.lengths)
    rows = []
    runs = [(model, 5, True) for model in ALIGNMENT_MODELS.names] + [
        (model, 2, True) for model in ("hmm", "ibm4", "ibm5")
    ]
    for model, iterations, agreement in [*runs, *((model, 5, False) for model in ("ibm1", "hmm", "ibm4"))]:
        alignments = align(bitext, LexiconSettings(model, iterations, agreement))
        rates = (score_alignments(gold, alignments.symmetrised(method)).error_rate for method in NAMES)
        rows.append([f"`{model}`", iterations, "on" if agreement else "off", *rates])
    header = ["Model", "Iterations", "Agreement", *(f"`{method}`" for method in NAMES)]
    print_table(f"Hansards with {EUROPARL_PAIRS:,} Europarl pairs, alignment error rate", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that docs/alignment.md describes")
    data = parser.parse_args().data
    logging.getLogger("clir").setLevel(logging.ERROR)
    with TemporaryDirectory() as scratch:
        report_alignment(Workbench(data, Path(scratch)))


if __name__ == "__main__":
    main()
