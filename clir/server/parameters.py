"""What a request may ask for, and its limits."""

from codecs import BOM_UTF8
from typing import Annotated, Any, TypeVar, get_origin
from urllib.parse import parse_qsl

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import from_json

from clir.analysis.languages import languages_among
from clir.errors import ClirError, did_you_mean
from clir.settings import choices_of

LONGEST_QUERY = 1000
LONGEST_QUESTION = 10_000
LARGEST_BUDGET = 50_000
MOST_HITS = 100
LAST_OFFSET = 1000
_MOST_CONDITIONS = 20
_MOST_PINS = 50
_MOST_TERMS = 200
_MOST_TEXTS = 50
_MOST_BROWSER_LANGUAGES = 5

# None of these names a file, a model or code, or makes a search far dearer.
HARMLESS_SETTINGS = (
    "query.syntax=true",
    "query.syntax=false",
    *(f"translation.method={name}" for name in choices_of("translation.method") if name != "documents"),
    *(f"{key}={name}" for key in ("retrieval.model", "feedback.method", "merge.method") for name in choices_of(key)),
)

_Text = Annotated[str, Field(max_length=LONGEST_QUERY)]
_Language = Annotated[str, Field(max_length=40)]
_Setting = Annotated[str, Field(json_schema_extra={"enum": list(HARMLESS_SETTINGS)})]


