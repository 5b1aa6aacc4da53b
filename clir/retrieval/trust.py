"""Says how far each row of a lattice can be trusted to mean its word.

Ranking gains from faint translations, but a document that has only those does not hold the word.
"""

import numpy as np

from clir.runtime.arrays import Floats, Ints
from clir.runtime.kernels import leaf_kernel
from clir.translation.provenance import Source
from clir.translation.rows import Rows

# A document holds a word if it has a term that is trusted so far.
TRUSTED = 0.5

# A guess is right less often than a table's entry of the same weight. A user's own sources count as tables.
_RELIABILITIES = np.ones(256)
_RELIABILITIES[[Source.VARIANT, Source.PART, Source.PARAPHRASE]] = 0.3
_LAST_CERTAIN_SOURCE = int(Source.GLOSSARY)
# p(term | word) is shared among a word's synonyms, so it counts for more than p(word | term).
_FOR_FORWARD = 1.25
# If the documents have less of a word's translations than this, by p(term | word), what they do have is likely noise.
_LEAST_PRESENT = 0.2
# A row is wholly trusted from this strength, plus a share of that of its word's usual row.
_SURE = 0.19
_SHARE_OF_USUAL = 0.46
# Below this share of that, it is not trusted at all.
_FAINT = 0.26


def trust_in(rows: Rows, document_frequencies: Ints) -> Floats:
    """Returns a figure from 0 to 1 for each row. `document_frequencies` are those of the rows' terms."""
    trust = np.empty(len(rows.terms))
    _fill_trust(rows, document_frequencies, _RELIABILITIES, trust)
    return trust


@leaf_kernel
def _fill_trust(rows: Rows, document_frequencies: Ints, reliabilities: Floats, trust: Floats) -> None:
    """Fills `trust` with a figure from 0 to 1 for each row.

    A row's strength s is the greater of its two weights, times its source's reliability and any doubt of its word.

    The strength of a word's usual row is the mean of s, weighed by s² · df. So a sure translation that few documents
    have does not set the standard for the one that they mostly use.
    """
    for word in range(len(rows.offsets) - 1):
        own_rows = range(rows.offsets[word], rows.offsets[word + 1])
        present = 0.0
        for row in own_rows:
            present += rows.forward[row]
        belief = min(present / _LEAST_PRESENT, 1.0)

        mass = 1e-12
        weighed_strengths = 0.0
        for row in own_rows:
            weight = max(rows.channel[row], _FOR_FORWARD * min(rows.forward[row], 1.0))
            strength = weight * reliabilities[rows.sources[row]] * belief
            mass += strength**2 * document_frequencies[row]
            weighed_strengths += strength**3 * document_frequencies[row]
            trust[row] = strength
        sure = _SURE + _SHARE_OF_USUAL * weighed_strengths / mass
        for row in own_rows:
            if rows.sources[row] <= _LAST_CERTAIN_SOURCE:
                trust[row] = 1.0
            else:
                trust[row] = min(max((trust[row] / sure - _FAINT) / (1 - _FAINT), 0.0), 1.0)
