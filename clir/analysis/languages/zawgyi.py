"""Converts Burmese from Zawgyi, a font encoding that reuses Unicode's code points in the order of the glyphs."""

import re
from functools import lru_cache

_STACKED = dict(zip("ၠၡၢၣၥၦၧၨၩၬၭၰၱၲၳၴၵၶၷၸၹၺၻ႓ၼႅ", "ကခဂဃစဆဆဇဈဋဌဏတတထထဒဓနပဖဗဘဘမလ", strict=True))
_KINZI = "\u1064"
_LETTERS = str.maketrans(
    {glyph: f"\u1039{letter}" for glyph, letter in _STACKED.items()}
    | dict.fromkeys("\u103b\u107e\u107f\u1080\u1081\u1082\u1083\u1084", "\u103c")
    | {
        "\u1033": "\u102f", "\u1034": "\u1030", "\u1039": "\u103a", "\u103a": "\u103b", "\u103c": "\u103d",
        "\u103d": "\u103e", "\u104e": "၎င်း", "\u105a": "\u102b\u103a", "\u106a": "ဉ", "\u106b": "ည",
        "\u106e": "ဍ္ဍ", "\u106f": "ဍ္ဎ", "\u107d": "\u103b", "\u1086": "ဿ", "\u1087": "\u103e",
        "\u1088": "\u103e\u102f", "\u1089": "\u103e\u1030", "\u108a": "\u103d\u103e", "\u108b": "\u1064\u102d",
        "\u108c": "\u1064\u102e", "\u108d": "\u1064\u1036", "\u108e": "\u102d\u1036", "\u108f": "န", "\u1090": "ရ",
        "\u1091": "ဏ္ဍ", "\u1092": "ဋ္ဌ", "\u1094": "\u1037", "\u1095": "\u1037", "\u1096": "\u1039တ\u103d",
        "\u1097": "ဋ္ဋ",
    }
)  # fmt: skip
# This is the order in which Unicode stores the signs of a syllable.
_ORDER = "\u1039\u103b\u103c\u103d\u103e\u1031\u102d\u102e\u1032\u102f\u1030\u102b\u102c\u1036\u1037\u103a\u1038"
_SIGN = re.compile("\u1039.|.")
_SYLLABLE = re.compile(
    "([\u1031\u103c]*)([က-ဪဿ၀])((?:\u1039.|[\u102b-\u1030\u1032\u1036-\u1038\u103a\u103b\u103d\u103e\u1064])*)"
)
_OF_ZAWGYI = re.compile("[\u1033\u1034\u105a\u1060-\u1097]|\u1039(?![က-အ])|(?<![က-\u103f])[\u1031\u103b]|\u1031\u103b")
_OF_UNICODE = re.compile("\u103e|[ငညနဉ]\u1037?\u103a|\u1031[\u102b\u102c]")


def to_unicode(text: str) -> str:
    """Converts a text that looks like Zawgyi. One that is in Unicode already stays as it is."""
    signs = len(_OF_ZAWGYI.findall(text))
    if not signs or signs <= len(_OF_UNICODE.findall(text)):
        return text
    text = text.translate(_LETTERS)
    text = _SYLLABLE.sub(lambda syllable: _in_order(*syllable.groups()), text)
    return text.replace("ဥ\u103a", "ဉ\u103a")


@lru_cache(1 << 12)
def _in_order(before: str, letter: str, after: str) -> str:
    distinct_signs = dict.fromkeys(_SIGN.findall(before + after.replace(_KINZI, "")))
    signs = sorted(distinct_signs, key=lambda sign: _ORDER.find(sign[0]))
    # The digit zero looks like the letter wa, and is often typed for it.
    if letter == "၀" and signs:
        letter = "ဝ"
    kinzi = "င\u103a\u1039" if _KINZI in after else ""
    return kinzi + letter + "".join(signs)
