"""Links words through a third language: p(q|f) = Σ_e p(q|e) · p(e|f)."""

from clir.text.analyser import Token
from clir.translation.direct import Direct
from clir.translation.links import Linker, Links
from clir.translation.target import Target

_PIVOT_WORDS = 12
# Guessing at spellings and paraphrases is slow, so only the few words near the best one's strength get it.
_FULL_WORDS = 3
_NEAR_BEST = 0.1


class Pivot:
    def __init__(self, first: Direct, second: Linker, target: Target) -> None:
        """`first` links into the pivot language, and `second` from there into `target`."""
        self._first = first
        self._second = second
        self._target = target

    def links(self, token: Token) -> Links:
        words = self._first.links(token).surest(_PIVOT_WORDS).as_words(self._first.target.vocabulary)
        ways = []
        for rank, word in enumerate(words):
            full = (
                rank < _FULL_WORDS and word.channel * word.forward >= _NEAR_BEST * words[0].channel * words[0].forward
            )
            onward = self._second.links if full else self._second.plain_links
            ways.append(onward(word.token).scaled(word.channel, word.forward))
        # A name may be in neither table, and yet be spelled in a way that one of them can follow.
        parts = [Links.summed(ways), self._first.by_spelling(token, self._target)]
        if not self._first.sightings(token):
            parts.append(self._second.links(token))
        return Links.strongest(parts)

    plain_links = links
