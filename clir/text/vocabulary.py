"""The terms of some text, each with a word to show for it."""

from dataclasses import dataclass

from clir.storage import Arrays, nest, unnest
from clir.text.strings import Strings


@dataclass(frozen=True)
class Vocabulary:
    """A term's id is its place in `terms`, which is sorted. `words` has each term's commonest written form."""

    terms: Strings
    words: Strings

    @classmethod
    def load(cls, arrays: Arrays) -> "Vocabulary":
        return cls(Strings(**unnest("terms", arrays)), Strings(**unnest("words", arrays)))

    def arrays(self) -> Arrays:
        return {**nest("terms", self.terms.arrays()), **nest("words", self.words.arrays())}

    def __len__(self) -> int:
        return len(self.terms)
