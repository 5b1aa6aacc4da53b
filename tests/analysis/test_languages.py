import langcodes
import pytest

from clir import ClirError
from clir.analysis.languages import resolve_language, script_of
from clir.analysis.languages.rules import RULES

NAMES = {"EN": "en", "eng": "en", "en-US": "en", "en_GB": "en", "zho": "zh", "zh-Hans": "zh", "cmn": "zh"}
NAMES |= {"German": "de", "Deutsch": "de", "Chinese": "zh", "ger": "de", "Thai": "th", "nb": "no", "Swahili": "sw"}


@pytest.mark.parametrize(("name", "code"), NAMES.items())
def test_a_language_may_be_named_in_many_ways(name, code):
    assert resolve_language(name) == code


@pytest.mark.parametrize("name", ["xx", "", "und", "Klingonish", "../en", "en,de", "x-mine"])
def test_an_unknown_language_is_refused(name):
    with pytest.raises(ClirError, match="unknown language"):
        resolve_language(name)


def test_the_listed_scripts_are_those_of_the_unicode_locale_data():
    expected = {lang: langcodes.Language.get(lang).maximize().script for lang in RULES}
    assert {lang: script_of(lang) for lang in RULES} == expected
