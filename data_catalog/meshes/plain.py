"""STL, OBJ and PLY. They are read here because VTK takes a truncated one for whole, or crashes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from data_catalog.meshes.polygons import MAX_FILE_BYTES, Polygons
from data_catalog.text import read_bytes, read_text

_STL_HEADER = 84
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_PLY_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_PLY_TYPES = {"float": "f4", "int": "i4", "uint": "u4", "char": "i1", "uchar": "u1"}
_TRUNCATED = "it ends before the data that its header promises, so it is truncated"


def is_binary_stl(head: bytes, size: int) -> bool:
    """Whether a file is as long as its count of facets says. STL has no other mark."""
    return size == _STL_HEADER + _STL_FACET.itemsize * int.from_bytes(head[80:84], "little")


def read_stl(path: Path) -> Polygons:
    """Triangles, with the corners that they repeat joined into vertices."""
    data = read_bytes(path, MAX_FILE_BYTES)
    if is_binary_stl(data, len(data)):
        points = np.frombuffer(data, _STL_FACET, offset=_STL_HEADER)["corners"].reshape(-1, 3)
    else:
        text = data.lower()
        if b"endsolid" not in text.rstrip().rpartition(b"\n")[2]:
            raise ValueError("it is truncated: neither as long as its header says, nor ended")
        rows = re.findall(rb"^\s*vertex\s+(\S+)\s+(\S+)\s+(\S+)", text, re.MULTILINE)
        points = np.array(rows, float).reshape(-1, 3)
    vertices, corners = np.unique(points, axis=0, return_inverse=True)
    return Polygons(vertices, np.full(len(points) // 3, 3), corners.ravel())


def read_obj(path: Path) -> Polygons:
    """The "v" and "f" lines of all objects in the file."""
    vertices: list[tuple[float, float, float]] = []
    sizes, corners = [], []
    content = read_text(path, limit=MAX_FILE_BYTES).content.replace("\\\n", " ")
    for number, line in enumerate(content.split("\n"), 1):
        kind, *words = line.partition("#")[0].split() or [""]
        try:
            if kind == "v":
                vertices.append((float(words[0]), float(words[1]), float(words[2])))
            elif kind == "f":
                # Indices count from 1, or back from the latest vertex; textures follow a slash.
                indices = [int(word.partition("/")[0]) for word in words]
                corners += [index + len(vertices) if index < 0 else index - 1 for index in indices]
                sizes.append(len(indices))
        except (ValueError, IndexError):
            raise ValueError(f"line {number} is truncated or damaged") from None
    # The format has no counts and no end mark, so this is the only sign of a lost end.
    notes = (
        () if content.endswith("\n") else (f"{path.name} ends inside a line: was it cut short?",)
    )
    return Polygons(np.array(vertices), np.array(sizes, int), np.array(corners, int), notes)


@dataclass(frozen=True)
class _Element:
    """A kind of record in a PLY file. A property is its name, its type and a list's count type."""

    name: str
    count: int
    properties: list[tuple[str, np.dtype, np.dtype | None]] = field(default_factory=list)


def read_ply(path: Path) -> Polygons:
    """The vertices and faces of a text or binary file, whatever other properties they have."""
    data = read_bytes(path, MAX_FILE_BYTES)
    end = re.search(rb"end_header[ \t]*(\r\n|\n|\r)", data)
    if end is None:
        raise ValueError("its header has no end, so it is truncated")
    order, elements = _ply_header(data[: end.start()].decode("latin-1"))
    body = data[end.end() :]
    if not order:  # text becomes binary in which every number is a double
        body = np.array(body.split(), float).tobytes()

    found, offset = {}, 0
    for element in elements:
        found[element.name], offset = _ply_records(element, body, offset)
    vertex, face = found.get("vertex", {}), found.get("face", {})
    if not vertex.keys() >= set("xyz"):
        raise ValueError("its vertices have no x, y and z")
    key = "vertex_index" if "vertex_index" in face else "vertex_indices"
    sizes, corners = (face.get(name, np.empty(0)).astype(int) for name in (f"{key} count", key))
    return Polygons(np.stack([vertex[axis] for axis in "xyz"], axis=1), sizes, corners)


def _ply_header(header: str) -> tuple[str, list[_Element]]:
    order, elements = "", []

    def number_type(name: str) -> np.dtype:
        if not re.fullmatch(r"u?(char|short|int(8|16|32|64)?)|float(32|64)?|double", name):
            raise ValueError(name)
        return np.dtype(order + np.dtype(_PLY_TYPES.get(name, name)).str[1:] if order else "f8")

    for line in header.splitlines():
        try:
            match line.split():
                case ["format", name, _]:
                    order = _PLY_ORDERS[name]
                case ["element", name, count] if count.isdecimal():
                    elements.append(_Element(name, int(count)))
                case ["property", "list", count, kind, name]:
                    elements[-1].properties.append((name, number_type(kind), number_type(count)))
                case ["property", kind, name]:
                    elements[-1].properties.append((name, number_type(kind), None))
                case ["format" | "element" | "property", *_]:
                    raise ValueError(line)
        except (KeyError, IndexError, ValueError):
            raise ValueError(f"the header's line {line[:60]!r} is not understood") from None
    return order, [element for element in elements if element.properties]


def _ply_records(element: _Element, body: bytes, offset: int) -> tuple[dict[str, np.ndarray], int]:
    """Each property's values, and the offset after them.

    Records are read in runs whose lists are as long as the first one's: all at once, as a rule.
    """
    runs, left, longest = [], element.count, element.count
    while left:
        layout = _ply_layout(element, body, offset)
        fitting = min(left, longest, (len(body) - offset) // layout.itemsize)
        if not fitting:
            raise ValueError(_TRUNCATED)
        run = np.frombuffer(body, layout, fitting, offset)
        for name, _, is_list in element.properties:
            if is_list is not None:
                lengths = run[f"{name} count"]
                run = run[: (lengths != lengths[0]).argmax() or None]
        runs.append(run)
        left, offset, longest = left - run.size, offset + run.nbytes, 2 * run.size + 16
    if not runs:
        return {name: np.empty(0) for name, _, _ in element.properties}, offset
    names = runs[0].dtype.names or ()
    return {name: np.concatenate([run[name].ravel() for run in runs]) for name in names}, offset


def _ply_layout(element: _Element, body: bytes, offset: int) -> np.dtype:
    fields: list[tuple] = []
    for name, kind, count in element.properties:
        length = 1
        if count is not None:
            counted = np.frombuffer(
                body[offset : offset + count.itemsize].ljust(8, b"\0"), count, 1
            )
            offset += count.itemsize
            if not 0 <= counted[0] <= len(body) - offset:
                raise ValueError(_TRUNCATED)
            fields.append((f"{name} count", count))
            length = int(counted[0])
        fields.append((name, kind, (length,)))
        offset += kind.itemsize * length
    return np.dtype(fields)
