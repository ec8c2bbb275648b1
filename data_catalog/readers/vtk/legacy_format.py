"""Legacy STRUCTURED_POINTS files. VTK's own reader must read them whole, and where the values end
too soon it silently gives whatever was in memory."""

import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError
from ...limits import check_unpacked
from .image import Array, Image

_TYPES = {"float": "f4", "double": "f8", "vtkidtype": "i4", "signed_char": "i1"}
for _name, _bytes in ("char", 1), ("short", 2), ("int", 4), ("long", 8):
    _TYPES |= {_name: f"i{_bytes}", f"unsigned_{_name}": f"u{_bytes}"}
    _TYPES |= {f"vtktypeint{8 * _bytes}": f"i{_bytes}", f"vtktypeuint{8 * _bytes}": f"u{_bytes}"}
_COMPONENTS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1}
_CUT_SHORT = "the VTK image is cut short; copy or download it again"


def describe(path: Path) -> Image:
    with path.open("rb") as file:
        try:
            return _Parser(path, file).image()
        except DataError:
            raise
        except (KeyError, IndexError, ValueError, StopIteration) as error:
            raise DataError(f"the VTK image is damaged or unusual ({error!r})") from error


class _Parser:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path = path
        self.file = file
        self.size = path.stat().st_size
        file.readline()  # the version
        file.readline()  # the title
        self.lines = self._lines()
        self.binary = False
        self.on_cells = False
        self.tuples = 0
        self.facts: dict[str, list[float]] = {"ORIGIN": [0, 0, 0], "SPACING": [1, 1, 1]}

    def image(self) -> Image:
        arrays = []
        for word, *rest in self.lines:
            key = word.upper().replace("ASPECT_RATIO", "SPACING")
            if key in ("ASCII", "BINARY"):
                self.binary = key == "BINARY"
            elif key in ("DIMENSIONS", "EXTENT", "ORIGIN", "SPACING", "DIRECTION"):
                self.facts[key] = [float(number) for number in rest]
            elif key in ("POINT_DATA", "CELL_DATA"):
                self.on_cells = key == "CELL_DATA"
                lengths = np.diff(self._extent())[::2].tolist()
                self.tuples = math.prod(max(1, n + 1 - self.on_cells) for n in lengths)
                check_unpacked(self.tuples)
                if int(rest[0]) != self.tuples:
                    raise DataError(f"the VTK image's {key} does not fit its dimensions")
            elif key != "DATASET":
                arrays += self._arrays(key, rest)
        origin, spacing = (np.reshape(self.facts[key], 3).tolist() for key in ("ORIGIN", "SPACING"))
        return Image(self._extent(), origin, spacing, self.facts.get("DIRECTION"), arrays)

    def _extent(self) -> list[int]:
        extent = self.facts.get("EXTENT") or [
            e for n in self.facts["DIMENSIONS"] for e in (0, n - 1)
        ]
        return np.reshape(extent, 6).astype(int).tolist()

    def _arrays(self, key: str, words: list[str]) -> list[Array]:
        colours = "unsigned_char" if self.binary else "float"
        if key == "FIELD":
            arrays = []
            for _ in range(int(words[1])):
                name, components, tuples, kind = next(self.lines)
                array = self._array(name, kind, int(components), int(tuples))
                arrays += [array] * (int(tuples) == self.tuples)
            return arrays
        if key == "LOOKUP_TABLE":
            self._array(words[0], colours, 4, int(words[1]))
            return []
        if key == "COLOR_SCALARS":
            return [self._array(words[0], colours, int(words[1]), self.tuples)]
        if key == "SCALARS":
            if next(self.lines)[0].upper() != "LOOKUP_TABLE":
                raise DataError("the VTK image's SCALARS lack their LOOKUP_TABLE line")
            return [self._array(words[0], words[1], int([*words, "1"][2]), self.tuples)]
        return [self._array(words[0], words[1], _COMPONENTS[key], self.tuples)]

    def _array(self, name: str, kind: str, components: int, tuples: int) -> Array:
        """Note where the values lie, and go past them."""
        dtype, count = np.dtype(">" + _TYPES[kind.lower()]), components * tuples
        begin = self.file.tell()
        if count < 0 or begin + count * (dtype.itemsize if self.binary else 1) > self.size:
            raise DataError(_CUT_SHORT)
        if self.binary:
            self.file.seek(begin + count * dtype.itemsize)
        while not self.binary and count > 0:
            if not (line := self.file.readline()):
                raise DataError(_CUT_SHORT)
            count -= len(line.split())
        read = functools.partial(_values, self.path, begin, self.file.tell(), dtype, self.binary)
        return Array(unquote(name), self.on_cells, components, dtype, read)

    def _lines(self) -> Iterator[list[str]]:
        """The words of each line of keywords. A METADATA block ends with an empty line."""
        in_metadata = False
        while line := self.file.readline(4096):
            words = line.decode(errors="replace").split()
            in_metadata = bool(words) and (in_metadata or words == ["METADATA"])
            if words and not in_metadata:
                yield words


def _values(path: Path, begin: int, end: int, dtype: np.dtype, binary: bool) -> NDArray[Any]:
    with path.open("rb") as file:
        file.seek(begin)
        content = file.read(end - begin)
    return np.frombuffer(content, dtype) if binary else np.array(content.split(), np.float64)
