"""How much the cache may hold, in bytes."""

import os


def memory_limit() -> int:
    return _megabytes("ENSEMBLESCOPE_CACHE_MEMORY_MB", 1024)


def disk_limit() -> int:
    return _megabytes("ENSEMBLESCOPE_CACHE_DISK_MB", 8192)


def _megabytes(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.isdigit():
        raise RuntimeError(f"{variable} is {text!r}: give a whole number of megabytes.")
    return int(text) << 20
