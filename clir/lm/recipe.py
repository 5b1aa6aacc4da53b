"""All that shapes a language model, apart from its text."""

from dataclasses import dataclass

from clir.analysis.vocabulary import Vocabulary
from clir.lm.text import Sentences
from clir.settings import LmSettings


@dataclass(frozen=True)
class LmRecipe:
    settings: LmSettings
    vocabulary: Vocabulary | None = None  # fixed, in place of the text's
    fillers: tuple[str, ...] = ()  # terms
    held_out: Sentences | None = None  # in place of a part of the text

    def closed(self, text: Sentences) -> Sentences:
        """Returns the text in the model's vocabulary."""
        return text.within(self.vocabulary or text.words_seen_over(self.settings.unk_count))

    def fitting(self, text: Sentences) -> tuple[Sentences, Sentences] | None:
        """Returns a text to count and another to fit weights on, in one vocabulary, or None if none can be spared."""
        if self.held_out:
            return text, self.held_out.within(text.vocabulary)
        return text.split()
