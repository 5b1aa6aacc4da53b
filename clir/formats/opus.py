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
# The distance to another region's variant. A bare code is at 1, so this is more than a bare code on both sides.
_OTHER_VARIANT = 3
_HUGE_MB = 500


@dataclass(frozen=True)
class OpusFile:
    """Describes a zip in the Moses format. `codes` are OPUS's names for the two languages, in the order asked for."""

    url: str
    codes: tuple[str, str]
    pairs: int  # or 0, where OPUS has not counted them
    kilobytes: int
    version: str


def find_opus(corpus: str, langs: Sequence[str]) -> OpusFile:
    """Returns the corpus's best file for two languages, which are as the user named them.

    A script or a region that was named is kept to. Otherwise the latest version is taken, and then the largest file.
    """
    file = best_file(list_corpus(corpus, version="latest"), langs) or best_file(list_corpus(corpus), langs)
    codes = list(map(resolve_language, langs))
    if not file:
        others = sorted(map(str, _ask(source=codes[0], target=codes[1], corpora="True")))
        advice = did_you_mean(corpus, others) or f" For that pair it has {abridged(others, 60) or 'nothing'}."
        raise ClirError(f"OPUS has no corpus {corpus} for {'-'.join(codes)}.{advice}")
    size = f"{file.pairs:,} pairs" if file.pairs else f"{file.kilobytes:,} KB"
    log.info("OPUS has %s %s for %s, with %s", corpus, file.version, "-".join(file.codes), size)
    if _misfit(langs, file) >= _OTHER_VARIANT:
        log.warning("%s has no %s, so %s is taken", corpus, " with ".join(langs), " with ".join(file.codes))
    return file


def confirm_huge_download(files: Sequence[OpusFile]) -> None:
    """Asks before a huge download, since a corpus's name does not tell its size, which may be tens of gigabytes."""
    megabytes = sum(file.kilobytes for file in files if not is_downloaded(file.url)) * 1024 / 1e6
    if megabytes > _HUGE_MB:
        require_yes(f"this downloads {megabytes:,.0f} MB from OPUS.", "Or name a smaller corpus.")


def list_corpus(corpus: str, **release: str) -> list[Any]:
    """Returns OPUS's entries for all the pairs of a corpus.

    OPUS has many codes for one language, and can be asked only for exact ones.
    """
    return _ask(corpus=corpus, **release)


def best_file(listing: Sequence[Any], langs: Sequence[str]) -> OpusFile | None:
    """Returns the file that is nearest to the languages' variants and, of several, the latest and then the largest."""
    wanted = tuple(map(resolve_language, langs))
    try:
        files = list(_files_between(wanted, listing))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unexpected() from None

    def merit(file: OpusFile) -> tuple[int, list[int], int, int]:
        return -_misfit(langs, file), _numbers_in(file.version), file.kilobytes, file.pairs

    return max(files, key=merit, default=None)


def _files_between(langs: tuple[str, ...], listing: Sequence[Any]) -> Iterator[OpusFile]:
    """Yields the listing's files that are in these two languages, in either order."""
    for entry in listing:
        listed_codes = entry["source"], entry["target"]
        if not all(listed_codes):
            continue
        for codes in listed_codes, listed_codes[::-1]:
            entry_langs = tuple(language_or_none(standard_code(code)) for code in codes)
            if entry_langs == langs and is_url(entry["url"]):
                pairs = int(entry["alignment_pairs"] or 0)
                kilobytes = int(entry["size"] or 0)
                yield OpusFile(entry["url"], codes, pairs, kilobytes, entry["version"])


def _misfit(langs: Sequence[str], file: OpusFile) -> int:
    return sum(map(_distance, langs, file.codes))


def _distance(asked: str, code: str) -> int:
    """Returns how far a code of the same language is from the variant that was asked for, or 0 if none was."""
    from langcodes import Language, tag_is_valid

    def variant_of(name: str) -> Language:
        tag = standard_code(name)
        return Language.get(tag if tag_is_valid(tag) else "und")

    wanted = variant_of(asked)
    offered = variant_of(code)
    if not (wanted.script or wanted.territory):
        return 0
    if (offered.script or offered.territory) and offered.maximize().script != wanted.maximize().script:
        return 2 * _OTHER_VARIANT
    if offered.territory and wanted.territory:
        return 0 if offered.territory == wanted.territory else _OTHER_VARIANT
    return 0 if offered.script or offered.territory else 1


def _numbers_in(version: str) -> list[int]:
    """Returns a version's numbers in groups of up to four digits, so that `v20190709` sorts before `v2020-05-31`."""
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
