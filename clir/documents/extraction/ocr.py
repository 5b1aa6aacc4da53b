"""Reads the text in a picture with the program Tesseract, where that is installed."""

import io
import os
import re
import shutil
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from statistics import fmean
from typing import Any

from clir.documents.extraction.kind import File
from clir.documents.extraction.pieces import Page, Skipped, unwrapped
from clir.runtime.worker import allow

_NO_TEXT = "has no text, and OCR finds none in it."
_NO_TESSERACT = "has no text, and may be a scan. Install Tesseract, with its languages, to have it read by OCR."
_NO_TIME = "is a scan that was not read in time. Raise limits.reader_seconds."

# Tesseract is stopped before its worker would be, which would cost the other pages too.
_SHARE_OF_TIME = 0.8
# Each language that is tried makes reading slower and less exact.
_MOST_LANGUAGES = 6
# Tesseract's confidence in a word is from 0 to 100. What it reads into patterns and unknown scripts stays below these.
_LEAST_LINE_CONFIDENCE = 60
_LEAST_PAGE_CONFIDENCE = 55
_FEWEST_LETTERS = 8
# Its confidence in a page's script and orientation has no upper bound.
_LEAST_LAYOUT_CONFIDENCE = 2
_CERTAIN_SCRIPT = 20
_REPORTED = re.compile(r"^([\w ]+): (\S+)", re.MULTILINE)
_COLUMNS_OF_TSV = 12
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F])
# Tesseract's names for scripts, where they are not those of Unicode's locale data.
_SCRIPTS = {
    "Han": ("Hans", "Hant", "Jpan"),
    "Japanese": ("Jpan", "Hans", "Hant"),
    "Hiragana": ("Jpan",),
    "Katakana": ("Jpan",),
    "Fraktur": ("Latn",),
    "Hangul": ("Kore",),
    "Korean": ("Kore",),
}


class Ocr:
    """Reads the pictures of one file. Each has the time that a file has, so that a long scan is read whole."""

    def __init__(self, file: File) -> None:
        self._seconds = file.how.limits.reader_seconds
        self._deadline = 0.0
        self._langs = file.how.langs
        self._program = shutil.which("tesseract")

    def read(self, draw: Callable[[], Any]) -> Page:
        """Returns the text of a picture, or why it has none.

        `draw` returns a grey picture of Pillow's. It is called only if the picture can be read.
        """
        if not self._program or not _installed_models(self._program):
            return _stopped(_NO_TESSERACT)
        allow(self._seconds)
        self._deadline = time.monotonic() + self._seconds * _SHARE_OF_TIME
        try:
            return self._read(draw(), _installed_models(self._program))
        except subprocess.TimeoutExpired:
            return _stopped(_NO_TIME)
        finally:
            allow(self._seconds)

    def _read(self, picture: Any, installed: Sequence[str]) -> Page:
        # With little text there is no report, and the picture is taken as it is.
        report = dict(_REPORTED.findall(self._run(picture, ["--psm", "0"]).stdout.decode(errors="replace")))
        if float(report.get("Orientation confidence", 0)) >= _LEAST_LAYOUT_CONFIDENCE:
            picture = picture.rotate(-int(report["Rotate"]), expand=True)
        confidence = float(report.get("Script confidence", 0))
        models = models_of_languages(installed, self._langs)
        fitting = models_of_script(models, installed, report.get("Script", "Latin"))
        if not fitting and confidence >= _CERTAIN_SCRIPT:
            return _stopped(f"is a scan in the script {report['Script']}. Install Tesseract's data for its language.")
        if fitting and (confidence >= _LEAST_LAYOUT_CONFIDENCE or len(models) > _MOST_LANGUAGES):
            models = fitting

        options = ["-l", "+".join(models[: _MOST_LANGUAGES + 1]), "-c", "preserve_interword_spaces=1"]
        run = self._run(picture, [*options, "-c", "tessedit_create_tsv=1", "-c", "tessedit_create_txt=1"])
        if run.returncode:
            cause = run.stderr.decode(errors="replace").strip().rpartition("\n")[2][:100]
            return _stopped(f"is a scan that Tesseract failed on ({cause}). Check its installation.")
        text = confident_text(run.stdout.decode(errors="replace"))
        return Page(text, is_from_ocr=True) if text else Page("", Skipped("", _NO_TEXT, "empty"))

    def _run(self, picture: Any, options: list[str]) -> "subprocess.CompletedProcess[bytes]":
        assert self._program
        # Tesseract never sees the file itself. It would take one that it does not know for a list of paths and URLs.
        pixels = io.BytesIO()
        picture.save(pixels, "PPM")
        return subprocess.run(
            [self._program, "stdin", "stdout", *options],
            input=pixels.getvalue(),
            capture_output=True,
            check=False,
            timeout=max(self._deadline - time.monotonic(), 0),
            # The other cores are busy with other files.
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},
        )


