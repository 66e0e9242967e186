"""Columns that are separated, and often lined up, by spaces."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from kicviz.data.files.cells import COMMENT, JUDGED_COLUMNS, is_word, kinds, likely_data
from kicviz.data.files.header_names import are_units
from kicviz.data.files.quotes import enclose

SEPARATOR = "\x1f"  # What stands between the cells of a line that has been split.

_TOKEN = re.compile(r'(?:"[^"]*")+(?!\S)|\S+', re.ASCII)
_PHRASE = re.compile(r"\S+(?: \S+)*")
_LABEL = re.compile(r"(?i)\s*(columns?|fields|variables|format|header|data) ?[:=]")
_PROSE = re.compile(r"\S (the|is|are|was|were|of|in|by|for|with|and|from(?! to )) \S")
_TITLE = re.compile(r" ?[A-Z][a-z-]+( [a-z]+)+")
_JUDGED_CELLS = 20_000


class Spacing:
    """The columns of a file, as its first lines show them.

    Attributes
    ----------
    width : how many there are.
    spans : where each begins and ends on a line, if they are lined up.
    """

    def __init__(self, lines: Sequence[str]) -> None:
        lines = [line.rstrip() for line in lines if line.strip() and not COMMENT.match(line)]
        lines = lines[: max(12, _JUDGED_CELLS // len(lines[-1].split()))] if lines else ["0"]
        shapes = [kinds(_TOKEN.findall(line)) for line in lines]
        body = likely_data(shapes)
        values = Counter(len(shapes[i]) - shapes[i].count("w") for i in body).most_common(1)[0][0]
        usual = [shapes[i] for i in body if len(shapes[i]) - shapes[i].count("w") == values]
        lengths = Counter(map(len, usual))
        # Names of several words and trailing remarks make some rows longer than the table.
        self.width = min(n for n, times in lengths.items() if 10 * times >= max(lengths.values()))
        self._text = _text_columns([shape for shape in usual if len(shape) == self.width])
        self.spans: list[tuple[int, int]] = []
        self._by_position = False
        if any("  " in _TOKEN.sub("x", lines[i]).strip() for i in body):
            self._line_up([lines[i].expandtabs() for i in body], lines[: body[0]])

    def _line_up(self, body: list[str], above: list[str]) -> None:
        """Find the stretches between the positions that are blank in every row."""
        ink = np.zeros(max(map(len, body)), dtype=bool)
        for line in body:
            for token in _TOKEN.finditer(line):
                ink[token.start() : token.end()] = True
        edges = np.flatnonzero(np.diff(ink, prepend=False, append=False)).reshape(-1, 2).tolist()
        counts = {
            len(_TOKEN.findall(line)) for line in above[:1] + above if "n" not in _shape(line)
        }
        spans: list[tuple[int, int]] = []
        shapes: list[str] = []
        for begin, end in edges:
            cells = [line[begin:end].strip() for line in body]
            shape = kinds(cells)
            if any(map(_is_several_cells, cells)):
                return
            words = "n" not in shape
            unnamed = len(edges) not in counts
            joins = words and spans and begin == spans[-1][1] + 1 and "n" not in shapes[-1]
            if joins and ("" in cells or unnamed) and not any(map(str.isdigit, cells[0])):
                spans[-1] = (spans[-1][0], end)
            else:
                spans.append((begin, end))
                shapes.append(shape)
        while len(spans) > self.width and len(spans) not in counts and "n" not in shapes[-1]:
            del spans[-1], shapes[-1]
        self.spans, self.width = spans, len(spans)
        self._text = [j for j, shape in enumerate(shapes) if shape.count("w") > shape.count("n")]
        self._by_position = any(
            " " in line[slice(*spans[j])].strip() for j in self._text for line in body
        )

    def separate(self, data: bytes) -> bytes:
        """Put the separator between the cells of each line."""
        between, width = SEPARATOR.encode(), self.width
        quick = not self._by_position and b'"' not in data
        return b"\n".join(
            between.join(cells)
            if quick and len(cells := line.split()) == width
            else SEPARATOR.join(self._row(line.decode().rstrip())).encode()
            for line in data.split(b"\n")
        )

    def _row(self, line: str) -> list[str]:
        tokens = _TOKEN.findall(line)
        if len(tokens) != self.width and '" ' in line and len(line.split()) == self.width:
            return [enclose(token) for token in line.split()]  # Ditto marks.
        if not tokens or (len(tokens) == self.width and not self._by_position):
            return tokens
        if self._by_position:
            cells = [line[begin:end].strip() for begin, end in self.spans]
            single = all(j in self._text or " " not in cell for j, cell in enumerate(cells))
            if single and " ".join(cells).split() == tokens:
                return cells
        placed = self._place(line, _TOKEN)
        if placed and self._fits(placed):
            return placed
        surplus = len(tokens) - self.width
        if surplus > 0 and len(self._text) == 1 and not re.search(r"[:;] ", line):
            j = self._text[0]
            cells = [*tokens[:j], " ".join(tokens[j : j + surplus + 1]), *tokens[j + surplus + 1 :]]
            if self._fits(cells):
                return cells
        numbers = kinds(tokens).count("n")
        prose = 2 * numbers < len(tokens) and 2 * numbers <= self.width - len(self._text)
        return [enclose(line.strip())] if prose and not self._fits(tokens) else tokens

    def _fits(self, cells: Sequence[str]) -> bool:
        """Whether the columns of numbers have no words."""
        own = enumerate(cells[: self.width])
        return not any(is_word(cell) or " " in cell for j, cell in own if j not in self._text)

    def _place(self, line: str, pieces: re.Pattern[str]) -> list[str] | None:
        """Give each piece of a line to the column that it overlaps most, or else is nearest to."""
        if not self.spans:
            return None
        begins, ends = np.array(self.spans).T
        cells = [""] * self.width
        beyond = []
        for piece in pieces.finditer(line.expandtabs()):
            j = int(np.argmax(np.minimum(ends, piece.end()) - np.maximum(begins, piece.start())))
            if piece.start() > ends[-1] and cells[-1] and j not in self._text:
                beyond.append(piece[0])
            else:
                cells[j] = f"{cells[j]} {piece[0]}".lstrip()
        return cells + beyond

    def head(self, lines: Sequence[str]) -> list[list[str]]:
        """The cells of the first lines, which may also be titles, a header or a row of units."""
        rows = [self._head_row(line) for line in lines]
        data = next((i for i, row in enumerate(rows) if self._is_data(row)), 0)
        # Above names that are lined up, a line that is not is a title, however many words it has.
        lined_up = [
            i
            for i, row in enumerate(rows[:data])
            if "  " in lines[i].strip() and 2 * kinds(row).count("w") > self.width
            if not are_units(row)
        ]
        for i in range(lined_up[-1] if lined_up and self.spans else 0):
            if rows[i] and "  " not in lines[i]:
                rows[i] = [lines[i].strip()]
        return rows

    def _is_data(self, cells: Sequence[str]) -> bool:
        return len(cells) >= self.width and "n" in kinds(cells[:20]) and self._fits(cells[:20])

    def _head_row(self, line: str) -> list[str]:
        line = line.rstrip()
        marker = COMMENT.match(line)
        if marker:
            end = label.end() if (label := _LABEL.match(line, marker.end())) else marker.end()
            names = self._names(" " * end + line[end:])
            titled = _PROSE.search(line) or (self.spans and _TITLE.fullmatch(line, end))
            if len(names) < self.width or titled:
                return [line.strip()]
            return [name.removesuffix(",") for name in (f"# {names[0]}", *names[1:])]
        cells = [_bare(cell) for cell in self._row(line)]
        if not cells or (
            "n" in kinds(cells[:JUDGED_COLUMNS]) and self._fits(cells[:JUDGED_COLUMNS])
        ):
            return cells
        if label := _LABEL.match(line):
            line = " " * label.end() + line[label.end() :]
        return self._names(line) or [line.strip()]

    def _names(self, line: str) -> list[str]:
        tokens = [_bare(token) for token in _TOKEN.findall(line)]
        with_units = re.findall(r"\S+(?: [(\[][^)\]]*[)\]](?!\S))?", line)
        for cells in (tokens, re.split(r"\s{2,}|\t", line.strip()), with_units):
            if len(cells) == self.width:
                return cells
        if "  " in line.strip() or line.startswith("    "):
            options = [self._place(line, pieces) or [] for pieces in (_PHRASE, _TOKEN)]
            placed = max(options, key=lambda cells: sum(map(bool, cells)))
            if len(placed) == self.width and line.count(":") < 2:
                return placed
        # R leaves its row names without a name.
        return tokens if len(tokens) == self.width - 1 > 0 else []


def is_title(line: str) -> bool:
    """Whether a line reads as a phrase, rather than as names."""
    return bool(_PROSE.search(line) or _TITLE.fullmatch(line))


def _is_several_cells(text: str) -> bool:
    """Whether text has more numbers than a name or a date would."""
    if " " not in text or _TOKEN.fullmatch(text):
        return False
    shape = _shape(text)
    return (
        "w" not in shape or shape.count("n") > 2 or bool(re.search(r"(^| )-?\d+[.,]\d+( |$)", text))
    )


def _shape(line: str) -> str:
    return kinds(_TOKEN.findall(line))


def _bare(token: str) -> str:
    enclosed = len(token) > 1 and token[0] == token[-1] == '"'
    return token[1:-1].replace('""', '"') if enclosed else token


def _text_columns(shapes: Sequence[str]) -> list[int]:
    columns = enumerate(zip(*shapes, strict=True))
    return [j for j, column in columns if column.count("w") > column.count("n")]
