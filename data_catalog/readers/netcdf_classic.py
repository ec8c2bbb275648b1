"""The length that a NetCDF 3 file must have. The library reads what is cut off as zeros."""

import math
from pathlib import Path
from typing import BinaryIO

from ..errors import DataError

_ITEM_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def check_complete(path: Path, size: int) -> None:
    with path.open("rb") as file:
        needed = _Header(file, size).end_of_data()
    if size < needed:
        raise DataError(
            f"the file is cut short: it has {size:,} bytes and its header claims {needed:,}; "
            "copy or download it again"
        )


class _Header:
    """Walks the header as the NetCDF Classic Format Specification lays it out."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self.file = file
        self.size = size
        version = file.read(4)[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def end_of_data(self) -> int:
        records = self.count()
        if records == 256**self.count_bytes - 1:
            records = 0  # streamed: the library counts them from the file's size
        lengths = []
        for _ in self.items():
            self.skip(self.count())
            lengths.append(self.count())
        self.skip_attributes()
        fixed, recorded = [], []
        for _ in self.items():
            self.skip(self.count())
            shape = [lengths[self.count()] for _ in range(self.count())]
            self.skip_attributes()
            item_bytes = _ITEM_BYTES[self.number(4)]
            self.count()
            begin = self.number(self.offset_bytes)
            if shape[:1] == [0]:
                recorded.append((begin, math.prod(shape[1:]) * item_bytes))
            else:
                fixed.append(begin + math.prod(shape) * item_bytes)
        # A lone record variable is not padded.
        record = sum(size + -size % 4 * (len(recorded) > 1) for _, size in recorded)
        ends = [begin + (records - 1) * record + size for begin, size in recorded if records]
        return max(fixed + ends, default=0)

    def number(self, length: int) -> int:
        content = self.file.read(length)
        if len(content) < length:
            raise DataError("the file is cut short within its header; copy or download it again")
        return int.from_bytes(content)

    def count(self) -> int:
        return self.number(self.count_bytes)

    def items(self) -> range:
        self.number(4)  # the list's tag
        return range(self.count())

    def skip(self, length: int) -> None:
        self.file.seek(min(length + -length % 4, self.size), 1)

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.skip(self.count())
            item_bytes = _ITEM_BYTES[self.number(4)]
            self.skip(self.count() * item_bytes)
