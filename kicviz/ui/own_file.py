"""A visitor's file, the choices about it, and the data set that they make."""

import contextlib
import hashlib
import secrets
from dataclasses import replace

from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import COLUMN_LISTS, SINGLE_ROLES, Choices, Reading
from kicviz.data.files.load import Contents, read_contents
from kicviz.errors import KicvizError
from kicviz.ui.file_link import to_link
from kicviz.ui.store import Store, Visitor
from kicviz.ui.weighing import weigh

HELD_AS = "upload"


class Upload:
    """A file and the choices about it. All of a visitor's tabs share it.

    Attributes
    ----------
    name, data, digest : the file's name, its bytes, and their SHA-256 in hexadecimal.
    contents : the cells, unless the file cannot be read as the choices say.
    problem : why it cannot be scored, if it cannot.
    owner : a secret. Cache entries whose key starts with it are dropped with the file.
    key : a secret that starts with ``owner``, and changes whenever ``dataset`` does.
    """

    def __init__(self, name: str, data: bytes, store: Store, visitor: Visitor) -> None:
        self.name, self.data, self.digest = name, data, hashlib.sha256(data).hexdigest()
        self.store, self.visitor = store, visitor
        self.key = self.owner = secrets.token_hex(16)
        self.choices = Choices()
        self.contents: Contents | None = None
        self.problem: str | None = "The file has not been read."
        self.size = len(data)
        self._dataset: Dataset | None = None
        self._emptied = False

    @property
    def dataset(self) -> Dataset:
        if (dataset := self._dataset) is None:
            raise KicvizError(self.problem)
        return dataset

    def choose(self, choices: Choices, unfit: tuple[str, ...] | None = None) -> None:
        """Apply new choices. The file is read again only if they change how.

        Choices that come with ``unfit``, the names of those already reset, are checked against
        the columns, as they are after each reading.
        """
        with self.visitor.lock:
            if self._emptied:
                return
            contents = self.contents if choices.reading == self.choices.reading else None
            dataset, problem = None, None
            try:
                contents = contents or read_contents(self.name, self.data, choices.reading)
                if contents is not self.contents or unfit is not None:
                    choices, unfit = _that_fit(choices, contents, unfit or ())
                dataset = _noting(contents.dataset(choices), unfit or ())
            except KicvizError as error:
                problem = str(error)
            try:
                self._count(contents, dataset)
            except KicvizError as error:
                # The choices stand, so that they can be changed back; what they made is let go.
                contents = contents if contents is self.contents else None
                dataset, problem = None, str(error)
                with contextlib.suppress(KicvizError):
                    self._count(contents, None)
            self.choices, self.contents = choices, contents
            self._dataset, self.problem = dataset, problem
            self.key = f"{self.owner}/{secrets.token_hex(8)}"

    def follow(self, choices: Choices) -> None:
        """Apply a link's choices, which may have been made for another file."""
        with self.visitor.lock:
            self.choose(choices, ())
            if self.contents is None and choices.reading != Reading():
                self.choose(replace(choices, **vars(Reading())), ("way of reading",))

    def link_parameters(self) -> dict[str, str]:
        """The choices that differ from the defaults, as URL parameters."""
        self.visitor.old_links.add(hash(self.choices))
        return to_link(self.choices)

    def empty(self) -> None:
        """Let go of the rows, whoever still holds this object."""
        with self.visitor.lock:
            self._emptied, self.problem = True, "The file has been forgotten."
            self.data, self.contents, self._dataset, self.choices = b"", None, None, Choices()

    def _count(self, contents: Contents | None, dataset: Dataset | None) -> None:
        """Charge the budget. A scene holds a scaled copy of the features; a frame shares cells."""
        parts: list[object] = [self.data]
        if contents:
            parts += [contents.columns, {**vars(contents.table), "frame": None}]
        if dataset:
            parts.append({**vars(dataset), "table": None})
        size = weigh(parts) + (dataset.X.nbytes if dataset else 0)
        self.store.resize(self.visitor, HELD_AS, self, size)
        self.size = size


def _noting(dataset: Dataset, unfit: tuple[str, ...]) -> Dataset:
    notes = (f"The chosen {what} does not fit this file, and was reset." for what in unfit)
    return replace(dataset, notes=(*notes, *dataset.notes))


def _that_fit(
    choices: Choices, contents: Contents, unfit: tuple[str, ...]
) -> tuple[Choices, tuple[str, ...]]:
    """Reset the choices that name columns which the file lacks, and say which they were."""
    for name, value in choices.changed().items():
        try:
            if name in COLUMN_LISTS + SINGLE_ROLES:
                contents.roles(Choices(**{name: value}))
        except KicvizError:
            choices = replace(choices, **{name: getattr(Choices(), name)})
            unfit = (*unfit, f"list to {name}" if name in ("ignore", "include") else name)
    if choices.outlier_value is not None and not contents.roles(choices).named("label"):
        choices = replace(choices, outlier_value=None)
    return choices, unfit
