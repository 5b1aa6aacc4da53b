"""What the decoder knows of each language of a pair."""

from dataclasses import dataclass

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.lm.ngrams import Ngrams
from clir.pairs.decoding.corpus import AlignedText
from clir.pairs.decoding.tokens import stem_of
from clir.runtime.arrays import Ints
from clir.storage.arrays import Arrays, nest, unnest


@dataclass(frozen=True)
class DecoderSide:
    words: Strings  # as written, and sorted
    openers: Ints  # for each, the word that it is taken for at the start of a sentence
    stems: Vocabulary
    text: AlignedText
    lm: Ngrams

    @classmethod
    def load(cls, arrays: Arrays) -> "DecoderSide":
        return cls(
            Strings(**unnest("words", arrays)),
            arrays["openers"],
            Vocabulary.load(arrays, "stems."),
            AlignedText(**unnest("text", arrays)),
            Ngrams.load(unnest("lm", arrays)),
        )

    def arrays(self) -> Arrays:
        return {
            "openers": self.openers,
            **nest("words", self.words.arrays()),
            **nest("stems", self.stems.arrays()),
            **nest("text", self.text._asdict()),
            **nest("lm", self.lm.arrays()),
        }

    def id_of(self, token: str, analyser: Analyser, opens: bool) -> int:
        """A word that was never seen is read as the commonest with its stem. -1 if there is none."""
        for form in token, token.lower():
            found = self.words.find(form)
            if found >= 0:
                return int(self.openers[found]) if opens else found
        stem = self.stems.terms.find(stem_of(token, analyser))
        return self.words.find(self.stems.words[stem]) if stem >= 0 and not token[0].isdigit() else -1
