"""Trains both directions of an alignment model side by side."""

from collections.abc import Callable

from clir.lexicon.ibm1 import Ibm1
from clir.progress import progress
from clir.settings import LexiconSettings
from clir.text.corpus import Corpus

MODELS = {"ibm1": Ibm1}


def train_both_ways(
    first: Corpus, second: Corpus, settings: LexiconSettings, report: Callable[[int, float, float], None]
) -> tuple[Ibm1, Ibm1]:
    """The models that generate `first` and `second`.

    `report` gets each iteration's number, and the log likelihood of each side under the tables that it began with.
    """
    with progress("Aligning words", settings.iterations) as advance:
        model = MODELS[settings.model]
        of_first, of_second = model(generated=first, given=second), model(generated=second, given=first)
        for iteration in range(1, settings.iterations + 1):
            report(iteration, of_first.weigh(), of_second.weigh())
            of_first.count(of_second if settings.agreement else None)
            of_second.count(of_first if settings.agreement else None)
            of_first.normalise()
            of_second.normalise()
            advance(1)
    return of_first, of_second
