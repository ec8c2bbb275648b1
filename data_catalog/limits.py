"""Sizes past which input is refused before any memory is spent on it."""

import os

from .errors import DataError

MAX_FILES = 100_000
MAX_POINTS = 50_000_000  # in one 2D field; ECMWF's 9 km grid has 13 million
MAX_FIELDS = 10_000_000  # members × times × levels, over all variables
MAX_UNPACKED_BYTES = 2**30  # of anything that has to be decompressed in one piece
MAX_EXPANSION = 200  # of an archive past 64 MB; forecasts seldom shrink to less than a tenth


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise DataError(f"its grid claims {count:,} points, past the limit of {MAX_POINTS:,}")


def check_axis(length: int, name: str) -> None:
    if length > MAX_POINTS:
        raise DataError(f"{name} claims an axis of {length:,}, past the limit of {MAX_POINTS:,}")


def check_fields(count: int) -> None:
    if count > MAX_FIELDS:
        raise DataError(
            f"it claims {count:,} fields (members × times × levels), "
            f"past the limit of {MAX_FIELDS:,}"
        )


def check_unpacked(size: int, what: str = "it") -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"{what} expands past the limit of {MAX_UNPACKED_BYTES / 2**30:g} GiB for compressed "
            "data; store it uncompressed, or in smaller pieces"
        )


def check_memory(size: int, name: str) -> None:
    """Refuse a read that cannot fit, which the system would answer by killing the process."""
    if hasattr(os, "sysconf") and size > os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"):
        raise DataError(
            f"{name}: {size / 2**30:,.0f} GiB were asked for at once, more than this machine's "
            "memory; choose a time or a level first"
        )
