import pytest

from clir import Engine, build_index, train
from clir.analysis.affixes import Affixes
from clir.analysis.languages.zawgyi import to_unicode

STEMS = [f"{first}alo{last}" for first in "bdgm" for last in "kprt"]


def test_the_longest_affix_goes_but_never_most_of_a_short_word():
    once, again = Affixes("s es ly", "un"), Affixes("s es ly", "un", repeats=True)
    assert list(map(once, ["boxes", "unkindly", "yes", "unit", "1990s", "kindslys"])) == [
        "box",
        "kind",
        "yes",
        "unit",
        "1990s",
        "kindsly",
    ]
    assert again("kindslys") == "kind"


def test_affixes_are_learnt_from_words_that_come_with_and_without_them():
    words = [*STEMS, *(f"{stem}ini" for stem in STEMS), *(f"ku{stem}" for stem in STEMS), f"{STEMS[0]}zz"]
    assert Affixes.learn(words) == Affixes("ini", "ku", 4)


@pytest.mark.parametrize("method", ["psq", "best"])
def test_a_language_without_rules_is_translated_in_forms_that_training_never_saw(tmp_path, method):
    entries = [(f"w{stem}", form) for stem in STEMS for form in (stem, f"{stem}ini", f"ku{stem}")]
    train(("en", "so"), dictionary=[*entries, ("river", "wabi")], models=tmp_path / "models")
    build_index({"a": "kuwabiini", "b": "wabiini", "c": "wabo"}, lang="so", index=tmp_path / "so")
    build_index({"d": "river", "e": "rain"}, lang="en", index=tmp_path / "en")
    settings = {"translation.method": method, "translation.variant_weight": 0}
    engine = Engine.open([tmp_path / "so", tmp_path / "en"], tmp_path / "models", settings)
    assert sorted(engine.search("river", lang="en", only="so").ids) == ["a", "b"]
    assert sorted(engine.search("kuwabiini", lang="so").ids) == ["a", "d"]


@pytest.mark.parametrize(
    ("zawgyi", "unicode"), [("ျမန္မာ", "မြန်မာ"), ("ေက်ာင္း", "ကျောင်း"), ("သမၼတ", "သမ္မတ"), ("အဂၤလိပ္", "အင်္ဂလိပ်")]
)
def test_zawgyi_becomes_unicode_and_unicode_stays(zawgyi, unicode):
    assert to_unicode(zawgyi) == to_unicode(unicode) == unicode
