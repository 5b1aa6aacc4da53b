"""Reads a table of an archive whose rows have ids. Unlike a test collection, it is searched by all of its cells."""

import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from itertools import takewhile

from clir.documents.document import InputDocument, checked_document
from clir.documents.extraction.sheets import texts_in
from clir.documents.records import RecordReader
from clir.errors import ClirError
from clir.formats.fields import Fields
from clir.formats.ids import UNFIT, escaped
from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.places import Place
from clir.formats.reading.rows import Row, TextTable, column_name
from clir.runtime.logs import logger_of, recording

log = logger_of(__name__)

_UNSEARCHED = "lang", "language"
_DATE_COLUMN = re.compile(r".*(?<!up)(?<!candi)date|date(of.*)?|.*datum|fecha.*|дата.*|日付|日期|날짜")
# Spreadsheets count days from here. Five digits that begin with 2 to 5 are the years 1954 to 2064.
_DAY_ZERO = date(1899, 12, 30)
_DAY_NUMBER = re.compile(r"([2-5][0-9]{4})([.,][0-9]+)?")
_BETWEEN_CELLS = re.compile(r'[\t;,"]+')
_LONGEST_CAPTION = 500
_MOST_LAYOUTS = 1000


class EveryCellReader(RecordReader):
    """The text of a row is its title and text, as in a test collection, and then each other cell on a line."""

    def __init__(
        self,
        file: TextFile,
        fields: Fields,
        key: str,
        without_markup: Callable[[InputDocument], InputDocument],
        file_id: str,
    ) -> None:
        super().__init__(file, fields, key, without_markup)
        self._file_id = file_id
        self._caption = ""
        self._date_columns: list[str] = []
        self._has_noted_dates = False
        self._others: dict[tuple[str, ...], list[str]] = {}

    def _table(self) -> TextTable:
        lines = first_lines(self._file.start)
        # Its note that what stands above the header is left out would be untrue.
        with recording():
            table = super()._table()
        above = takewhile(lambda line: not all(name in line for name in table.header), lines)
        caption = " ".join(_BETWEEN_CELLS.sub(" ", line) for line in above if not line.lower().startswith("sep="))
        self._caption = " ".join(caption.split())[:_LONGEST_CAPTION]
        self._date_columns = [name for name in table.header if _DATE_COLUMN.fullmatch(column_name(name))]
        return table

    def _of_record(self, place: Place, record: Mapping[str, object]) -> InputDocument:
        if self._date_columns:
            record = self._with_dates(record, place)
        others = self._others_in(record)
        usual = {name: value for name, value in record.items() if name not in others} if others else record
        try:
            doc_id, text = self._fields.id_and_text(usual, place)
        except ClirError:
            # A file that was given by itself is meant as a collection, so its faults are told.
            if not self._file.inside:
                raise
            doc_id = self._id_if_any(usual, place)
            text = "\n".join(texts_in(dict(usual)))
        if self._file.inside:
            doc_id = self._fit_id(doc_id, place)
        kept = self._fields.kept(record, place)
        if self._caption:
            kept = {"caption": self._caption} | kept
        document = self._without_markup(checked_document(doc_id, text, place, self._how, kept, self._key))
        if not others:
            return document
        cells = [self._plain(cell, place) for name in others for cell in texts_in(record[name]) if _is_searched(name)]
        text = "\n".join(dict.fromkeys(filter(None, [document.text, *cells])))
        return checked_document(doc_id, text, place, self._how, document.fields, self._key)

    def _of_bare_row(self, row: Row) -> InputDocument:
        if self._file.inside:
            row = row._replace(cells=[self._fit_id(row.cells[0], row.line.place), *row.cells[1:]])
        return super()._of_bare_row(row)

    def _others_in(self, record: Mapping[str, object]) -> list[str]:
        """Returns the columns that are neither an id nor one of the usual texts."""
        names = tuple(record)
        others = self._others.get(names)
        if others is None:
            others = [name for name in names if not self._fields.is_field(column_name(name))]
            if len(self._others) < _MOST_LAYOUTS:
                self._others[names] = others
        return others

    def _id_if_any(self, record: Mapping[str, object], place: Place) -> str:
        try:
            return self._fields.id_of(record, place)
        except ClirError:
            return ""

    def _fit_id(self, doc_id: str, place: Place) -> str:
        """Returns a row's id with its white space escaped. A row without an id is named by its place."""
        if not doc_id.strip():
            return f"{self._file_id}#row={place.number}"
        return escaped(doc_id.strip()) if UNFIT.search(doc_id.strip()) else doc_id

    def _plain(self, cell: str, place: Place) -> str:
        if "<" not in cell and "&" not in cell:
            return cell
        return self._without_markup(InputDocument("", cell, place)).text

    def _with_dates(self, record: Mapping[str, object], place: Place) -> Mapping[str, object]:
        """Returns the record with dates in place of numbers of days.

        A spreadsheet saves a date as the number of its day if the cell has lost its format.
        """
        dates = {}
        for name in self._date_columns:
            number = _DAY_NUMBER.fullmatch(str(record[name]))
            if number:
                dates[name] = (_DAY_ZERO + timedelta(days=int(number[1]))).isoformat()
                if not self._has_noted_dates:
                    self._has_noted_dates = True
                    message = "%s: the column %s has a spreadsheet's numbers of days, so %s is read as the date %s"
                    log.info(message, place, name, number[0], dates[name])
        return {**record, **dates}


@lru_cache(_MOST_LAYOUTS)
def _is_searched(column: str) -> bool:
    """Tells whether a column belongs in the text. A language's code is no word of the text."""
    return column_name(column) not in _UNSEARCHED