class Nothing(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Typed(Nothing):
    q: _Text = Field(description="The query.")
    lang: _Language | None = Field(None, description="Its language. By default it is detected.")
    expected: _Text | None = Field(
        None, description="The reader's languages, for detection. By default, those of the header Accept-Language."
    )


class Translating(Typed):
    only: _Text | None = Field(None, description="The documents' languages, as in de,ru. By default, all in reach.")
    pin: list[_Text] = Field([], max_length=_MOST_PINS, description="A word's only translations, as in bank=de:Ufer.")
    ban: list[_Text] = Field([], max_length=_MOST_PINS, description="A translation to leave out, as in bank=de:Bank.")
    set: list[_Setting] = Field([], max_length=len(HARMLESS_SETTINGS), description="A setting, over the server's own.")


class Matching(Translating):
    where: list[_Text] = Field([], max_length=_MOST_CONDITIONS, description="A condition, as in date>=2020.")
    least_coverage: float | None = Field(
        None, ge=0, le=1, description="Give and count only hits with this coverage. By default, count those from 0.5."
    )


class Searching(Matching):
    k: int = Field(10, ge=1, le=MOST_HITS, description="The most hits to give.")
    offset: int = Field(0, ge=0, le=LAST_OFFSET, description="How many of the best hits to pass over.")
    prefer: _Text | None = Field(None, description="The languages whose editions to show. By default, the query's.")
    explain: bool = Field(False, description="Give each hit its explanation.")
    details: bool = Field(False, description="Give each hit what a page needs to label its matches and to link to it.")


class Asking(Nothing):
    q: str = Field(max_length=LONGEST_QUESTION, description="The question.")
    budget: int = Field(6000, ge=100, le=LARGEST_BUDGET, description="The most characters of text to give.")
    lang: _Language | None = Field(None, description="The question's language. By default it is detected.")
    only: _Text | None = Field(None, description="The documents' languages, as in de,ru. By default, all in reach.")
    where: list[_Text] = Field([], max_length=_MOST_CONDITIONS, description="A condition, as in date>=2020.")
    least_coverage: float = Field(0.5, ge=0, le=1, description="How much of the question a document must hold.")


class RenderingWanted(Nothing):
    text: list[_Text] = Field(max_length=_MOST_TEXTS, description="A title, a snippet or a word.")
    lang: _Language = Field(description="The language of the texts.")
    to: _Language = Field(description="The reader's language.")
    sense: list[_Text] = Field([], max_length=_MOST_TERMS, description="What a term means here, as in ufer=bank.")


class Naming(Nothing):
    id: str = Field(description="The document's id.")
    lang: _Language | None = Field(None, description="Its language, if several have the id.")


class Opening(Naming):
    ticket: _Text | None = Field(None, description="From /api/ticket, in place of a token.")


class PassagesWanted(Naming):
    to: _Language | None = Field(None, description="The language to translate or gloss it into.")
    term: list[_Text] = Field([], max_length=_MOST_TERMS, description="A term to mark, from a hit's explanation.")
    sense: list[_Text] = Field([], max_length=_MOST_TERMS, description="What a term means here, as in ufer=bank.")
    part: int | None = Field(
        None, ge=1, description="Of a long document. By default, the one with `near`, or the first."
    )
    near: _Text | None = Field(None, description="Some of its text, such as a snippet.")


Asked = TypeVar("Asked", bound=Nothing)


def parse(kind: type[Asked], query_string: bytes) -> Asked:
    """Reads the parameters of an address. One with no value counts as not given, as in an empty field of a form."""
    try:
        pairs = parse_qsl(query_string.decode(), errors="strict")
    except UnicodeDecodeError:
        raise ClirError("the address is not in UTF-8. Escape it as in q=Br%C3%BCcke.") from None
    values: dict[str, Any] = {}
    for name, value in pairs:
        field = kind.model_fields.get(name)
        if field and get_origin(field.annotation) is list:
            values.setdefault(name, []).append(value)
        elif values.setdefault(name, value) != value:
            raise ClirError(f"{name:.60} is given twice, with different values. Give it once.")
    return _validated(kind, values)


def parse_body(kind: type[Asked], body: bytes) -> Asked:
    try:
        values = from_json(body.removeprefix(BOM_UTF8))
    except ValueError as error:
        raise ClirError(f'the body is not JSON in UTF-8 ({error}). Send it as in {{"q": "river"}}.') from None
    if not isinstance(values, dict):
        raise ClirError('the body is no object. Send it as in {"q": "river"}.')
    return _validated(kind, values)


def _validated(kind: type[Asked], values: dict[str, Any]) -> Asked:
    for name in values:
        if name not in kind.model_fields:
            advice = did_you_mean(name, kind.model_fields) or f" It takes {', '.join(kind.model_fields) or 'none'}."
            raise ClirError(f"this route has no parameter {name!r:.60}.{advice}")
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "missing":
            raise ClirError(f"{fault['loc'][0]} is missing. Give it, as in ?{fault['loc'][0]}=...") from None
        raise ClirError(f"{fault['loc'][0]} cannot be {fault['input']!r:.60}. {fault['msg']}.") from None


def with_browser_languages(asked: Asked, header: str) -> Asked:
    """Takes the reader's languages from the header Accept-Language, unless the request names them."""
    if not isinstance(asked, Typed) or asked.expected:
        return asked
    langs = languages_among(header.split(",")[:_MOST_BROWSER_LANGUAGES])
    return asked.model_copy(update={"expected": ",".join(langs)})


def chosen_settings(assignments: list[str]) -> tuple[tuple[str, str], ...]:
    chosen: dict[str, str] = {}
    for assignment in assignments:
        if assignment not in HARMLESS_SETTINGS:
            raise ClirError(f"a request cannot set {assignment!r:.60}. Choose among {', '.join(HARMLESS_SETTINGS)}.")
        key, _, value = assignment.partition("=")
        if chosen.setdefault(key, value) != value:
            raise ClirError(f"{key} is set twice, to different values. Set it once.")
    return tuple(sorted(chosen.items()))


def by_word(name: str, rulings: list[str]) -> dict[str, list[str]]:
    """Returns the translations of some pins or bans."""
    translations: dict[str, list[str]] = {}
    for ruling in rulings:
        word, _, translation = ruling.partition("=")
        if not (word and translation):
            raise ClirError(f"{name} cannot be {ruling!r:.60}. Write it as in {name}=bank=de:Ufer.")
        translations.setdefault(word, []).append(translation)
    return translations


def senses_in(assignments: list[str]) -> dict[str, str]:
    """Returns the meaning of each term."""
    return {term: meanings[0] for term, meanings in by_word("sense", assignments).items()}
