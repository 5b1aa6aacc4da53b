"""Records what analysed stored text, since another stemmer or segmenter would give terms that no longer match."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from clir.errors import ClirError
from clir.logs import logger_of
from clir.storage.store import Part
from clir.text.analyser import Analyser
from clir.text.languages import SNOWBALL

log = logger_of(__name__)

# Raise this with any change to clir that gives some text other terms.
RULES_VERSION = 1

_SEGMENTERS = {"zh": ("rjieba", "opencc"), **dict.fromkeys(("ja", "km", "lo", "my", "th"), ("icu4py",))}


def analysis_facts(analysers: Iterable[Analyser]) -> dict[str, Any]:
    """For a part's manifest. The analysers share a preset."""
    versions = {analyser.lang: _installed(analyser.lang, preset := analyser.preset) for analyser in analysers}
    return {"preset": preset, "versions": versions}


def warn_if_outdated(part: Part, command: str) -> None:
    analysis = part.facts["analysis"]
    for lang, stored in analysis["versions"].items():
        if change := _difference(stored, _installed(lang, analysis["preset"])):
            log.warning(
                "%s was built with %s, and queries are analysed with %s, so some words may not match. "
                "Build it again with `%s`.",
                part.origin, *change, command,
            )  # fmt: skip


def check_alike(lang: str, part: Part, other: Part) -> None:
    if change := _difference(*(each.facts["analysis"]["versions"][lang] for each in (part, other))):
        raise ClirError(
            f"{part.origin} was built with {change[0]}, and {other.origin} with {change[1]}, "
            f"so their {lang} words may not match. Build the older one again."
        )


def _difference(versions: Mapping[str, str], others: Mapping[str, str]) -> tuple[str, str] | None:
    changed = [key for key in sorted({*versions, *others}) if versions.get(key) != others.get(key)]
    first, second = (
        " and ".join(f"the {key} {side.get(key, 'none')}" for key in changed) for side in (versions, others)
    )
    return (first, second) if changed else None


@cache
def library_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {package: version(package) for package in ("pystemmer", "rjieba", "opencc", "icu4py")}


def _installed(lang: str, preset: str) -> dict[str, str]:
    if preset != "standard":
        return {}
    found, versions = {"rules": f"version {RULES_VERSION}"}, library_versions()
    if lang in SNOWBALL and lang != "ar":
        found["stemmer"] = f"PyStemmer {versions['pystemmer']}"
    if lang in _SEGMENTERS:
        found["segmenter"] = ", ".join(f"{package} {versions[package]}" for package in _SEGMENTERS[lang])
    return found