def models_of_languages(installed: Sequence[str], langs: Sequence[str]) -> list[str]:
    """Chooses the models of the languages that the user named, or else of all languages. English comes last."""
    models = sorted((model for model in installed if model.islower()), key=lambda model: model == "eng")
    named = [model for model in models if _language(model).language in langs]
    if named:
        return list(dict.fromkeys(named + [model for model in models if model == "eng"]))
    return models or list(installed)


def models_of_script(models: Sequence[str], installed: Sequence[str], script: str) -> list[str]:
    """Narrows the models down to those of one script, with English for the names and terms that any text has.

    Where they are too many, the script's own model is taken, or else those of the most widely written languages.
    """
    codes = _SCRIPTS.get(script, ())
    fitting = [model for model in models if _language(model).script in codes or _script_name(model) == script]
    general = [model for model in installed if model.rpartition("/")[2] == script]
    if general and not 0 < len(fitting) <= _MOST_LANGUAGES:
        return general[:1]
    if len(fitting) > _MOST_LANGUAGES:
        fitting = sorted(fitting, key=_writers, reverse=True)[:_MOST_LANGUAGES]
    if fitting and "eng" in models and "eng" not in fitting:
        fitting.append("eng")
    return fitting


def confident_text(output: str) -> str:
    """Keeps the lines that Tesseract is sure of. Its output is a table of the words, and then the text itself."""
    confidences: dict[tuple[str, ...], list[float]] = defaultdict(list)
    lines = []
    for row in output.split("\n"):
        cells = row.split("\t")
        if len(cells) != _COLUMNS_OF_TSV:
            lines.append(" ".join(row.translate(_DIRECTION_MARKS).split()))
        elif cells[0] == "5" and cells[-1].strip():
            block_paragraph_line = tuple(cells[2:5])
            confidences[block_paragraph_line] += [float(cells[-2])] * len(cells[-1])
    of_all_letters = [confidence for of_line in confidences.values() for confidence in of_line]
    if not of_all_letters or fmean(of_all_letters) < _LEAST_PAGE_CONFIDENCE:
        return ""
    scored = zip(filter(None, lines), confidences.values(), strict=False)
    text = "\n".join(line for line, of_line in scored if fmean(of_line) >= _LEAST_LINE_CONFIDENCE)
    return unwrapped(text) if sum(map(str.isalnum, text)) >= _FEWEST_LETTERS else ""


def _stopped(reason: str) -> Page:
    return Page("", Skipped("", reason, "stopped"))


@cache
def _installed_models(program: str) -> list[str]:
    listing = subprocess.run([program, "--list-langs"], capture_output=True, check=False, stdin=subprocess.DEVNULL)
    # The first line is a heading. The two that are left out are for orientation and for equations.
    names = listing.stdout.decode(errors="replace").splitlines()[1:]
    return [name for name in names if name not in ("osd", "equ")]


@cache
def _language(model: str) -> Any:
    """Returns the language of one of Tesseract's models.

    Tesseract's names are those of ISO 639-2, with endings such as in `chi_sim` and `jpn_vert`.
    """
    from langcodes import Language, tag_is_valid

    tag = {"chi_tra": "zh-Hant"}.get(model[:7], model[:3])
    return Language.get(tag if tag_is_valid(tag) else "und").maximize()


def _script_name(model: str) -> str:
    from babel import Locale

    return str(Locale("en").scripts.get(_language(model).script))


def _writers(model: str) -> int:
    from langcodes import Language

    return int(Language.get(_language(model).language).writing_population())
