"""`clir compile`. A kernel compiles for the types that it is given, so real commands are run on the demo collection."""

import io
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from itertools import product
from pathlib import Path

from clir.cli.messages import say
from clir.errors import ClirError
from clir.runtime.logs import quietly
from clir.runtime.progress import progress, showing_progress

SUMMARY = "compile everything now, as for a container image, so that no later command waits"
EXAMPLES = ("clir compile",)

_TRAIN = "train --yes --models {work}/models --langs en"
_INDEX = "index --index {work}/index --lang"
_SEARCH = "--index {work}/index --models {work}/models --lang"
_GERMAN = "de --bitext {data}/bitext.en {data}/bitext.de"
_COMMANDS = (
    f"{_TRAIN} {_GERMAN} --set lexicon.model=hmm --set lm.model=class+cache+trigger",
    f"{_TRAIN} ru --bitext {{data}}/bitext.en {{data}}/bitext.ru --dictionary {{work}}/names.tsv",
    f"{_TRAIN} zh --pairs {{work}}/zh.tsv --dictionary {{work}}/zh.tsv --set lexicon.model=ibm2",
    *(f"{_INDEX} {lang} {{data}}/docs.{lang}.jsonl" for lang in ("en", "de", "ru")),
    f"{_INDEX} zh {{work}}/zh.tsv",
    f"run {_SEARCH} en --topics {{data}}/topics.tsv --out {{work}}/run --set feedback.method=rm3",
    f"search {_SEARCH} en Mabulidor",
    f"search {_SEARCH} de Flussufer --set translation.method=nbest",
    f"search {_SEARCH} zh 河流",
    "translate --models {work}/models --lang en --to de riverbank",
    "lexicon --models {work}/models --to de --out {work}/table.tsv",
    f"{_TRAIN} {_GERMAN} --table {{work}}/table.tsv --set lexicon.agreement=false --set lm.model=morpheme+character",
    f"run {_SEARCH} en --topics {{data}}/topics.tsv --out {{work}}/run",
    f"{_TRAIN} de --add --decoder",
    "translate --models {work}/models --lang en --to de --file {data}/bitext.en -n 2",
    *(f"align --langs en {_GERMAN} --set lexicon.model={model}" for model in ("ibm1", "ibm2-table", "hmm", "ibm5")),
    "lm train {data}/bitext.en --out {work}/text.arpa",
    "lm train {data}/bitext.en --model class+cache+trigger+morpheme+character --out {work}/text.lm",
    "lm train {data}/bitext.en --model pos+hmm+interleaved+multilevel+tree --out {work}/more.lm",
    "lm mix {work}/text.arpa {work}/text.lm {work}/more.lm {work}/grammar --held-out {data}/bitext.en "
    "--out {work}/mixed.lm",
    "lm generate {work}/mixed.lm the",
    "lm reorder {work}/text.arpa river the",
    "lm compare {data}/bitext.en --test {data}/bitext.en --order 2",
    "lm stats {data}/bitext.en",
)


def add_arguments(parser: ArgumentParser) -> None:
    pass


def execute(options: Namespace) -> None:
    from clir.cli import build_parser
    from clir.experiments.demo import collection_folder, scratch_folder
    from clir.runtime.kernel_cache import is_stored
    from clir.runtime.kernels import KERNELS

    parser, _ = build_parser()
    with scratch_folder() as scratch, progress("Compiling", len(_COMMANDS)) as advance:
        _write_samples(scratch)
        with quietly(), showing_progress(False), redirect_stdout(io.StringIO()):
            for command in _COMMANDS:
                words = [word.format(work=scratch, data=collection_folder()) for word in command.split()]
                command_options = parser.parse_args(words)
                command_options.execute(command_options)
                advance(1)
            _reach_the_rest(scratch)
    if not all(map(is_stored, KERNELS)):
        raise ClirError("the compiled code could not be stored. Set NUMBA_CACHE_DIR to a folder that has room.")
    say("Every kernel is compiled and stored")


def _write_samples(work: Path) -> None:
    """Writes enough made-up names to learn their spelling from, a language with multi-word terms, and a grammar."""
    cyrillic = str.maketrans("bdklmrtaiou", "бдклмртаиоу")
    syllables = list(map("".join, product("bdklmrt", "aiou")))
    names = [f"{''.join(parts)}d" for parts in product(syllables, repeat=3)][::29]
    (work / "names.tsv").write_text("".join(f"{name}\t{name.translate(cyrillic)}\n" for name in names), "utf-8")
    (work / "zh.tsv").write_text("river\t河流\nbank\t河流的银行\n", "utf-8")
    (work / "grammar").write_text("S -> 'the' S | 'river'\n", "utf-8")


def _reach_the_rest(work: Path) -> None:
    """Calls the kernels that only a terminal or a large collection would reach."""
    import numpy as np

    from clir.auto_training import train_auto
    from clir.building import build_index
    from clir.dense.ivf import InvertedFile, cluster
    from clir.engine import Engine

    # Large enough to be kept as a segment when one of its documents changes.
    long_text = "The river bank rose. " * 2000
    documents = [{"id": number, "text": long_text, "n": number} for number in range(9)]
    build_index(documents, lang="en", index=work / "long", update=True)
    build_index([{"id": 0, "text": long_text + "Banks", "n": 0}], lang="en", index=work / "long", update=True)
    engine = Engine.open(work / "long", None, {"query.syntax": True})
    for hit in engine.search('"river bank" banks', where="n<2"):
        _ = hit.snippet

    (work / "detected").mkdir()
    (work / "detected/river.txt").write_text("The river rose over its banks in the night.", "utf-8")
    build_index(work / "detected", index=work / "named")

    for lang in "en", "de":
        texts = {number: f"Ilmach {lang} {'ha ' * number}{number}.\n" * 3 for number in range(4)}
        build_index(texts, lang=lang, index=work / "twins")
    train_auto(index=work / "twins", models=work / "mined", fetch=False)

    engine = Engine.open(work / "index", work / "models")
    engine.with_settings({"query.syntax": True}).search('"river bank"', lang="en")
    engine.suggest("the rivr bank", lang="en")
    engine.complete("the ri", lang="en")
    engine.index("en").postings("river")

    vectors = np.eye(4, dtype=np.float16)
    InvertedFile(vectors, *cluster(vectors)).nearest(np.ones(4, np.float32), 1, 1)
