"""What the adapters for office files share: looking into a zip, and reading what its XML says of the file."""

import io
from typing import Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from clir.documents.extraction.kind import File
from clir.documents.extraction.pieces import described


def zip_of(file: File) -> ZipFile:
    return ZipFile(io.BytesIO(file.data))


def names_in(file: File) -> list[str]:
    """Lists the members of a zip. A file of any other kind has none."""
    return zip_of(file).namelist() if file.data.startswith(b"PK") else []


def described_by(metadata: Element, day: str, author: str, tags: str) -> dict[str, Any]:
    """Reads Dublin Core. The formats differ in the names of the elements for the day, the author and the tags."""

    def stated(name: str) -> str | None:
        return metadata.findtext(f".//{{*}}{name}")

    keywords = ",".join("".join(element.itertext()) for element in metadata.iterfind(f".//{{*}}{tags}"))
    subject = None if tags == "subject" else stated("subject")
    description = " ".join(filter(None, [subject, stated("description")]))
    return described(stated("title"), stated(day), stated(author), keywords, description)
