"""Model 4 places a word's first token relative to the centre of the previous word's, and each other after the last.

It is deficient, since a place may be taken or lie outside the sentence.
"""

from clir.alignment.fertility.places import Distortion, Placing, centre_and_fertility
from clir.runtime.kernels import leaf_kernel


@leaf_kernel
def place(distortion: Distortion, placing: Placing) -> None:
    """Sets each token's cell and factor, by its distance from the place that it is measured from.

    The table's rows are d₁(· | class of the previous word, class of the token), and last d(· | class of the token).
    Before the first word, the class is the last one and the centre is −1.
    """
    heads, nexts, _, cells, factors = placing
    class_count = distortion.class_count
    reach = distortion.reach
    centre = -1
    previous_class = class_count - 1
    for column in range(1, len(heads)):
        j = int(heads[column])
        if j < 0:
            continue
        first_row = previous_class * class_count
        origin = centre
        centre, _ = centre_and_fertility(nexts, j)
        while j >= 0:
            cells[j] = (first_row + distortion.generated_classes[j]) * (2 * reach + 1) + reach + j - origin
            factors[j] = distortion.table[cells[j]]
            first_row = class_count * class_count
            origin = j
            j = nexts[j]
        previous_class = distortion.given_classes[column - 1]
