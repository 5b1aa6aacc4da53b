"""Finds input: a path, standard input, or a URL that is downloaded once and then read from the cache."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from clir.errors import ClirError
from clir.runtime.logs import logger_of, muting
from clir.runtime.progress import progress

log = logger_of(__name__)

Source = str | os.PathLike[str]

STDIN = "-"
DATASET_PREFIX = "irds:"
TIMEOUT_SECONDS = 30

_URL = re.compile(r"https?://", re.IGNORECASE)
_CHECKSUM = re.compile(r"(md5|sha1|sha256|sha512)=([0-9a-f]+)")


def is_url(source: Source) -> bool:
    return bool(_URL.match(str(source)))


def is_dataset(source: Source) -> bool:
    """Tells whether a source names a dataset of ir-datasets."""
    return str(source).startswith(DATASET_PREFIX)


def check_readable(sources: Iterable[Source]) -> None:
    """Refuses any source that cannot be read. Call it before long work, so that a slip in a name does not cost it."""
    named = list(sources)
    if list(map(str, named)).count(STDIN) > 1:
        raise ClirError("standard input (-) is named twice, and can be read once. Give a file for one of them.")
    for source in named:
        if not is_dataset(source) and str(source) != STDIN:
            local_file(source)


def local_file(source: Source) -> Path:
    if is_url(source):
        return _fetched(str(source))
    if is_dataset(source):
        raise ClirError(f"{source} names a dataset, which gives only documents, topics and judgments. Give a file.")
    path = Path(source)
    if not str(source):
        raise ClirError("the name of a file is empty. Give a path.")
    if not path.exists():
        raise ClirError(f"{path} does not exist. Check the path.")
    if not os.access(path, os.R_OK):
        raise ClirError(f"{path} cannot be read. Check its permissions.")
    return path


def on_disk(source: Source) -> Path | None:
    """Returns the folder or the file that a source names, or None for a download, a dataset or a stream."""
    if is_url(source) or is_dataset(source) or str(source) == STDIN:
        return None
    path = local_file(source)
    return path if path.is_dir() or path.is_file() else None


def request(url: str, **parameters: str) -> Any:
    """Sends a GET request, and returns the response before its body has been read."""
    import requests

    try:
        # Compression on the way would hide the file's size, and undo that of a .gz before its checksum is taken.
        headers = {"Accept-Encoding": "identity"}
        response = requests.get(url, parameters, headers=headers, stream=True, timeout=TIMEOUT_SECONDS)
    except requests.Timeout:
        raise ClirError(f"{url} did not answer in {TIMEOUT_SECONDS} seconds. Try again later.") from None
    except requests.RequestException as error:
        raise ClirError(f"{url} cannot be reached ({type(error).__name__}). Check it, and the network.") from None
    if not response.ok:
        response.close()
        raise ClirError(f"{url} answered {response.status_code} {response.reason}. Check the address.")
    return response


def cache_folder() -> Path:
    """Returns the folder for what can be fetched or made again."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("CLIR_CACHE") or user_cache_path("clir")).expanduser()


def is_downloaded(url: str) -> bool:
    return _cached_copy(url).exists()


def forget_download(source: Source) -> None:
    """Has the next use of a URL download it again. One with a checksum names a content that cannot change."""
    if is_url(source) and "#" not in str(source):
        _cached_copy(str(source)).unlink(missing_ok=True)


def _cached_copy(url: str) -> Path:
    from pooch.utils import unique_file_name

    return cache_folder() / str(unique_file_name(url))


def _fetched(source: str) -> Path:
    import pooch

    url, _, fragment = source.partition("#")
    checksum = _CHECKSUM.fullmatch(fragment.lower())
    if fragment and not checksum:
        raise ClirError(f"{url} ends in #{fragment}, which is no checksum. Write it as in #sha256=9f86d0...")
    try:
        with muting(pooch.get_logger()):
            expected = checksum and ":".join(checksum.groups())
            return Path(pooch.retrieve(url, expected, path=cache_folder(), downloader=_download))
    except ValueError as error:
        actual = re.search(r"got ([0-9a-f]+)", str(error))
        if not actual:
            raise
        raise ClirError(
            f"{url} has the checksum {actual[1]}, not {fragment}. The file has changed, or the checksum is another's."
        ) from None


def _download(url: str, draft: str, _pooch: object) -> None:
    """Downloads a URL into a draft, which Pooch moves into the cache only if this returns."""
    import requests

    log.info("downloading %s", url)
    with request(url) as response, Path(draft).open("wb") as file:
        size = response.headers.get("Content-Length", "")
        with progress("Downloading bytes", int(size) if size.isdecimal() else None) as advance:
            try:
                for chunk in response.iter_content(1 << 16):
                    advance(file.write(chunk))
            except requests.RequestException:
                raise ClirError(f"{url} stalled or broke off after {file.tell():,} bytes. Try again.") from None
