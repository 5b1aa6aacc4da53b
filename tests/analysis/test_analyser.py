import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir import Engine
from clir.analysis.analyser import analyser_for
from clir.analysis.languages.rules import RULES


def terms(text, lang, preset=None):
    return [token.term for token in analyser_for(lang, preset).tokens(text)]


@pytest.mark.parametrize(
    ("lang", "spellings"),
    [
        ("fr", ["café", "cafe\u0301", "CAFÉ"]),
        ("en", ["café", "cafe\u0301", "cafe"]),
        ("sw", ["café", "cafe\u0301"]),
        ("en", ["ＡＢＣ１２３", "abc123"]),
        ("en", ["ﬁn", "fin"]),
        ("de", ["Zu\u00adsam\u200bmen", "zusammen"]),
        ("zh", ["圖書館", "图书馆", "图\u200b书馆"]),
        ("ar", ["أحمد", "احمد", "أَحْمَد", "أحـــمد"]),
        ("ar", ["كتاب", "الكتاب", "والكتاب"]),
        ("ar", ["مدرسة", "مدرسه", "المدرسة"]),
        ("fa", ["یک", "يك"]),
        ("tr", ["İstanbul", "istanbul", "I\u0307stanbul"]),
        ("tr", ["ISPARTA", "ısparta"]),
        ("tr", ["Ankara'da", "Ankara’da", "Ankara"]),
        ("en", ["İstanbul", "Istanbul"]),
        ("de", ["Straße", "STRASSE"]),
        ("ru", ["ёлка", "елка", "е\u0308лка"]),
        ("ru", ["доро\u0301га", "дорога"]),
        ("el", ["ΟΔΟΣ", "οδός"]),
        ("fr", ["l'économie", "l’économie", "économie", "economie"]),
        ("en", ["Newton's", "Newton’s", "Newton"]),
        ("en", ["running", "runs"]),
        ("ja", ["タワー", "ﾀﾜｰ"]),
        ("vi", ["Việt", unicodedata.normalize("NFD", "việt")]),
    ],
)
def test_spellings_of_one_word_give_one_term(lang, spellings):
    found = [terms(spelling, lang) for spelling in spellings]
    assert len(found[0]) == 1
    assert found == [found[0]] * len(found)


@pytest.mark.parametrize(("lang", "words"), [("vi", "ma má mà"), ("en", "C C++ C#")])
def test_different_words_stay_apart(lang, words):
    assert len(set(terms(words, lang))) == len(words.split())


@pytest.mark.parametrize(
    ("lang", "text", "words"),
    [
        ("hi", "हिन्दी भाषा", ["हिन्दी", "भाषा"]),
        ("bn", "বাংলা", ["বাংলা"]),
        ("th", "น้ำดื่มทำงาน", ["น้ำ", "ดื่ม", "ทำงาน"]),
        ("th", unicodedata.normalize("NFKC", "น้ำดื่มทำงาน"), ["น้ำ", "ดื่ม", "ทำงาน"]),
        ("zh", "猫", ["猫"]),
        ("zh", "iPhone手机", ["iPhone", "手机"]),
        ("zh", "我在圖書館。", ["我", "在", "圖書館"]),
        ("ja", "東京タワー", ["東京", "タワー"]),
        ("zh", "東京タワー", ["東京", "タワー"]),
        ("en", '"a" (b):c^2 #d/e-f AND C++', ["a", "b", "c", "2", "d", "e", "f", "AND", "C++"]),
    ],
)
def test_text_is_cut_into_words(lang, text, words):
    assert [token.word for token in analyser_for(lang).tokens(text)] == words


@pytest.mark.parametrize(
    ("lang", "text", "expected"),
    [
        ("ar", "١٩٨٩", ["1989"]),
        ("hi", "१९८९", ["1989"]),
        ("th", "ปี๒๕๖๐", ["ปี", "2560"]),
        ("en", "1,000", ["1000"]),
        ("de", "1.000", ["1000"]),
        ("fr", "1 000 et 1\u202f000", ["1000", "et", "1000"]),
        ("hi", "1,00,000", ["100000"]),
        ("de", "1.234,5", ["1234.5"]),
        ("en", "1,234.5 0.125", ["1234.5", "0.125"]),
        ("en", "1989 100", ["1989", "100"]),
    ],
)
def test_numbers_are_the_same_in_every_language(lang, text, expected):
    assert terms(text, lang) == expected


@pytest.mark.parametrize("lang", [lang for lang, rules in RULES.items() if isinstance(rules.stemmer, str)])
def test_every_snowball_language_has_an_analyser(lang):
    assert terms("X 12", lang) == ["x", "12"]


def test_the_whitespace_preset_changes_nothing():
    assert terms("The  Cats, 1 000\u00a0x", "en", "whitespace") == ["The", "Cats,", "1", "000", "x"]


@pytest.mark.parametrize(("query", "kept"), [("Who is the drummer?", ["drummer"]), ("The Who", ["The", "Who"])])
def test_stop_words_leave_a_query_unless_it_has_nothing_else(query, kept):
    assert [word.word for word in Engine.open(None).translate(query, lang="en", to="en").words] == kept


@given(st.text(st.characters(exclude_categories=())), st.sampled_from([*sorted(RULES), "so"]))
def test_any_unicode_is_analysed_into_terms_that_can_be_stored(text, lang):
    assert all(term and term == term.encode().decode().strip() for term in terms(text, lang))
