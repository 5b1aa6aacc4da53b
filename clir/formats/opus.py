"""Finds and reads the parallel corpora of OPUS (Tiedemann, 2012), through the API that opustools uses."""

import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError, abridged, did_you_mean
from clir.formats.bitext import read_pairs
from clir.formats.bitext.aligned import standard_code
from clir.formats.bitext.sides import Pair
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import is_downloaded, is_url, local_file, request
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_API = "https://opus.nlpl.eu/opusapi"
# Further than a bare code is, on both sides.
_OTHER_VARIANT = 3
_HUGE_MB = 500


@dataclass(frozen=True)
class OpusFile:
    """A zip in the Moses format. `codes` are OPUS's names for the two languages, in the order that was asked for."""

    url: str
    codes: tuple[str, str]
    pairs: int  # or 0, where OPUS has not counted them
    kilobytes: int
    version: str


def find_opus(corpus: str, langs: Sequence[str]) -> OpusFile:
    """`langs` are as the user named them. A script or a region that was named is kept to; otherwise size decides."""
    found = best_file(list_corpus(corpus, version="latest"), langs) or best_file(list_corpus(corpus), langs)
    codes = list(map(resolve_language, langs))
    if not found:
        others = sorted(map(str, _ask(source=codes[0], target=codes[1], corpora="True")))
        advice = did_you_mean(corpus, others) or f" For that pair it has {abridged(others, 60) or 'nothing'}."
        raise ClirError(f"OPUS has no corpus {corpus} for {'-'.join(codes)}.{advice}")
    size = f"{found.pairs:,} pairs" if found.pairs else f"{found.kilobytes:,} KB"
    log.info("OPUS has %s %s for %s, with %s", corpus, found.version, "-".join(found.codes), size)
    if _misfit(langs, found) >= _OTHER_VARIANT:
        log.warning("%s has no %s, so %s is taken", corpus, " with ".join(langs), " with ".join(found.codes))
    return found


def confirm_huge_download(files: Sequence[OpusFile]) -> None:
    """A corpus's name does not tell its size, and the largest have tens of gigabytes."""
    megabytes = sum(file.kilobytes for file in files if not is_downloaded(file.url)) * 1024 / 1e6
    if megabytes > _HUGE_MB:
        require_yes(f"this downloads {megabytes:,.0f} MB from OPUS.", "Or name a smaller corpus.")


def list_corpus(corpus: str, **release: str) -> list[Any]:
    """All its pairs, since OPUS has many codes for one language and can be asked only for exact ones."""
    return _ask(corpus=corpus, **release)


def best_file(listing: Sequence[Any], langs: Sequence[str]) -> OpusFile | None:
    wanted = tuple(map(resolve_language, langs))
    try:
        files = [
            OpusFile(entry["url"], codes, int(entry["alignment_pairs"] or 0), int(entry["size"] or 0), entry["version"])
            for entry in listing
            for codes in ((entry["source"], entry["target"]), (entry["target"], entry["source"]))
            if all(codes) and tuple(map(language_or_none, map(standard_code, codes))) == wanted and is_url(entry["url"])
        ]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unexpected() from None
    return max(files, key=lambda f: (-_misfit(langs, f), _numbers_in(f.version), f.kilobytes, f.pairs), default=None)


def _misfit(langs: Sequence[str], file: OpusFile) -> int:
    return sum(map(_distance, langs, file.codes))


def _distance(asked: str, code: str) -> int:
    """From the variant that was asked for, if any, to that of a code of the same language."""
    from langcodes import Language, tag_is_valid

    wanted, held = (Language.get(tag if tag_is_valid(tag) else "und") for tag in map(standard_code, (asked, code)))
    if not (wanted.script or wanted.territory):
        return 0
    if (held.script or held.territory) and held.maximize().script != wanted.maximize().script:
        return 2 * _OTHER_VARIANT
    if held.territory and wanted.territory:
        return 0 if held.territory == wanted.territory else _OTHER_VARIANT
    return 0 if held.script or held.territory else 1


def _numbers_in(version: str) -> list[int]:
    """`v20190709` comes before `v2020-05-31`."""
    return [int(number) for number in re.findall(r"\d{1,4}", str(version))]


def read_opus(file: OpusFile, how: ReadOptions) -> Iterator[Pair]:
    path = local_file(file.url)
    if not zipfile.is_zipfile(path):
        path.unlink()
        raise ClirError(f"{file.url} is not a whole zip of the Moses format. Try again.")
    yield from read_pairs(path, how.for_other_files())


def _api() -> str:
    return os.environ.get("CLIR_OPUS_API") or _API


def _ask(**parameters: str) -> list[Any]:
    with request(_api(), preprocessing="moses", **parameters) as response:
        try:
            return list(response.json()["corpora"])
        except (OSError, ValueError, KeyError, TypeError):
            raise _unexpected() from None


def _unexpected() -> ClirError:
    return ClirError(f"{_api()} gave no list of corpora. Download the Moses files yourself, and give --bitext.")
