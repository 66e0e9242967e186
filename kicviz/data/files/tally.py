"""Count what was found in a file's rows, so that each kind gets one note."""

from kicviz.data.files.wording import count


class Tally:
    """Notes are given as templates, in which ``rows`` is the count and ``first`` the first case."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[int, str]] = {}

    def __contains__(self, template: str) -> bool:
        return template in self._found

    def add(self, template: str, rows: int, first: str = "") -> None:
        if rows:
            before, first = self._found.get(template, (0, first))
            self._found[template] = before + rows, first

    def notes(self) -> list[str]:
        return [
            template.format(rows=count(rows, "row"), empty=count(rows, "empty row"), first=first)
            for template, (rows, first) in self._found.items()
        ]
