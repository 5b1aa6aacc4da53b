import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.analysis.strings import Strings
from clir.search.suggestion.typos import NEW_LETTER, SLIP, NearWords

LETTERS = "abя中"
WORD = st.text(LETTERS, min_size=1, max_size=5)


def one_slip_from(word):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    changed = {head + letter + tail[skip:] for head, tail in cuts for letter in ["", *LETTERS] for skip in (0, 1)}
    return changed | {head + tail[1] + tail[0] + tail[2:] for head, tail in cuts if len(tail) > 1}


@given(st.lists(WORD, max_size=30), WORD)
def test_the_words_found_are_those_that_one_slip_leads_from(words, typed):
    found, _ = NearWords(Strings.of(words)).find(typed, 1)
    assert found.tolist() == [at for at, word in enumerate(words) if typed in one_slip_from(word)]


@pytest.mark.parametrize(
    ("typed", "slips", "new_letters"),
    [
        ("GRÜNE", 0, 0), ("grüe", 1, 0), ("gürne", 1, 0), ("grünne", 1, 0), ("grune", 1, 0), ("grüxe", 1, 1),
        ("xgrüne", 1, 1), ("rgünx", 2, 1),
    ],
)  # fmt: skip
def test_a_slip_that_brings_in_a_new_letter_costs_more(typed, slips, new_letters):
    _, costs = NearWords(Strings.of(["Grüne", "x" * 1000])).find(typed, 2)
    assert costs.tolist() == pytest.approx([slips * SLIP + new_letters * NEW_LETTER])
