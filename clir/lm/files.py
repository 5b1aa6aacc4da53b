"""Language models as single files: ARPA, a grammar, or clir's own form, which is mapped rather than read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.provenance import analysis_metadata, stored_analyser, warn_if_outdated
from clir.errors import ClirError
from clir.formats.arpa.reading import read_arpa
from clir.formats.grammar import is_grammar, read_grammar
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.sources import STDIN, Source, local_file
from clir.lm.arpa import from_arpa, save_arpa
from clir.lm.interface import TrainedModel
from clir.lm.models import load_model, stored_arrays
from clir.lm.models.grammar import GrammarModel
from clir.lm.models.ngram import NgramModel
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.storage.model_file import is_model_file, open_model_file, write_model_file

log = logger_of(__name__)


@dataclass(frozen=True)
class SavedModel:
    model: TrainedModel
    analyser: Analyser | None  # whose terms it is over; None if it is over words as they were written

    @property
    def lang(self) -> str | None:
        return self.analyser.lang if self.analyser else None

    @classmethod
    def read(cls, source: Source, how: ReadOptions = PLAINLY) -> "SavedModel":
        """Reads a model, whose form is told from its content."""
        if str(source) != STDIN:
            path = local_file(source)
            if is_model_file(path):
                return cls._read_binary(path)
        models = [cls._read_text(file) for file in read_files(source, how)]
        if len(models) != 1:
            raise ClirError(f"{source} holds {len(models)} files. Give one ARPA file, or one grammar.")
        return models[0]

    @classmethod
    def _read_binary(cls, path: Path) -> "SavedModel":
        part = open_model_file(path)
        lang = part.metadata["lang"]
        if not lang:
            return cls(load_model(part.arrays), None)
        warn_if_outdated(part, "clir lm train")
        return cls(load_model(part.arrays), stored_analyser(lang, part, AnalysisSettings()))

    @classmethod
    def _read_text(cls, file: TextFile) -> "SavedModel":
        if is_grammar(file):
            return cls(GrammarModel.of(read_grammar(file)), None)
        arpa = read_arpa(file)
        model = from_arpa(arpa)
        analyser = analyser_for(arpa.lang, version=arpa.rules, lemmas=False) if arpa.lang else None
        return cls(model, analyser)

    def write(self, path: Path) -> None:
        """Writes the model, in the form that the file's name asks for."""
        model = self.model
        analyser = self.analyser
        if analyser and (analyser.label != "standard" or analyser.affixes or analyser.rules.lemmas):
            raise ClirError("this model's terms are those of its pair alone, so no file could say what they are.")
        if not names_arpa(path):
            metadata: dict[str, object] = {"lang": self.lang}
            if analyser:
                metadata["analysis"] = analysis_metadata([analyser])
            write_model_file(path, stored_arrays(model), metadata)
            return
        has_fillers = isinstance(model, NgramModel) and len(model.ngrams.trie.fillers) > 0
        check_form(path, [model.kind], has_fillers)
        assert isinstance(model, NgramModel)
        if np.isneginf(model.ngrams.backoffs).any() or np.count_nonzero(np.isneginf(model.ngrams.logs)) > 1:
            log.warning("ARPA cannot express a probability of zero exactly, so %s has 10^-99 for it", path)
        save_arpa(path, model, self.analyser)


def names_arpa(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(".arpa")


def check_form(path: Path, kinds: Sequence[str], has_fillers: bool) -> None:
    """Refuses a name that the model cannot be written under."""
    if names_arpa(path) and (has_fillers or list(kinds) != [NgramModel.kind]):
        what = "fillers" if has_fillers else f"a {'+'.join(kinds)} model"
        raise ClirError(f"ARPA cannot express {what}. Give --out a name that does not end in .arpa, as in model.lm.")
    suffix = path.suffix.lower()
    if suffix in (".bz2", ".xz", ".zst", ".zip") or (suffix == ".gz" and not names_arpa(path)):
        raise ClirError(f"{path} would not be compressed as its name says. Name it as in model.arpa.gz, or model.lm.")
