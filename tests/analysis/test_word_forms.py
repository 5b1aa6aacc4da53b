"""A word is found in its other forms and spellings, in an index too small to learn from and with no models."""

import pytest

from clir import Engine, build_index

FORMS = {
    "am": "መንግሥት=መንግስቱ ሀገር=የሀገር ቤት=ቤቶች ሰላም=ሠላም",
    "ar": "مدرسة=بالمدرسة كتاب=كتابها",
    "bg": "град=градовете книга=книгите парола=паролата",
    "bn": "সরকার=সরকারের বই=বইগুলো স্কুল=স্কুলে",
    "ca": "col·legi=collegi gat=gats",
    "cs": "heslo=hesla příliš=prilis město=městech",
    "da": "hus=husene smørrebrød=smorrebrod",
    "de": "Haus=Häuser Müller=Mueller E-Mail=Email",
    "el": "βιβλίο=βιβλίων καφές=καφες",
    "en": "colour=color organise=organize centre=center Wi-Fi=wifi XR-200=XR200 U.S.A.=USA v6.2.8=6.2.8 v2.1=2.1",
    "es": "canción=canciones niño=nino economía=economia",
    "et": "raamat=raamatud õpetaja=opetaja",
    "fa": "کتاب=کتاب‌ها می‌رود=میرود",
    "fi": "talo=talossa pöytä=poyta",
    "fr": "sécurité=securite cœur=coeur élève=eleves",
    "ga": "bád=bhád Éireann=hÉireann",
    "ha": "makaranta=makarantar ƙasa=kasa",
    "he": "ממשלה=הממשלה ספר=בספרים ירושלים=מירושלים צה״ל=צה\"ל ג׳ירפה=ג'ירפה בית=לבית",
    "hi": "हिंदी=हिन्दी संबंध=सम्बन्ध लड़का=लड़कों",
    "hr": "grad=gradovima knjiga=knjige čaša=casa",
    "hu": "ház=házban tűzoltó=tuzolto",
    "id": "buku=bukunya baca=membaca",
    "ig": "ụlọ=ulo",
    "it": "città=citta libro=libri",
    "ja": "食べる=食べた 新しい=新しかった サーバ=サーバー りんご=リンゴ 書く=書きます",
    "ka": "მთავრობა=მთავრობის სახლი=სახლში წიგნი=წიგნები",
    "ko": "학교=학교는 AI=AI를 책=책을 고양이=고양이가 공부=공부했다 책상=책상이",
    "lt": "knyga=knygos ąžuolas=azuolas",
    "lv": "grāmata=grāmatām pilsēta=pilseta",
    "ml": "അവൻ=അവന്‍",
    "mt": "ktieb=il-ktieb skola=skoli ħobż=hobz",
    "my": "မြန်မာ=ျမန္မာ",
    "nl": "huis=huizen café=cafe",
    "pl": "hasło=haslo książka=książki żółty=zolty",
    "pt": "informação=informacao livro=livros",
    "ro": "școală=şcoală țară=tara carte=cartea",
    "ru": "пароль=пароля",
    "rw": "umwarimu=n'umwarimu ishuri=amashuri",
    "sk": "kniha=knihami mesto=mestách žena=zena",
    "sl": "knjiga=knjigami hiša=hisa",
    "sr": "кућа=kuće",
    "sv": "hus=husen smörgås=smorgas",
    "sw": "kitabu=vitabu shule=shuleni mtoto=watoto",
    "ta": "பள்ளி=பள்ளியில்",
    "te": "పుస్తకం=పుస్తకాలు పాఠశాల=పాఠశాలలో",
    "tr": "çelik=celik İzmir=Izmir Intel=intel kitap=kitapları",
    "uk": "пароль=пароля книга=книгами м'ясо=м’ясом",
    "ur": "کتاب=کتابوں لڑکا=لڑکے",
    "vi": "hòa=hoà thư=thu kỹ=kĩ đường=duong",
    "yo": "ọmọ=omo",
    "zh": "北京=北京大学",
    "zu": "Afrika=e-Afrika France=eFrance isikole=esikoleni",
}


@pytest.mark.parametrize("lang", FORMS)
def test_each_form_finds_the_other(lang, tmp_path):
    pairs = [pair.split("=") for pair in FORMS[lang].split()]
    missed = []
    for side in 0, 1:
        folder = tmp_path / str(side)
        build_index({at: pair[side] for at, pair in enumerate(pairs)}, lang=lang, index=folder)
        run = Engine.open(folder).run({at: pair[1 - side] for at, pair in enumerate(pairs)}, lang=lang)
        missed += [pairs[int(at)][1 - side] for at, hits in run.items() if hits.ids[:1] != [at]]
    assert missed == []


@pytest.mark.parametrize(
    ("lang", "words"), [("vi", "ban bán bàn"), ("tr", "sık sik"), ("pl", "łaska laska"), ("en", "colour color")]
)
def test_the_exact_form_comes_first(engine_of, lang, words):
    engine = engine_of({lang: dict(enumerate_ids(words.split()))})
    for doc, word in enumerate_ids(words.split()):
        assert engine.search(word, lang=lang).ids[0] == doc


def enumerate_ids(texts):
    return [(str(number), text) for number, text in enumerate(texts)]


@pytest.mark.parametrize(
    ("lang", "text", "found_by", "not_by"),
    [
        ("en", "Boeing 747 400", "747 400", "74"),
        ("en", "747-400", "747 400", "747400"),
        ("en", "3.141", "3.141", "3141 3,141"),
        ("de", "3,141", "3,141", "3141 3.141"),
        ("fr", "12 500", "12500 12.500", "125"),
        ("de", "25.12.2026", "2026 25.12.2026", "25122026"),
        ("en", "1.000", "1000", "1"),
    ],
)
def test_numbers_neither_fuse_nor_lose_their_fractions(engine_of, lang, text, found_by, not_by):
    engine = engine_of({lang: {"a": text}})
    assert [query for query in f"{found_by} {not_by}".split() if engine.search(query, lang=lang)] == found_by.split()


def test_a_number_keeps_its_value_in_another_language(engine_of):
    engine = engine_of({"de": {"pi": "3,141", "many": "3.141"}}, {("en", "de"): [("cat", "Katze")]})
    assert [engine.search(query, lang="en").ids for query in ("3.141", "3,141")] == [["pi"], ["many"]]


def test_a_query_without_diacritics_is_translated(engine_of):
    engine = engine_of({"en": {"a": "steel", "b": "rain"}}, {("tr", "en"): [("çelik", "steel"), ("yağmur", "rain")]})
    assert engine.search("celik", lang="tr").ids == ["a"]


def test_a_joined_word_adds_no_length_and_is_marked_whole(engine_of):
    engine = engine_of({"en": {"a": "Free Wi-Fi here"}})
    snippet = engine.search("wifi", lang="en")[0].snippet
    assert (engine.index("en").length("a"), [snippet.text[a:b] for a, b in snippet.matches]) == (4, ["Wi-Fi"])
