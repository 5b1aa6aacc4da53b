import pytest

from clir import ClirError
from clir.formats.arpa.reading import read_arpa
from clir.formats.reading.files import read_files
from clir.lm.files import SavedModel

MODEL = """Made by hand.
\\data\\
ngram  1=   3
ngram 2=1

\\1-grams:
-99\t<s>\t-0.5
-0.25 </s>\x20
-1 a\u00a0b 0.25

\\2-grams:
-1.25e-1\t<s> a\u00a0b

\\end\\
"""


def test_prose_padding_spaces_and_missing_weights_are_read(write):
    (arpa,) = map(read_arpa, read_files(write("model", MODEL)))
    assert list(arpa.vocabulary) == ["<s>", "</s>", "a\u00a0b"]
    found = [(order.words.tolist(), order.logs.tolist(), order.backoffs.tolist()) for order in arpa.orders]
    assert found == [([[0], [1], [2]], [-99, -0.25, -1], [-0.5, 0, 0.25]), ([[0, 2]], [-0.125], [0])]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not ARPA"),
        ("\\end\\", "", "ends before"),
        ("2=1", "2=2", "line 11: there are 1 2-grams"),
        ("-1.25e-1", "nan", "line 12: .* not a logarithm"),
        ("-1.25e-1", "-0,5", "line 12: .* not a logarithm"),
        ("-1.25e-1\t", "", "line 12: found 2 columns"),
        ("\\end\\", "\\end\\\n\\data\\", "line 15: a second model"),
        ("-1.25e-1", "0.5", "line 12: .* not a logarithm"),
        ("<s> a", "c a", "line 12: .*'c' is not among the unigrams"),
        ("</s>", "<s>", "line 8: .* twice"),
    ],
)
def test_a_broken_model_is_refused_with_its_place(write, old, new, message):
    with pytest.raises(ClirError, match=message):
        SavedModel.read(write("model", MODEL.replace(old, new)))


def test_a_fault_far_into_a_file_has_its_own_line_number(write):
    words = "".join(f"-1 w{number}\n\n" for number in range(20_000))
    with pytest.raises(ClirError, match="line 40004: the word w7 comes twice"):
        list(
            map(read_arpa, read_files(write("model", f"\\data\\\nngram 1=20001\n\\1-grams:\n{words}-1 w7\n\\end\\\n")))
        )


def test_an_ngram_with_two_values_is_refused(write):
    with pytest.raises(ClirError, match="`<s> </s>` twice"):
        SavedModel.read(write("model", MODEL.replace("2=1", "2=3").replace("-1.25e-1", "-1 <s> </s>\n" * 2 + "-1")))
