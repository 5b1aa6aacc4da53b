"""One record of rules for each language. Its stop words are in `stop_lists/`."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Literal

import regex

from clir.analysis.affixes import Affixes
from clir.analysis.languages import scripts, zawgyi
from clir.analysis.normalise import in_ascii_letters, strip_accents
from clir.legacy.rules import as_of_version

# Raise this with any change that gives some text other terms, and keep the old rules in `legacy/`: stores name theirs.
VERSION = 2


@dataclass(frozen=True)
class RunLimits:
    """Says which runs of tokens become multi-word terms."""

    script: str  # a pattern for a token's first letter
    most_tokens: int
    most_characters: int
    space: str = ""

    def fits(self, written: str) -> bool:
        """Tells whether a multi-word term that is written so is such a run, and not a joined word such as Wi-Fi."""
        return self.space in written and bool(self._first_letter.match(written))

    @cached_property
    def _first_letter(self) -> regex.Pattern[str]:
        return regex.compile(self.script)


@dataclass(frozen=True)
class Rules:
    """Holds how a language is analysed.

    Two that are equal give the same terms for the same words, whatever they do with numbers and stop words.
    """

    # The name of a Snowball stemmer, or one of ours. With None, training learns affixes.
    stemmer: str | Callable[[str], str] | None = None
    # Comes before the stemmer, and after the folding that all languages share.
    respell: Callable[[str], str] | None = None
    # Whether each word first becomes its lemma, if the extra `all-languages` is installed.
    lemmas: bool = False
    # Whether accents go before stemming, or after it for a stemmer that needs them.
    drops_accents: Literal["before", "after"] | None = None
    # An apostrophe parts two words, lies inside one, comes before an ending, or follows an elided word.
    apostrophe: Literal["parts", "inside", "ending", "elision"] = "parts"
    # Whether small letters before a capital are a prefix to drop, as in Zulu's eFrance.
    prefixes_names: bool = False
    # Whether kanji and hiragana are segmented together.
    joins_kana: bool = False
    multiword: RunLimits | None = None
    # Mends a whole text, before it is cut.
    repair: Callable[[str], str] | None = None
    # Empty if both a point and a comma are in use.
    decimal_mark: str = field(default="", compare=False)
    # Whether a number's term is its value, whatever marks it is written with.
    reads_decimals: bool = field(default=True, compare=False)
    # Gives the same result for two standard spellings that must not be one term.
    spelling_key: Callable[[str], str] | None = field(default=None, compare=False)
    stop_pattern: str = field(default="", compare=False)

    def __str__(self) -> str:
        if self.stemmer is None:
            features = ["learnt affixes"]
        elif self.stemmer is str:
            features = ["no stems"]
        elif isinstance(self.stemmer, str):
            features = ["Snowball"]
        else:
            features = ["light stems"]
        if self.lemmas:
            features.append("lemmas")
        if self.respell or self.repair:
            features.append("spelling")
        if self.multiword:
            features.append("multi-word terms")
        return ", ".join(features)


def _replacing(pairs: str) -> Callable[[str], str]:
    """Returns a function that respells words by pairs such as `a=b c=d`. Each pair begins with one letter."""
    table = str.maketrans(dict(pair.split("=") for pair in pairs.split()))
    return lambda word: word.translate(table)


_BRITISH = {"our": "or", "is": "iz", "ys": "yz", "tre": "ter", "logue": "log", "ae": "e", "oe": "e"}
# Each choice begins with its letters, and only then looks behind, which is several times as fast.
_BRITISH_PARTS = re.compile(
    r"our(?<=\w{6})|is(?=e|ing|ation)(?<=\w{5})|ys(?=e[dr]?$|ing)(?<=\w{5})"
    r"|tre(?=s?$)(?<=\w{5})|logue(?=s?$)(?<=\w{7})|ae(?=\w{3})|oe(?=\w{3})",
    re.MULTILINE,
)
_american = partial(_BRITISH_PARTS.sub, lambda part: _BRITISH[part[0]])

_point = partial(Rules, decimal_mark=".")
_comma = partial(Rules, decimal_mark=",")
_SOUTH_SLAVIC = Affixes("a e i o u om em ama ima oj og oga ega ih im mi ov ev ovi evi ova eva ove eve ovima ju ti")

RULES = {
    "am": _point(respell=scripts.ethiopic),
    "ar": Rules(scripts.arabic),
    "az": _comma(apostrophe="ending"),
    "be": _comma(apostrophe="inside"),
    "bg": _comma(Affixes(
        "а е и о у я ът ят та то те ата ята ото ето ите ия ият ията ието иите ии ие ове еве овете евете ища ищата "
        "ам ям аш ат ах аха ал ала али ало им иш ил ила или"
    )),
    "bn": _point(Affixes(
        "র ের য়ের ে তে েতে কে রা েরা দের দেরকে টি টা টির টিকে টিতে টার গুলি গুলো "
        "গুলির গুলোর গুলিকে গুলিতে গুলোকে গুলোতে য় ও ই া ি ী",
        shortest=2, repeats=True,
    ), _replacing("ৎ=ত্")),
    "bs": _comma(_SOUTH_SLAVIC),
    "ca": _comma("catalan", drops_accents="after", apostrophe="elision"),
    "cs": _comma("czech"),
    "da": _comma("danish"),
    "de": _comma("german"),
    "el": _comma("greek"),
    "en": _point("english", drops_accents="before", spelling_key=_american),
    "eo": _comma("esperanto"),
    "es": Rules("spanish"),
    "et": _comma("estonian"),
    "eu": _comma("basque"),
    "fa": Rules("persian"),
    "fi": _comma("finnish", lemmas=True),
    "fr": _comma("french", drops_accents="after", apostrophe="elision"),
    "ga": _point("irish"),
    "ha": _point(Affixes("n r", shortest=4), in_ascii_letters, apostrophe="inside"),
    "he": _point(scripts.hebrew, apostrophe="inside"),
    "hi": _point("hindi", scripts.devanagari),
    "hr": _comma(_SOUTH_SLAVIC),
    "hu": _comma("hungarian"),
    "hy": _comma("armenian"),
    "id": _comma("indonesian"),
    "ig": _point(str, strip_accents),
    "it": _comma("italian", drops_accents="after", apostrophe="elision"),
    "ja": _point(scripts.japanese, joins_kana=True, stop_pattern="[ぁ-ゖ]{1,2}"),
    "ka": _comma(lemmas=True),
    "km": Rules(str),
    "ko": _point(scripts.korean),
    "lo": Rules(str),
    "lt": _comma("lithuanian"),
    "lv": _comma(Affixes(
        "s š a ā e ē i ī u ū o am ām em ēm im īm um ai ei as ās es ēs is īs us ūs os iem ais "
        "ajā ajam ajai ajiem ajām ajos ajās"
    )),
    "ml": _point(respell=_replacing("ൺ=ണ് ൻ=ന് ർ=ര് ൽ=ല് ൾ=ള് ൿ=ക്")),
    "mr": _point(respell=scripts.devanagari),
    "mt": _point(Affixes("a i u in iet ijiet at et ien ha hom na")),
    "my": _point(str, multiword=RunLimits(r"\p{Myanmar}", 4, 18), repair=zawgyi.to_unicode),
    "ne": _point("nepali", scripts.devanagari),
    "nl": _comma("dutch", drops_accents="after"),
    "no": _comma("norwegian"),
    "pl": _comma("polish"),
    "pt": _comma("portuguese", drops_accents="after"),
    "ro": _comma("romanian", lemmas=True),
    "ru": _comma("russian"),
    "rw": Rules(),
    "sk": _comma(Affixes(
        "a á e é i í o u ú y ý ia ie iu ou om ov ovi ovia mi ami ám ach ách och iach iam "
        "ej ého ému ých ým ými ieho iemu ích ím ími ať iť"
    )),
    "sl": _comma(Affixes("a e i o u om em am ah ih im ov ev mi ami ama oma ema imi ima ega emu jo ti")),
    "sr": _comma("serbian"),
    "st": Rules("sesotho"),
    "sv": _comma("swedish"),
    "sw": _point(apostrophe="inside"),
    "ta": _point("tamil"),
    "te": _point(Affixes(
        "లు ల లో కు కి ని ను తో పై గా లను లకు లలో లతో ానికి ాన్ని "
        "ాలు ాల ాలను ాలలో ం ి ు ా ే ో ్ ింది ారు ాడు డం డానికి లోని ంలో ంతో",
        repeats=True,
    )),
    "th": _point(str, multiword=RunLimits(r"\p{Thai}", 4, 14)),
    "tr": _comma("turkish", apostrophe="ending"),
    "uk": _comma(Affixes(
        "а е є и і ї й о у ю я ь ою ею єю ом ем єм ам ям ах ях ами ями "
        "ові еві єві ів їв ей ий ій ого ому ої их іх им ім ими іми ього ьому ьої ія ії ію ією іям іях іями "
        "ти ть ться ся ув ав ив ла ло ли ати ити іти яти увати ує ують ає ають ить ять "
        "ала али ало ила или ило увала ували ість ості істю остей"
    ), _replacing("ґ=г"), lemmas=True, apostrophe="inside"),
    "ur": _point(Affixes("وں یں اں ات ی ے ا ہ یاں یوں"), _replacing("ه=ہ ۀ=ہ ۂ=ہ ۃ=ہ ة=ہ")),
    "uz": _comma(apostrophe="inside"),
    "vi": _comma(str, scripts.vietnamese, multiword=RunLimits(r"\p{Latin}", 2, 14, " ")),
    "xh": Rules(prefixes_names=True),
    "yi": Rules("yiddish"),
    "yo": _point(str, strip_accents),
    "zh": _point(str, multiword=RunLimits(r"\p{Han}", 4, 4)),
    "zu": Rules(prefixes_names=True),
}  # fmt: skip


@cache
def rules_for(lang: str, version: int = VERSION, lemmas: bool = False) -> Rules:
    rules = RULES.get(lang, Rules())
    rules = replace(rules, lemmas=rules.lemmas and lemmas)
    return as_of_version(version, lang, rules)
