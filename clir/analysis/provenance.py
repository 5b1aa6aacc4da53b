"""Records what analysed stored text, since another stemmer or segmenter would give terms that no longer match."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

from clir.analysis.affixes import Affixes
from clir.analysis.analyser import Analyser, analyser_for, label_of
from clir.analysis.languages.rules import VERSION, rules_for
from clir.analysis.stem import has_lemmatiser
from clir.errors import UnfitStore
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.settings.methods import ANALYSERS, STEMMERS
from clir.storage.store import Part

log = logger_of(__name__)

_SEGMENTERS = {"zh": ("rjieba", "opencc"), **dict.fromkeys(("ja", "km", "lo", "my", "th"), ("icu4py",))}


def analysis_metadata(analysers: Sequence[Analyser]) -> dict[str, Any]:
    """Returns what a part's manifest records of its analysers, which differ only in their languages."""
    versions = {}
    affixes = {}
    for analyser in analysers:
        versions[analyser.lang] = _installed(analyser.lang, analyser.label, analyser.version, analyser.rules.lemmas)
        if analyser.affixes:
            affixes[analyser.lang] = asdict(analyser.affixes)
    metadata = {"preset": analysers[0].label, "versions": versions}
    if affixes:
        metadata["affixes"] = affixes
    return metadata


def stored_label(part: Part) -> str:
    return str(part.metadata["analysis"]["preset"])


def rules_version(part: Part) -> int:
    """Returns the version of the languages' rules that a part was built with."""
    versions_by_lang = part.metadata["analysis"]["versions"]
    versions = next(iter(versions_by_lang.values()))
    version = int(versions.get("rules", "").removeprefix("version ") or VERSION)
    if version > VERSION:
        raise UnfitStore(f"{part.origin} was built by a newer clir, with version {version} of its rules. Upgrade clir.")
    return version


def has_lemmas(part: Part, lang: str) -> bool:
    return "lemmatiser" in part.metadata["analysis"]["versions"][lang]


def gains_from_new_rules(part: Part, lang: str) -> bool:
    """Tells whether a part's words would get other terms if it were built now.

    Lemmas that cannot be had here are no reason.
    """
    lemmas = has_lemmas(part, lang)
    stored = rules_for(lang, rules_version(part), lemmas)
    latest = rules_for(lang, VERSION, lemmas or has_lemmatiser())
    return stored_label(part) == "standard" and stored != latest


def stored_analyser(lang: str, part: Part, settings: AnalysisSettings) -> Analyser:
    """Returns the analyser that a part was built with. If that was a user's own, only the settings can give it."""
    label = stored_label(part)
    stored_preset, _, stored_stemmer = label.partition("+")
    preset = settings.preset or stored_preset
    stemmer = settings.stemmer or stored_stemmer or "standard"
    check_label(label, label_of(preset, stemmer), part.origin)
    for name, methods in (preset, ANALYSERS), (stemmer, STEMMERS):
        if isinstance(name, str) and name not in methods.names:
            raise UnfitStore(
                f"{part.origin} was built with {_as_settings(label)}, and clir never imports code that an "
                "index or a model names. If you trust that code, give the same setting here."
            )
    learnt = part.metadata["analysis"].get("affixes", {}).get(lang)
    affixes = Affixes(**learnt) if learnt else None
    return analyser_for(lang, preset, stemmer, rules_version(part), affixes, has_lemmas(part, lang))


def check_label(built_with: str, wanted: str, what: str) -> None:
    """Refuses to mix analysers, whose terms would fail to match in silence."""
    if built_with != wanted:
        raise UnfitStore(
            f"{what} was built with {_as_settings(built_with)}, which does not match {_as_settings(wanted)}. "
            "Train, index and search with the same analysis."
        )


def _as_settings(label: str) -> str:
    return f"analysis.preset={label.replace('+', ' and analysis.stemmer=')}"


def warn_if_outdated(part: Part, command: str) -> None:
    analysis = part.metadata["analysis"]
    for lang, stored in analysis["versions"].items():
        installed = _installed(lang, analysis["preset"], rules_version(part), has_lemmas(part, lang))
        change = _difference(stored, installed)
        if change:
            log.warning(
                "%s was built with %s, and queries are analysed with %s, so some words may not match. "
                "Build it again with `%s`.",
                part.origin,
                *change,
                command,
            )


def check_alike(lang: str, part: Part, other: Part) -> None:
    versions = part.metadata["analysis"]["versions"][lang]
    other_versions = other.metadata["analysis"]["versions"][lang]
    change = _difference(versions, other_versions)
    if change:
        raise UnfitStore(
            f"{part.origin} was built with {change[0]}, and {other.origin} with {change[1]}, "
            f"so their {lang} words may not match. Build the older one again."
        )


def _difference(versions: Mapping[str, str], others: Mapping[str, str]) -> tuple[str, str] | None:
    """Describes each side's libraries where they differ, or returns None. Stores with different rules work together."""
    libraries = (versions.keys() & others.keys()) - {"rules"}
    changed = [key for key in sorted(libraries) if versions[key] != others[key]]
    if not changed:
        return None
    first = " and ".join(f"the {key} {versions[key]}" for key in changed)
    second = " and ".join(f"the {key} {others[key]}" for key in changed)
    return first, second


def library_versions() -> dict[str, str]:
    packages = ["pystemmer", "rjieba", "opencc", "icu4py"]
    if has_lemmatiser():
        packages.append("simplemma")
    return {package: _version_of(package) for package in packages}


@cache
def _version_of(package: str) -> str:
    from importlib.metadata import version

    return version(package)


def _installed(lang: str, label: str, version: int, lemmas: bool) -> dict[str, str]:
    if label.partition("+")[0] != "standard":
        return {}
    installed = {"rules": f"version {version}"}
    versions = library_versions()
    if isinstance(rules_for(lang).stemmer, str):
        installed["stemmer"] = f"PyStemmer {versions['pystemmer']}"
    if lemmas and "simplemma" in versions:
        installed["lemmatiser"] = f"simplemma {versions['simplemma']}"
    if lang in _SEGMENTERS:
        installed["segmenter"] = ", ".join(f"{package} {versions[package]}" for package in _SEGMENTERS[lang])
    return installed
