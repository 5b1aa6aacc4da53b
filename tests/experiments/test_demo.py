import re


def test_the_demo_shows_translations_hits_and_a_gain_from_translating(clir):
    outcome = clir("demo")
    assert (outcome.status, outcome.err) == (0, "")
    assert all(shown in outcome.out for shown in ("Ufer", "берег", "de-01", "model-written", "model-labelled"))
    table = dict(re.findall(r"^(\S+) +(\d\.\d{3}) +\d\.\d{3}$", outcome.out, re.MULTILINE))
    assert float(table["default"]) > float(table["translation.method=none"]) + 0.2
