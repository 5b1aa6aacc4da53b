from hypothesis import given
from hypothesis import strategies as st

from clir.analysis.passages import Parts

PIECES = st.sampled_from(["word ", "End. ", "\n", "\n\n", "河流" * 90, "。", "long " * 70, "x" * 700])


@given(st.lists(PIECES, max_size=60).map("".join))
def test_the_passages_of_all_parts_are_the_whole_text(text):
    parts = Parts(text)
    passages = [passage for number in range(len(parts)) for passage in parts.passages(number + 1)]
    assert "".join("".join(passages).split()) == "".join(text.split())
    assert all(0 < len(passage) <= 700 for passage in passages)


def test_a_wrapped_line_stays_with_its_sentence_and_a_long_one_is_cut_after_a_sentence():
    sentence = "The river rose by night. "
    assert Parts("Title\nThe river\nrose.\n\nit fell").passages(1) == ["Title", "The river\nrose.", "it fell"]
    assert Parts(sentence * 30).passages(1) == [(sentence * count).strip() for count in (17, 13)]


def test_a_block_of_code_is_one_passage_with_its_lines_and_indentation():
    code = "auto eth0\niface eth0 inet static\n    address 192.0.2.1\n    up /usr/local/etc/rules.fw"
    caption = "Example 3. A file that sets up the network and then calls a script"
    assert Parts(f"{caption}\n{code}\nThat is all.").passages(1) == [caption, code, "That is all."]


def test_a_snippet_leads_to_its_part_even_beside_a_cut():
    parts = Parts("".join(f"Word{number} is\nhere. " for number in range(1000)))
    for number in range(0, 1000, 3):
        assert f"Word{number} " in " ".join(parts.passages(parts.holding(f"… Word{number} is here. …")))
