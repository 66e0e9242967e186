"""Fitted objects in a zip archive of JSON and NPY files, with no pickle.

Reading makes only numbers, text, containers, arrays of numbers, and instances of kicviz's own
fitted classes, whose attributes are set directly. No function is stored, and none is called.
"""

import importlib
import io
import json
import zipfile
from typing import IO, Any

import numpy as np

from kicviz.errors import KicvizError
from kicviz.scoring.baselines.portable import PORTABLE
from kicviz.scoring.memory import require_memory

FORMAT, VERSION = "kicviz detector", 1

_CONTENTS = "contents.json"
_MODULES = (
    "kicviz.scoring.",
    "kicviz.data.",
    "kicviz.records.",
    "kicviz.engine.blame.",
    "kicviz.engine.fitted.",
)
_NUMBER_TYPES = {"float32": np.float32, "float64": np.float64}


def write_archive(file: IO[bytes], about: dict[str, Any], state: object) -> None:
    """Write ``state``. ``about`` stays plain JSON, for a person who opens the archive."""
    packer = _Packer()
    contents = {"format": FORMAT, "version": VERSION, **about, "state": packer.pack(state)}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_CONTENTS), json.dumps(contents))
        for number, array in enumerate(packer.arrays):
            with archive.open(zipfile.ZipInfo(f"{number}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_archive(data: bytes) -> Any:
    """The state that ``write_archive`` was given."""
    if not data.startswith(b"PK") or _CONTENTS.encode() not in data:
        raise KicvizError("It is not a detector that kicviz saved.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            require_memory(size // 4, "Loading it", "Free some, or fit on fewer rows.")
            contents = json.loads(archive.read(_CONTENTS))
            if contents["format"] != FORMAT:
                raise KicvizError("It is not a detector that kicviz saved.")
            if contents["version"] > VERSION:
                raise KicvizError(
                    f"It was saved by a newer kicviz, in format {contents['version']:d}; this one "
                    f"reads up to format {VERSION}. Upgrade kicviz."
                )
            return _Unpacker(archive).unpack(contents["state"])
    except KicvizError:
        raise
    except Exception as error:  # Damage surfaces as zip, JSON, NPY or lookup errors.
        raise damaged(error) from None


def damaged(cause: object) -> KicvizError:
    words = " ".join(str(cause).split())[:100].rstrip(".") or type(cause).__name__
    return KicvizError(f"It is damaged or incomplete ({words}). Save the detector again.")


class _Packer:
    """Turns a value into JSON, in which a list is a tag and then its parts."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._numbers: dict[int, int] = {}

    def pack(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, np.generic):
            return ["scalar", self.pack(np.asarray(value))]
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.ndarray):
            if self._numbers.setdefault(id(value), len(self.arrays)) == len(self.arrays):
                self.arrays.append(value)
            return ["array", self._numbers[id(value)]]
        if kind in (list, tuple):
            return [kind.__name__, *map(self.pack, value)]
        if kind is dict:
            return ["dict", *([self.pack(key), self.pack(own)] for key, own in value.items())]
        if kind is range:
            return ["range", value.start, value.stop, value.step]
        if any(value is own for own in _NUMBER_TYPES.values()):
            return ["type", value.__name__]
        if kind in PORTABLE:
            return self.pack(PORTABLE[kind](value))
        name = f"{kind.__module__}.{kind.__qualname__}"
        if not name.startswith(_MODULES) or not hasattr(value, "__dict__"):
            raise KicvizError(f"The detector cannot be saved: it holds a {kind.__name__}.")
        state = value.__getstate__() or {}
        return ["object", name, {key: self.pack(own) for key, own in state.items()}]


class _Unpacker:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._arrays: dict[int, np.ndarray] = {}

    def unpack(self, packed: Any) -> Any:
        match packed:
            case None | str() | int() | float():
                return packed
            case ["scalar", array]:
                return self.unpack(array)[()]
            case ["array", int(number)]:
                if number not in self._arrays:
                    stored = io.BytesIO(self._archive.read(f"{number}.npy"))
                    self._arrays[number] = np.lib.format.read_array(stored, allow_pickle=False)
                return self._arrays[number]
            case ["list", *items]:
                return [self.unpack(item) for item in items]
            case ["tuple", *items]:
                return tuple(self.unpack(item) for item in items)
            case ["dict", *pairs]:
                return {self.unpack(key): self.unpack(own) for key, own in pairs}
            case ["range", start, stop, step]:
                return range(start, stop, step)
            case ["type", name]:
                return _NUMBER_TYPES[name]
            case ["object", str(name), dict(state)]:
                instance: object = object.__new__(_own_class(name))
                vars(instance).update({key: self.unpack(own) for key, own in state.items()})
                return instance
        raise ValueError("an entry is of no known kind")


def _own_class(name: str) -> type:
    """A class that one of the allowed modules defines, and does not merely import."""
    module, _, attribute = name.rpartition(".")
    if name.startswith(_MODULES):
        found = getattr(importlib.import_module(module), attribute)
        if isinstance(found, type) and found.__module__ == module:
            return found
    raise ValueError(f"{name} is not part of a detector")
