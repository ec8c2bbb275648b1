"""GRIB's outer structure: where messages and their sections lie. ecCodes reads what is in them."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...errors import DataError
from ...formats import GRIB_MARK
from ...limits import check_points

# Gives `length` bytes from `offset`, or fewer at the end of the file.
Bytes = Callable[[int, int], bytes]
Span = tuple[int, int]

_END = b"7777"
_SEARCH_BYTES = 2**20
_SAME_BITMAP = 254
_MEMBER_TEMPLATES = (1, 11)
_INSTANT_TEMPLATES = (0, 1)
_TIME_UNITS = {0: 60, 1: 3600, 2: 86400, 10: 3 * 3600, 11: 6 * 3600, 12: 12 * 3600}


class Field(NamedTuple):
    """One field of a message, which in GRIB 2 may hold several."""

    spans: tuple[Span, ...]  # the pieces of the file that make a message of it alone
    grid: bytes  # the grid's section, or its number in a centre's catalogue
    header: bytes  # all that describes it, but for the lead
    lead: int | None  # in seconds; None where it is left in the header, as that of a period is
    member_at: int | None  # the byte of `header` that is its member's number, in the usual layouts
    wide: bool  # packed more finely than single precision

    @property
    def member(self) -> int | None:
        return None if self.member_at is None else self.header[self.member_at]


class _Damaged(DataError):
    """The bytes are not laid out as GRIB's."""


def scan(read: Bytes, size: int) -> Iterator[Field]:
    """The fields of a file, from its headers alone. Bytes between messages are passed over."""
    offset, count = 0, 0
    while (found := _next_message(read, offset, size)) is not None:
        count += 1
        try:
            length, fields = (_grib1 if read(found + 7, 1) == b"\x01" else _grib2)(
                read, found, size
            )
        except (_Damaged, struct.error, IndexError, KeyError) as error:
            cause = error if isinstance(error, _Damaged) else "cut short or damaged"
            raise DataError(
                f"the file is {cause} in GRIB message {count:,} (byte {found:,} of {size:,}); "
                "copy or download it again"
            ) from error
        yield from fields
        offset = found + length
    rest = read(offset, 8)
    if rest and len(rest) < 8 and b"GRIB".startswith(rest[:4]):
        raise DataError(f"the file is cut short after GRIB message {count:,}; download it again")


def message_of(read: Bytes, spans: tuple[Span, ...]) -> bytes:
    """A whole message that holds just one field."""
    if len(spans) == 1:
        return read(*spans[0])
    indicator, *sections = (read(*span) for span in spans)
    length = 16 + sum(map(len, sections)) + len(_END)
    return b"".join([indicator[:8], struct.pack(">Q", length), *sections, _END])


def _next_message(read: Bytes, offset: int, size: int) -> int | None:
    window = 256
    while offset < size:
        if match := GRIB_MARK.search(read(offset, window + 7)):
            return offset + match.start()
        offset, window = offset + window, _SEARCH_BYTES
    return None


def _check_end(read: Bytes, start: int, length: int, size: int) -> None:
    if start + length > size:
        raise _Damaged("cut short")
    if length < 20 or read(start + length - 4, 4) != _END:
        raise _Damaged("damaged")


def _grib1(read: Bytes, start: int, size: int) -> tuple[int, list[Field]]:
    def length_at(offset: int) -> int:
        if offset + 3 > size:
            raise _Damaged("cut short")
        return int.from_bytes(read(offset, 3))

    length = length_at(start + 4)
    product = read(start + 8, length_at(start + 8))
    offset = start + 8 + len(product)
    grid = read(offset, length_at(offset)) if product[7] & 0x80 else b""
    offset += len(grid)
    if product[7] & 0x40:
        offset += length_at(offset)
    data_length = length_at(offset)
    if length & 0x800000 and data_length < 120:
        # ECMWF's way past 8 MB: the length counts in 120s, and the data's length is the excess.
        length = (length & 0x7FFFFF) * 120 - data_length + 4
    _check_end(read, start, length, size)
    if offset + max(data_length, 11) > start + length:
        raise _Damaged("damaged")
    flags, scale, reference, bits = struct.unpack(">BHIB", read(offset + 3, 8))
    lowest = (reference & 0xFFFFFF) * 16.0 ** ((reference >> 24 & 0x7F) - 70)  # an IBM float
    # For an instant the lead takes one byte, or with time range indicator 10, two.
    product, lead = _without_lead(product, {0: 1, 10: 2}.get(product[20], 0))
    header = product + grid + bytes([flags & 0xF0])
    member_at = 49 if len(product) > 50 else None
    wide = _is_wide(lowest, scale, bits)
    return length, [Field(((start, length),), grid or product[6:7], header, lead, member_at, wide)]


