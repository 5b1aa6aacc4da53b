"""Model 5 is Model 4 over the places that are still vacant, and so is not deficient."""

from clir.alignment.fertility.places import Distortion, Placing, centre_and_fertility
from clir.runtime.kernels import leaf_kernel


@leaf_kernel
def place(distortion: Distortion, placing: Placing) -> None:
    """Sets each token's cell and factor, by a distance that counts only vacancies.

    A token chooses among the vacancies that leave room for the rest of its word's tokens.
    The table has Model 4's rows, as running sums of weights, so that any range of them is quick to normalise.
    `vacancies[j]` is their number up to and including place j.
    """
    heads, nexts, vacancies, cells, factors = placing
    table = distortion.table
    class_count = distortion.class_count
    reach = distortion.reach
    centre = -1
    previous_class = class_count - 1
    for j in range(len(vacancies)):
        vacancies[j] = j + 1
    for column in range(1, len(heads)):
        j = int(heads[column])
        if j < 0:
            continue
        first_row = previous_class * class_count
        origin = vacancies[centre] if centre >= 0 else 0
        passed = 0
        centre, left = centre_and_fertility(nexts, j)
        while j >= 0:
            zero = (first_row + distortion.generated_classes[j]) * (2 * reach + 1) + reach - origin
            cells[j] = zero + vacancies[j]
            left -= 1
            allowed = table[zero + vacancies[-1] - left] - table[zero + passed]
            factors[j] = (table[cells[j]] - table[cells[j] - 1]) / allowed
            for later in range(j, len(vacancies)):
                vacancies[later] -= 1
            first_row = class_count * class_count
            origin = vacancies[j]
            passed = vacancies[j]
            j = nexts[j]
        previous_class = distortion.given_classes[column - 1]
