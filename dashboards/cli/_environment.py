"""The settings that come from the environment."""

import os

from data_catalog.errors import DataError

_WHOLE_NUMBERS = (
    "ENSEMBLESCOPE_UPLOAD_MB",
    "ENSEMBLESCOPE_CACHE_MEMORY_MB",
    "ENSEMBLESCOPE_CACHE_DISK_MB",
    "ENSEMBLESCOPE_THREADS",
)


def check_environment() -> None:
    """Refuse now what would otherwise fail in every view."""
    from compute.backend import backend

    for name in _WHOLE_NUMBERS:
        text = os.environ.get(name, "").strip()
        if text and not text.isdecimal():
            raise DataError(f"{name} is {text!r}: give a whole number.")
    try:
        backend()
    except RuntimeError as error:
        raise DataError(str(error)) from None
