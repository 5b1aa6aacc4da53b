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
    """For a part's manifest. The analysers differ only in their languages."""
    versions = {each.lang: _installed(each.lang, each.label, each.version, each.rules.lemmas) for each in analysers}
    learnt = {each.lang: asdict(each.affixes) for each in analysers if each.affixes}
    return {"preset": analysers[0].label, "versions": versions} | ({"affixes": learnt} if learnt else {})


def stored_label(part: Part) -> str:
    return str(part.metadata["analysis"]["preset"])


def rules_version(part: Part) -> int:
    """That of the languages' rules which it was built with."""
    named = (
        versions.get("rules", "").removeprefix("version ")
        for versions in part.metadata["analysis"]["versions"].values()
    )
    version = int(next(named) or VERSION)
    if version > VERSION:
        raise UnfitStore(f"{part.origin} was built by a newer clir, with version {version} of its rules. Upgrade clir.")
    return version


def has_lemmas(part: Part, lang: str) -> bool:
    return "lemmatiser" in part.metadata["analysis"]["versions"][lang]


def gains_from_new_rules(part: Part, lang: str) -> bool:
    """Whether its words would get other terms if it were built now. Lemmas that cannot be had here are no reason."""
    lemmas = has_lemmas(part, lang)
    stored = rules_for(lang, rules_version(part), lemmas)
    latest = rules_for(lang, VERSION, lemmas or has_lemmatiser())
    return stored_label(part) == "standard" and stored != latest


def stored_analyser(lang: str, part: Part, given: AnalysisSettings) -> Analyser:
    """The one that a part was built with. If that was a user's own, only the settings can give it."""
    preset, _, stemmer = stored_label(part).partition("+")
    chosen = given.preset or preset, given.stemmer or stemmer or "standard"
    check_label(stored_label(part), label_of(*chosen), part.origin)
    if any(
        isinstance(name, str) and name not in kind.names
        for name, kind in zip(chosen, (ANALYSERS, STEMMERS), strict=True)
    ):
        raise UnfitStore(
            f"{part.origin} was built with {_as_settings(stored_label(part))}, and clir never imports code that an "
            "index or a model names. If you trust that code, give the same setting here."
        )
    learnt = part.metadata["analysis"].get("affixes", {}).get(lang)
    return analyser_for(
        lang, *chosen, rules_version(part), Affixes(**learnt) if learnt else None, has_lemmas(part, lang)
    )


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
        change = _difference(stored, _installed(lang, analysis["preset"], rules_version(part), has_lemmas(part, lang)))
        if change:
            log.warning(
                "%s was built with %s, and queries are analysed with %s, so some words may not match. "
                "Build it again with `%s`.",
                part.origin, *change, command,
            )  # fmt: skip


def check_alike(lang: str, part: Part, other: Part) -> None:
    change = _difference(*(each.metadata["analysis"]["versions"][lang] for each in (part, other)))
    if change:
        raise UnfitStore(
            f"{part.origin} was built with {change[0]}, and {other.origin} with {change[1]}, "
            f"so their {lang} words may not match. Build the older one again."
        )


def _difference(versions: Mapping[str, str], others: Mapping[str, str]) -> tuple[str, str] | None:
    """In the libraries. Stores with different rules work together."""
    changed = [
        key for key in sorted(versions.keys() & others.keys() - {"rules"}) if versions.get(key) != others.get(key)
    ]
    first, second = (" and ".join(f"the {key} {side[key]}" for key in changed) for side in (versions, others))
    return (first, second) if changed else None


def library_versions() -> dict[str, str]:
    packages = "pystemmer", "rjieba", "opencc", "icu4py", *["simplemma"] * has_lemmatiser()
    return {package: _version_of(package) for package in packages}


@cache
def _version_of(package: str) -> str:
    from importlib.metadata import version

    return version(package)


def _installed(lang: str, label: str, version: int, lemmas: bool) -> dict[str, str]:
    if label.partition("+")[0] != "standard":
        return {}
    found = {"rules": f"version {version}"}
    versions = library_versions()
    if isinstance(rules_for(lang).stemmer, str):
        found["stemmer"] = f"PyStemmer {versions['pystemmer']}"
    if lemmas and "simplemma" in versions:
        found["lemmatiser"] = f"simplemma {versions['simplemma']}"
    if lang in _SEGMENTERS:
        found["segmenter"] = ", ".join(f"{package} {versions[package]}" for package in _SEGMENTERS[lang])
    return found
