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
        """Returns the id of a token's word, where `opens` tells that it begins a sentence.

        A word that was never seen is read as the commonest with its stem. If there is none, the id is -1.
        """
        for form in token, token.lower():
            word = self.words.find(form)
            if word >= 0:
                return int(self.openers[word]) if opens else word
        stem = self.stems.terms.find(stem_of(token, analyser))
        if stem < 0 or token[0].isdigit():
            return -1
        return self.words.find(self.stems.words[stem])
