import re
from random import Random

import pytest

import clir
from clir.pairs import training_budget
from clir.storage.store import Store


@pytest.fixture
def trained(tmp_path, monkeypatch, caplog):
    """Each word costs as if the text were a thousand times as long."""
    for cost in "_HELD", "_SPILLED", "_IN_A_MODEL":
        monkeypatch.setattr(training_budget, cost, 1000 * getattr(training_budget, cost))
    monkeypatch.setattr(training_budget, "_FEWEST_FOR_A_MODEL", 10)
    rows = [Random(seed).choices(range(100, 300), k=10) for seed in range(2000)]
    pairs = [(" ".join(f"a{n}" for n in row), " ".join(f"b{n}" for n in row)) for row in rows]

    def trained(memory_mb, lm=False, share=1):
        caplog.clear()
        settings = {"resources.memory_mb": memory_mb, "training.share": share}
        clir.train(("en", "de"), pairs=pairs, lm=lm, replace=True, models=tmp_path, settings=settings)
        warnings = [record.getMessage() for record in caplog.records if record.name == training_budget.__name__]
        return Store(tmp_path, "models").read("de-en").arrays.checksum, " ".join(warnings)

    return trained


def test_text_that_is_kept_on_disk_gives_the_same_models(trained):
    assert trained(600) == trained(9000) == (trained(500)[0], "")


def test_both_remedies_for_a_budget_that_is_too_small_work(trained):
    needed, share = re.search(r"about (\d+) MB.*training.share=(\S+)\.$", trained(400)[1]).groups()
    assert (trained(needed)[1], trained(400, share=share)[1]) == ("", "")


def test_a_language_model_that_does_not_fit_is_trained_on_a_sample_and_says_what_would_do(trained):
    sampled, warning = trained(600, lm=True)
    whole = trained(re.search(r"on 30% of .* resources.memory_mb=(\d+)", warning)[1], lm=True)
    assert whole == trained(9000, lm=True) != (sampled, "")
