import re

import numpy as np
import pytest
from pytest import approx

from clir import ClirError
from clir.analysis.analyser import analyser_for
from clir.formats.arpa.reading import read_arpa
from clir.formats.reading.files import read_files
from clir.lm.files import SavedModel
from clir.lm.perplexity import Predictions
from clir.settings.methods import NGRAM_SMOOTHING
from clir.storage import model_file

PRUNED = """\\data\\
ngram 1=4
ngram 2=1
ngram 3=0
ngram 4=1
\\1-grams:
-99 <s> -0.5
-1 </s>
-2 a -0.25
-3 b -0.125
\\2-grams:
-0.5 b a -1
\\3-grams:
\\4-grams:
-0.75 a b a b
\\end\\
"""


def by_kenlm(path, sentences):
    model = pytest.importorskip("kenlm", reason="KenLM does not build on this Python").Model(str(path))
    return np.array([token for sentence in sentences for token in model.full_scores(sentence)]).T


@pytest.mark.parametrize("method", [method for method in NGRAM_SMOOTHING.names if method != "maximum-likelihood"])
@pytest.mark.parametrize(("order", "cutoffs"), [(2, "0"), (3, "0,1"), (4, "0"), (6, "1")])
def test_kenlm_scores_our_arpa_files_as_we_do(trained, text_of, made_up, tmp_path, method, order, cutoffs):
    model, test = trained(made_up(400), order=order, smoothing=method, cutoffs=cutoffs), [*made_up(40, 1), "x w1 x"]
    SavedModel(model, analyser_for("en")).write(path := tmp_path / "model.arpa")
    ours, again = Predictions.of(model, text_of(test)), SavedModel.read(path)
    logs, orders, unknown = by_kenlm(path, test)
    assert (ours.logs, ours.unknown.tolist()) == (approx(logs, abs=1e-5), unknown.tolist())
    reread = Predictions.of(again.model, text_of(test))
    assert (reread.logs, reread.orders.tolist(), again.lang) == (approx(logs, abs=1e-5), orders.tolist(), "en")


@pytest.mark.parametrize(
    "name", ["kenlm.test.arpa", "kenlm.test_nounk.arpa", "mini.irstlm.en.3g.lm", "europarl.lm", "turtle.lm"]
)
def test_we_score_published_arpa_files_as_kenlm_does(public_data, text_of, tmp_path, name):
    path = public_data / "formats" / "arpa" / name
    (arpa,), random = map(read_arpa, read_files(path)), np.random.default_rng(0)
    words = [word if word not in ("<s>", "</s>") else "zebra" for word in arpa.vocabulary]
    phrases = [" ".join(words[word] for word in row) for entries in arpa.orders for row in entries.words.tolist()]
    test = [*phrases, *(" ".join(random.choice(phrases[-500:], 3)) for _ in range(500))]
    ours = Predictions.of(SavedModel.read(path).model, text_of(test))
    if name == "turtle.lm":
        # KenLM wants tabs, and no prose.
        text = path.read_text()[path.read_text().index("\\data\\\n") :]
        (path := tmp_path / name).write_text(re.sub(r"(?m)(?<=\.\d{4}) | (?=-?\d\.\d{4}$)", "\t", text))
    if name.startswith("mini"):
        # KenLM refuses a model without an end mark.
        text = path.read_text().replace("907", "908", 1).replace("\\1-grams:\n", "\\1-grams:\n-0.511625\t</s>\n")
        (path := tmp_path / name).write_text(text)
    logs, _, unknown = by_kenlm(path, test)
    assert (ours.logs, ours.unknown.tolist()) == (approx(logs, abs=2e-5), unknown.tolist())


def test_an_ngram_is_found_though_its_beginnings_were_pruned(write, p):
    model = SavedModel.read(write("model", PRUNED)).model
    found = [p(model, ngram) for ngram in ("a b a b", "a b", "a b a", "a b a a", "zebra")]
    assert np.log10(found) == approx([-0.75, -3.25, -0.5, -3.25, -100])


def test_a_model_without_an_end_mark_is_read_with_a_warning_and_written_whole(write, p, tmp_path, caplog):
    SavedModel.read(write("model", PRUNED.replace("</s>", "c"))).write(tmp_path / "again.arpa")
    assert "has no </s>" in caplog.text
    assert np.log10(p(SavedModel.read(tmp_path / "again.arpa").model, "a </s>")) == approx(-100.25)


def test_arpa_says_what_it_cannot_express(trained, seven, tmp_path, caplog):
    SavedModel(trained(seven), None).write(tmp_path / "exact.arpa.gz")
    assert not caplog.text
    SavedModel(trained(seven, smoothing="maximum-likelihood"), None).write(tmp_path / "near.arpa")
    assert "cannot express a probability of zero" in caplog.text
    for model in trained(seven, model="cache"), trained(seven, model="class"), trained(seven, ("a",)):
        with pytest.raises(ClirError, match="ARPA cannot express"):
            SavedModel(model, None).write(tmp_path / "none.arpa")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["exact.arpa.gz", "near.arpa"]


def test_a_binary_model_is_mapped_and_any_damage_is_refused(trained, p, seven, tmp_path):
    model, path = trained(seven, ("a",)), tmp_path / "model.lm"
    SavedModel(model, None).write(path)
    stored, sound = SavedModel.read(path).model, path.read_bytes()
    assert (p(stored, "we a are"), stored.ngrams.logs.flags.owndata) == (p(model, "we are"), False)
    for at in range(0, len(sound), 13):
        for number, damaged in enumerate([sound[:at], sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :]]):
            (other := tmp_path / f"damaged{at}-{number}").write_bytes(damaged)
            with pytest.raises(ClirError, match=other.name):
                SavedModel.read(other)


def test_a_binary_model_of_a_later_version_asks_for_an_upgrade(trained, seven, tmp_path, monkeypatch):
    monkeypatch.setattr(model_file, "FORMAT_VERSION", 99)
    SavedModel(trained(seven), None).write(tmp_path / "model.lm")
    with pytest.raises(ClirError, match="Upgrade clir"):
        SavedModel.read(tmp_path / "model.lm")
