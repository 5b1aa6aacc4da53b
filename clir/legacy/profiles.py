"""Makes a language's profile for a pair of format 1 or 2, which stores none."""

from clir.analysis.profiles import Profile, WordCounts
from clir.storage.store import Part


def pair_profile(pair: Part, lang: str) -> Profile:
    """Returns the stored profile or, if there is none, the one that training would have stored."""
    if f"{lang}.profile.length" in pair.arrays:
        return Profile.load(pair.arrays, f"{lang}.profile")
    return Profile.of(WordCounts.load(pair.arrays, f"{lang}."))
