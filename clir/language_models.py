"""Trains and uses language models, as `clir lm` does."""

from collections.abc import Iterable, Mapping
from itertools import islice
from os import PathLike

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.languages import resolve_language
from clir.formats.given import is_source
from clir.formats.output import check_destination
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.sentences import given_sentences, read_sentences, words_of
from clir.lm.files import SavedModel
from clir.lm.generation import Continuations, Sampling
from clir.lm.perplexity import Predictions, ScoredWord, by_sentence
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.runtime.arguments import as_path, as_text, as_texts, at_least_one
from clir.settings import Settings

GivenText = Source | Iterable[str]


class LanguageModel:
    """Gives sentences their probabilities. Get one from `train`, `load` or `Engine.language_model`.

    Example:
        >>> model = clir.LanguageModel.train(["a b", "a c"], settings={"lm.smoothing": "maximum-likelihood"})
        >>> round(10 ** model.score("a b"), 3)
        0.5
    """

    def __init__(self, saved: SavedModel) -> None:
        self._saved = saved
        self._analyser = saved.analyser

    @classmethod
    def train(
        cls, text: GivenText, *, lang: str | None = None, settings: Mapping[str, object] | None = None
    ) -> "LanguageModel":
        """Does what `clir lm train` does.

        Args:
            text: A file with a sentence on each line, or the sentences themselves in a list or an iterator.
            lang: Model this language's terms. By default, words are whatever lies between white space.
            settings: Those of `lm`, such as `lm.order` and `lm.smoothing`, and those of `input`.
        """
        parsed = Settings.parse(settings)
        analyser = analyser_for(resolve_language(lang), lemmas=False) if lang else None
        parsed.analysis.refuse_for_language_models()
        sentences = _sentences(text, analyser, parsed)
        return cls(SavedModel(train_lm(sentences, LmRecipe(parsed.lm)), analyser))

    @classmethod
    def load(cls, path: Source) -> "LanguageModel":
        """Reads an ARPA file from any toolkit, a grammar, or a file that `save` wrote."""
        as_path("path", path)
        return cls(SavedModel.read(path))

    def save(self, path: str | PathLike[str]) -> None:
        """Writes ARPA if the name ends in .arpa or .arpa.gz, and otherwise clir's binary form."""
        path = as_path("path", path)
        check_destination(path, [])
        self._saved.write(path)

    def score(self, sentence: str) -> float:
        """Returns the logarithm to base 10 of the sentence's probability, with its end mark."""
        return sum(word.log10 for word in self.score_words(sentence))

    def score_words(self, sentence: str) -> list[ScoredWord]:
        """Returns each word and the end mark, with its `log10`, its n-gram's `order`, and whether it is `oov`."""
        return next(by_sentence(self._saved.model, [words_of(as_text("sentence", sentence), self._analyser)]))

    def perplexity(self, text: GivenText) -> float:
        """Returns the perplexity for each word of a file or of some sentences. End marks and unknown words count."""
        return Predictions.of(self._saved.model, _sentences(text, self._analyser, Settings())).perplexity

    def generate(
        self, start: str = "", *, count: int = 1, max_words: int = 50, temperature: float = 1.0, seed: int = 0
    ) -> list[str]:
        """Makes up sentences.

        Args:
            start: The words that each begins with.
            count: How many to make.
            max_words: The most words to add to each.
            temperature: Below 1 is tamer, and 0 always takes the likeliest word.
            seed: Another gives other sentences.
        """
        tokens = words_of(as_text("start", start), self._analyser)
        continuations = Continuations(self._saved.model, [token.term for token in tokens])
        endless = continuations.sentences(Sampling(temperature), seed, at_least_one("max_words", max_words))
        opening = [token.word for token in tokens]
        return [" ".join([*opening, *ending]) for ending in islice(endless, at_least_one("count", count))]


def _sentences(text: GivenText, analyser: Analyser | None, settings: Settings) -> Sentences:
    if is_source(text):
        return Sentences(*read_sentences([text], analyser, ReadOptions.of(settings)))
    return Sentences(*given_sentences(as_texts("text", text), analyser))