def _grib2(read: Bytes, start: int, size: int) -> tuple[int, list[Field]]:
    indicator = read(start, 16)
    (length,) = struct.unpack(">Q", indicator[8:])
    _check_end(read, start, length, size)
    offset, end = start + 16, start + length - 4
    spans: dict[int, Span] = {}
    content: dict[int, bytes] = {}
    fields = []
    bitmap = None
    while offset < end:
        section_length, number, first = struct.unpack(">IBB", read(offset, 6))
        if section_length < 5 or offset + section_length > end or not 1 <= number <= 7:
            raise _Damaged("damaged")
        spans[number] = (offset, section_length)
        if number <= 5:
            content[number] = read(offset, section_length)
        elif number == 6 and first == 0:
            bitmap = spans[6]
        elif number == 6 and first == _SAME_BITMAP:
            if bitmap is None:
                raise _Damaged("damaged")
            spans[6] = bitmap
        elif number == 7:
            pieces = ((start, 16), *(spans[own] for own in sorted(spans)))
            fields.append(_grib2_field(indicator, content, pieces))
        offset += section_length
    if not fields:
        raise _Damaged("damaged")
    return length, [fields[0]._replace(spans=((start, length),))] if len(fields) == 1 else fields


def _grib2_field(indicator: bytes, content: dict[int, bytes], spans: tuple[Span, ...]) -> Field:
    product, packing = content[4], content[5]
    (points,) = struct.unpack_from(">I", content[3], 6)
    stored, template = struct.unpack_from(">IH", packing, 5)
    check_points(points)
    if stored > points:
        raise _Damaged("damaged")
    if template == 4:
        wide = packing[11] != 1  # IEEE, in more than 32 bits
    elif template == 200:
        wide = False  # run lengths of a few levels
    else:
        lowest, scale, _, bits = struct.unpack_from(">fHHB", packing, 11)
        wide = _is_wide(lowest, scale, bits)
        # ecCodes aborts the process on widths that no packing has.
        widths = [bits, packing[35], packing[36], packing[46]] if template in (2, 3) else []
        widths += [8 * packing[48]] if template == 3 else []
        if bits > 63 or any(width > 32 for width in widths):
            raise _Damaged("damaged")
    kind = int.from_bytes(product[7:9])
    has_member = kind in _MEMBER_TEMPLATES and len(product) > 35
    product, lead = _without_lead(
        product, 4 if kind in _INSTANT_TEMPLATES and product[18] < 128 else 0
    )
    header = b"".join([product, indicator[:8], content[1], content.get(2, b""), content[3]])
    return Field(spans, content[3], header, lead, 35 if has_member else None, wide)


def _without_lead(product: bytes, length: int) -> tuple[bytes, int | None]:
    """In both editions the lead follows its unit, in the 18th byte of the product's section."""
    if not length or product[17] not in _TIME_UNITS:
        return product, None
    lead = int.from_bytes(product[18 : 18 + length]) * _TIME_UNITS[product[17]]
    return product[:18] + bytes(length) + product[18 + length :], lead


def _is_wide(lowest: float, binary_scale: int, bits: int) -> bool:
    """Whether neighbouring packed values could round to one single-precision number."""
    exponent = -(binary_scale & 0x7FFF) if binary_scale & 0x8000 else binary_scale
    step = math.ldexp(1, max(-999, min(exponent, 999)))
    return bits > 24 or (bits > 0 and abs(lowest) / step + 2**bits > 2**24)
