"""Version 1 of the languages' rules, by which the stores of release 0.1.0 are still searched and added to."""

from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clir.analysis.languages.rules import Rules


def as_of_version(version: int, lang: str, rules: "Rules") -> "Rules":
    """Returns what today's rules of a language were in this version.

    Version 1 had only Snowball's stemmers and the Arabic one, and took any 1.234 for a thousand.
    """
    if version != 1:
        return rules
    is_snowball = isinstance(rules.stemmer, str)
    return replace(
        rules,
        stemmer=rules.stemmer if is_snowball or lang == "ar" else str,
        respell=None,
        lemmas=False,
        drops_accents=rules.drops_accents if is_snowball else None,
        apostrophe="parts" if lang in ("ha", "sw") else rules.apostrophe,
        prefixes_names=False,
        joins_kana=False,
        multiword=rules.multiword if lang in ("th", "vi", "zh") else None,
        repair=None,
        decimal_mark="",
        reads_decimals=False,
        stop_pattern="",
    )
