"""Tells pictures, sounds and films from documents, and the furniture of a web site from both."""

import mimetypes
import posixpath
import re

TYPES = "image", "audio", "video"
# Python knows some of these only from a list that the system may lack.
_BY_SUFFIX = {
    **dict.fromkeys([".webp", ".heic", ".avif", ".cr2", ".nef", ".dng", ".psd"], "image"),
    **dict.fromkeys([".m4a", ".flac", ".ogg", ".wma"], "audio"),
    **dict.fromkeys([".mkv", ".m4v", ".wmv"], "video"),
    # These are TypeScript more often than film.
    **dict.fromkeys([".ts", ".mts"], ""),
}
_FURNITURE = re.compile(r"\.(css|m?js|(css|js)\.map|ico|cur|ttf|otf|eot|woff2?)$", re.IGNORECASE)
_PLACE_OF_ICONS = re.compile(
    r"(^|/)(icons?|img|images|assets|_?static|themes?|skins?|emojis?|node_modules|[^/]+[_-](files|Dateien|fichiers))/"
    r"|(favicon|(?<![a-z])(icon|sprite|spacer|bullet)s?(?![a-z]))[^/]*$",
    re.IGNORECASE,
)
_LARGEST_ICON = 32_000


def media_type(path: str) -> str:
    """Returns `image`, `audio` or `video` for a file whose name says so, and otherwise nothing."""
    suffix = posixpath.splitext(path)[1].lower()
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    major = (mimetypes.guess_type(f"file{suffix}")[0] or "").partition("/")[0]
    return major if major in TYPES else ""


def is_furniture(path: str) -> bool:
    """Tells style sheets, scripts, fonts and files of icons, which nobody looks for by name."""
    return bool(_FURNITURE.search(path))


def is_icon(path: str, size: int) -> bool:
    """Tells a small picture that lies where web sites keep their decoration, or is named as that."""
    return size <= _LARGEST_ICON and media_type(path) == "image" and bool(_PLACE_OF_ICONS.search(path))
