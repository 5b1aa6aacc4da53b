"""Lists the files of an index that are found only by their names."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from clir.index.filters import Condition, meeting
from clir.index.language_index import LanguageIndex, open_languages
from clir.storage.store import Store


def unread_files(folder: Path) -> Iterator[tuple[str, str]]:
    """Yields the path of each, and the reason why it has no text."""
    for lang, part in open_languages(Store(folder, "index")).items():
        index = LanguageIndex(lang, part)
        for doc in np.flatnonzero(meeting(index, [Condition.parse("unread=*")])).tolist():
            fields = index.fields(doc)
            if "path" in fields and not index.text(doc):
                yield fields["path"], fields["unread"]
