from hypothesis import given
from hypothesis import strategies as st

from clir.dense.passages import PassageSplitter


def count_words(texts):
    return [len(text.split()) for text in texts]


def count_bytes(texts):
    return [len(text.encode()) for text in texts]


def split(text, size):
    return [passage.text for passage in PassageSplitter(count_words, size, size).split([text], "en")[0]]


def test_a_passage_is_as_many_sentences_as_fit():
    assert split("It rained.\nIt poured.  The river rose fast. We left.", 5) == [
        "It rained. It poured.",
        "The river rose fast.",
        "We left.",
    ]


def test_a_long_sentence_gives_overlapping_windows_of_whole_words():
    words = [f"w{number:02}" for number in range(100)]
    windows = [window.split() for window in split(" ".join(words), 20)]
    assert {word for window in windows for word in window} == set(words)
    assert all(any(words[at : at + 7] == w[i : i + 7] for w in windows for i in range(20)) for at in range(94))


@given(st.lists(st.text() | st.text("ab .!A😀河。\n", min_size=50), min_size=1, max_size=3), st.integers(4, 40))
def test_no_character_is_lost_and_no_passage_is_too_long(texts, size):
    for text, passages in zip(texts, PassageSplitter(count_bytes, size, size + 2).split(texts, "en"), strict=True):
        text = " ".join(text.split())
        unread = {at for at, character in enumerate(text) if character != " "}
        for start, passage in passages:
            assert text[start : start + len(passage)] == passage and len(passage.encode()) <= size + 2
            unread -= set(range(start, start + len(passage)))
        assert passages and not unread
