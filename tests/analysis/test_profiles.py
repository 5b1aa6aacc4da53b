import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir import train
from clir.analysis.profiles import Profile, Spelling, WordCounts, word_hashes
from clir.analysis.strings import Strings
from clir.storage.store import Store


def word_counts(counts):
    return WordCounts(Strings.of(counts), np.array(list(counts.values()), np.int64))


def counts_in(profile, words):
    return profile.words.counts_of(word_hashes(Strings.of(words))).tolist()


def mixed(code):
    code = (code * 0x9E3779B97F4A7C15) % 2**64
    return code ^ (code >> 32)


def plain_hash(word):
    """The word's hash as docs/methods/storage.md defines it."""
    data = word.encode()[:64]
    code = 0
    for start in range(0, len(data), 8):
        code = mixed(code ^ int.from_bytes(data[start : start + 8], "little"))
    return mixed(code) >> 32


@given(st.lists(st.text(max_size=40)))
def test_words_have_the_documented_hashes(words):
    assert word_hashes(Strings.of(words)).tolist() == list(map(plain_hash, words))


def test_ngrams_have_the_documented_hashes():
    space = mixed(ord(" "))
    letter = mixed(ord("a"))
    codes = [0, space, letter]
    before_space = letter
    for row in 1, 2, 3:
        codes.append(mixed(before_space + (ord(" ") << 8) + row))
        before_space = mixed(space + (ord("a") << 8) + row)
        codes.append(before_space)
    assert Spelling(["A"]).counts().hashes.tolist() == sorted(code >> 32 for code in codes)


def test_counts_are_kept_to_within_five_percent():
    counts = {f"word{number}": 1 + number**2 for number in range(20_000)}
    profile = Profile.of(word_counts(counts))
    assert counts_in(profile, counts) == pytest.approx(list(counts.values()), rel=0.05)
    assert counts_in(profile, ["word", "Word1", ""]) == [0, 0, 0]
    assert profile.length == sum(counts.values())


def test_a_profile_is_the_same_however_its_text_is_divided():
    first = Counter({f"a{number}": 1 + number % 7 for number in range(5000)})
    second = Counter({f"a{number}": 2 for number in range(4000, 9000)})
    deleted = {f"gone{number}": 0 for number in range(500)}
    whole = Profile.of(word_counts(first + second)).arrays()
    divided = Profile.of(word_counts(second), word_counts({**deleted, **first}), word_counts({})).arrays()
    np.testing.assert_equal(divided, whole)


def test_spelling_has_the_probability_that_the_formula_gives():
    profile = Profile.of(word_counts({"a": 9, "B": 1}))
    # The sample is " a b ". It has four columns, two spaces, and one of everything else.
    letter = (1 + 32 / 200) / (4 + 32)
    end = (2 + 32 / 200) / (4 + 32)
    for _ in range(3):
        letter = (1 + 32 * letter) / (2 + 32)
        end = (1 + 32 * end) / (1 + 32)
    expected = math.log(letter * end)
    assert Spelling(["b", "a"]).log_probabilities([[profile]]).tolist() == [pytest.approx([expected, expected])]


def test_training_stores_each_language_s_profile_uncompressed(tmp_path):
    train(("en", "de"), pairs=[("the house", "das Haus"), ("the boat", "das Boot")], models=tmp_path / "models")
    arrays = Store(tmp_path / "models", "models").read("de-en").arrays
    profile = Profile.load(arrays, "de.profile")
    assert counts_in(profile, ["das", "Haus", "the"]) == [2, 1, 0]
    assert profile.length == 4
    assert "compressed" not in arrays.layouts["en.profile.words.hashes"]
