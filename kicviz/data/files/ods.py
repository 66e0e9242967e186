"""Look through an ODS workbook before calamine, which allocates all of its sheets at once."""

import io
import zipfile
from xml.parsers import expat

from kicviz.data.files import limits
from kicviz.data.files.header_names import Merged


def survey_ods(data: bytes) -> dict[str, Merged] | None:
    """Refuse sheets that span too many cells. Return their merged cells, or None if encrypted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        manifest = "META-INF/manifest.xml"
        if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
            return None
        survey = _Survey()
        parser = expat.ParserCreate()
        parser.StartElementHandler = survey.start
        parser.CharacterDataHandler = survey.text
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
    return survey.merged


class _Survey:
    """Follows the place of each cell. A row, a cell or a space may stand for many."""

    def __init__(self) -> None:
        self.merged: dict[str, Merged] = {}
        self._own: list[tuple[tuple[int, int], tuple[int, int]]] = []
        self._row = self._next_row = self._column = self._height = self._width = 0
        self._copies = self._characters = self._earlier_cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = max(1, int(get("table:number-columns-repeated", 1)))
            down = int(get("table:number-rows-spanned", 1)) - 1
            across = int(get("table:number-columns-spanned", 1)) - 1
            if down or across:
                last = self._row + down, self._column + across
                self._own.append(((self._row, self._column), last))
            self._column += repeats
            self._copies = repeats * (self._next_row - self._row)
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._fill()
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += max(1, int(get("table:number-rows-repeated", 1)))
        elif tag == "text:s":
            self._count(int(get("text:c", 1)))
        elif tag == "table:table":
            self._earlier_cells += self._height * self._width
            self._next_row = self._height = self._width = self._copies = 0
            self._own = self.merged[get("table:name", "")] = []

    def text(self, text: str) -> None:
        if not text.isspace():
            self._count(len(text))

    def _count(self, characters: int) -> None:
        self._characters += characters * self._copies
        limits.check_unpacked(self._characters)

    def _fill(self) -> None:
        if self._next_row > self._height or self._column > self._width:
            self._height, self._width = self._next_row, max(self._width, self._column)
            limits.check_sheet(self._height, self._width, self._earlier_cells)
