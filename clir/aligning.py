"""Links the words of sentence pairs, as `clir align` does."""

from collections.abc import Mapping, Sequence

from clir.alignment import aligner
from clir.alignment.symmetrisation import NAMES
from clir.analysis.languages import resolve_pair
from clir.errors import ClirError
from clir.formats.bitext.delimited import read_every_line
from clir.formats.given import GivenPairs, is_source, pairs_from
from clir.formats.reading.options import ReadOptions
from clir.runtime.arguments import as_text
from clir.settings import Settings, flatten


def align(
    langs: Sequence[str],
    pairs: GivenPairs,
    *,
    training: GivenPairs = (),
    symmetrise: str = "grow-diag-final-and",
    settings: Mapping[str, object] | None = None,
) -> list[list[tuple[int, int]]]:
    """Returns the links (i, j) of each pair of sentences. Tokens lie between white space, and count from 0.

    Args:
        langs: The two languages, in the order of each pair.
        pairs: (sentence, translation) pairs, or a file that has one on each line.
        training: More pairs or files, only to learn from.
        symmetrise: How to join the two directions. It may also be posterior, intersection, union, forward or reverse.
        settings: Those of `lexicon`, `analysis` and `input`. Here `lexicon.model` is hmm by default.

    Example:
        >>> pairs = [("the house", "das Haus"), ("the book", "das Buch"), ("a book", "ein Buch")]
        >>> clir.align(("en", "de"), pairs)[0]
        [(0, 0), (1, 1)]
    """
    if as_text("symmetrise", symmetrise) not in NAMES:
        raise ClirError(f"symmetrise cannot be {symmetrise!r}. Give one of {', '.join(NAMES)}.")
    parsed = Settings.parse({"lexicon.model": aligner.BEST_MODEL} | dict(flatten(settings or {})))
    both = resolve_pair(langs)
    how = ReadOptions.of(parsed, *langs)
    sentences = read_every_line(pairs, how) if is_source(pairs) else pairs_from(pairs, "pairs", how)
    bitext = aligner.Bitext.read(both, sentences, pairs_from(training, "training", how), parsed.analysis)
    return list(map(sorted, aligner.align(bitext, parsed.lexicon).symmetrised(symmetrise)))
