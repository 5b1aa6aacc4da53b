"""Model 5 is Model 4 over the places that are still vacant, and so is not deficient."""

from clir.alignment.fertility.places import Distortion, Placing, centre_and_fertility
from clir.runtime.kernels import leaf_kernel


@leaf_kernel
def place(distortion: Distortion, placing: Placing) -> None:
    """Distances count vacancies. A token chooses among those that leave room for the rest of its word's.

    The table has Model 4's rows, as running sums of weights, so that any range of them is quick to normalise.
    `vacancies[j]` is their number up to and including place j.
    """
    heads, nexts, vacancies, cells, factors = placing
    table = distortion.table
    count = distortion.class_count
    reach = distortion.reach
    centre = -1
    previous_class = count - 1
    for j in range(len(vacancies)):
        vacancies[j] = j + 1
    for column in range(1, len(heads)):
        j = int(heads[column])
        if j < 0:
            continue
        rows = previous_class * count
        origin = vacancies[centre] if centre >= 0 else 0
        passed = 0
        centre, left = centre_and_fertility(nexts, j)
        while j >= 0:
            zero = (rows + distortion.generated_classes[j]) * (2 * reach + 1) + reach - origin
            cells[j] = zero + vacancies[j]
            left = left - 1
            allowed = table[zero + vacancies[-1] - left] - table[zero + passed]
            factors[j] = (table[cells[j]] - table[cells[j] - 1]) / allowed
            for later in range(j, len(vacancies)):
                vacancies[later] -= 1
            rows = count * count
            origin = vacancies[j]
            passed = vacancies[j]
            j = nexts[j]
        previous_class = distortion.given_classes[column - 1]
