"""Measures word alignment against the Hansards gold links."""

from itertools import islice

from clir.alignment.aligner import Bitext, align
from clir.alignment.symmetrisation import NAMES
from clir.evaluation.alignment_error import score_alignments
from clir.formats.bitext import read_pairs
from clir.formats.bitext.aligned import read_aligned_files
from clir.formats.links import read_gold
from clir.formats.reading.options import ReadOptions
from clir.settings import LexiconSettings
from clir.settings.methods import ALIGNMENT_MODELS
from eval.europarl import europarl_file
from eval.markdown_tables import print_table
from eval.workbench import Workbench

_EUROPARL_PAIRS = 100_000


def report_alignment(bench: Workbench) -> None:
    hansards = bench.data / "formats" / "alignments"
    options = ReadOptions(langs=("en", "fr"))
    pairs = list(read_pairs(hansards / "enfr.src-tgt", options))
    europarl = read_aligned_files(europarl_file(bench.data, "en"), europarl_file(bench.data, "fr"), options)
    bitext = Bitext.read(("en", "fr"), pairs, islice(europarl, _EUROPARL_PAIRS))
    gold = read_gold(hansards / "enfr.gold", bitext.lengths)

    # Each training has a model, a number of iterations, and whether the two directions are made to agree.
    trainings = [(model, 5, True) for model in ALIGNMENT_MODELS.names]
    trainings += [(model, 2, True) for model in ("hmm", "ibm4", "ibm5")]
    trainings += [(model, 5, False) for model in ("ibm1", "hmm", "ibm4")]
    rows = []
    for model, iterations, agreement in trainings:
        alignments = align(bitext, LexiconSettings(model, iterations, agreement))
        rates = [score_alignments(gold, alignments.symmetrised(method)).error_rate for method in NAMES]
        rows.append([f"`{model}`", iterations, "on" if agreement else "off", *rates])
    header = ["Model", "Iterations", "Agreement", *(f"`{method}`" for method in NAMES)]
    print_table(f"Hansards with {_EUROPARL_PAIRS:,} Europarl pairs, alignment error rate", header, rows)
