"""Writes a folded word in one standard spelling of its script, and stems in the scripts that no library here does."""

import re
import unicodedata
from functools import partial

import regex

from clir.analysis.affixes import Affixes

_ARABIC_ARTICLE = re.compile("^(?:و(?=...))?(?:(?:[بكف]?ال|لل)(?=..))?")
_ARABIC_ENDINGS = ("ها", "ان", "ات", "ون", "ين", "يه", "ه", "ي")

# A nasal before a consonant of its own class may be written as the anusvara.
_HALF_NASAL = re.compile("ङ्(?=[क-घ])|ञ्(?=[च-झ])|ण्(?=[ट-ढ])|न्(?=[च-झट-ढत-धस])|म्(?=[प-भ])")
_VIETNAMESE_TONE = re.compile("(?<!q)([ou])([\u0300\u0301\u0303\u0309\u0323])([aey])$")
_VIETNAMESE_Y = re.compile("^([hklmst])y(?=[\u0300-\u036f]?$)")
_OKURIGANA = regex.compile(r"(?<=\p{Han})\p{Hiragana}+$")
_TO_KATAKANA = {code: code + 0x60 for code in range(0x3041, 0x3097)}

# Rows of syllables that now sound alike, and each order's vowel. The sixth order has none.
_ETHIOPIC_TWINS = {0x1210: 0x1200, 0x1280: 0x1200, 0x12B8: 0x1200, 0x1220: 0x1230, 0x12D0: 0x12A0, 0x1340: 0x1338}
_ETHIOPIC_VOWELS = "ə", "u", "i", "a", "e", "", "o", "wa"
_ETHIOPIC = {
    row + order: chr(_ETHIOPIC_TWINS.get(row, row) + 5) + vowel
    for row in range(0x1200, 0x1358, 8)
    for order, vowel in enumerate(_ETHIOPIC_VOWELS)
}

_FINAL_LETTERS = str.maketrans("ךםןףץ", "כמנפצ")
_HEBREW_PLURALS = Affixes("ימ ות יימ יות יהמ")
_HEBREW_ENDINGS = Affixes("ימ ות ה ת י ית יימ יות")
_HEBREW_PREFIXES = Affixes(prefixes="ו ה ב ל ש מה כש", repeats=True)

_HANGUL = re.compile("[가-힣]")
# Particles that end no noun, and so may leave a single syllable.
_KOREAN_PARTICLES = Affixes("을 를 은 는 에 에서 에는 에도 에게 으로 에서는 입니다 이다 들", shortest=1)
_KOREAN_ENDINGS = Affixes(
    "이 가 의 도 로 와 과 만 나 며 고 다 인 일 적 께서 부터 까지 보다 처럼 마다 한테 로서 로써 으로서 으로써 "
    "라고 라 란 하 한 할 함 해 했 합 하여 하였 하기 하면 하지 하게 하려 해서 해야 되 된 될 됨 돼 됐 됩 되어 되었 "
    "되면 되지 되기 시키 시킨 시켜 시켰 습니다 니다 습니까 니까 었 았 였 던 지만 면서 으며 으면",
    shortest=2,
)

jamo = partial(unicodedata.normalize, "NFD")


def arabic(word: str) -> str:
    """Strips a conjunction, an article and endings, after the light10 stemmer of Larkey, Ballesteros and Connell.

    Snowball's Arabic stemmer keeps "and the" on a noun, and needs letters that folding removes.
    """
    word = _ARABIC_ARTICLE.sub("", word)
    for ending in _ARABIC_ENDINGS:
        if len(word) >= len(ending) + 2:
            word = word.removesuffix(ending)
    return word


def devanagari(word: str) -> str:
    return _HALF_NASAL.sub("ं", word)


def ethiopic(word: str) -> str:
    """Parts each syllable into its consonant and its vowel, since an affix often changes only the vowel."""
    return word.translate(_ETHIOPIC)


def hebrew(word: str) -> str:
    """Returns the light stem of a Hebrew word.

    A letter that may be a prefix goes even where it is not one, so that a word and its prefixed forms agree.

    A lone מ or כ stays, since too many nouns begin with one.
    """
    word = word.translate(_FINAL_LETTERS)
    word = _HEBREW_PLURALS(word)
    word = _HEBREW_PREFIXES(word)
    return _HEBREW_ENDINGS(word)


def japanese(word: str) -> str:
    """Drops the kana after a word's last kanji, which inflect, and a final long vowel mark, which is optional."""
    word = _OKURIGANA.sub("", word, concurrent=False).translate(_TO_KATAKANA)
    return word.removesuffix("ー") if len(word) > 3 else word


def korean(word: str) -> str:
    """Strips particles and endings. The stem is spelled in letters, so that forms of one verb look alike."""
    while _HANGUL.match(word):
        stem = _KOREAN_ENDINGS(_KOREAN_PARTICLES(word))
        if stem == word:
            break
        word = stem
    return jamo(word)


def vietnamese(word: str) -> str:
    """Picks one of two standard spellings: hoà for hòa, and kĩ for kỹ."""
    letters = unicodedata.normalize("NFD", word)
    letters = _VIETNAMESE_TONE.sub(r"\1\3\2", letters)
    letters = _VIETNAMESE_Y.sub(r"\1i", letters)
    return unicodedata.normalize("NFC", letters)
