"""ecCodes, behind the few calls that the reader needs. Importing this loads the library."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import eccodes
import numpy as np

from ...errors import DataError
from ...geometry import Floats

_THREAD_SAFE = "THREADS" in eccodes.codes_get_features(eccodes.CODES_FEATURES_ENABLED)
_TURN = contextlib.nullcontext() if _THREAD_SAFE else threading.RLock()
_MISSING = float(np.finfo(np.float32).max)


class Message:
    def __init__(self, handle: int) -> None:
        self._handle = handle

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        """A key's value, or `default` where the message lacks it or marks it as missing."""
        if not eccodes.codes_is_defined(self._handle, key):
            return default
        try:
            value = eccodes.codes_get(self._handle, key, kind)
        except (eccodes.CodesInternalError, UnicodeDecodeError):
            return default
        missing = (eccodes.CODES_MISSING_LONG, eccodes.CODES_MISSING_DOUBLE, "unknown", "~", "")
        return default if value in missing else value

    def need(self, key: str, kind: type = float) -> Any:
        if (value := self.get(key, kind)) is None:
            raise DataError(f"its GRIB header lacks {key}")
        return value

    def array(self, key: str) -> Floats:
        return eccodes.codes_get_double_array(self._handle, key)

    def set(self, key: str, value: object) -> None:
        eccodes.codes_set(self._handle, key, value)

    def values(self) -> Floats:
        """The field as it is stored, with NaN for missing values."""
        self.set("missingValue", _MISSING)
        values = self.array("values")
        if self.get("bitmapPresent", int) or "grid_simple" not in self.get("packingType", str, ""):
            values[values == _MISSING] = np.nan
        return values


@contextlib.contextmanager
def opened(message: bytes) -> Iterator[Message]:
    try:
        with _TURN:
            handle = eccodes.codes_new_from_message(message)
            try:
                yield Message(handle)
            finally:
                eccodes.codes_release(handle)
    except eccodes.CodesInternalError as error:
        raise DataError(f"ecCodes cannot decode a GRIB message ({error})") from error


def gaussian_latitudes(rows_in_a_hemisphere: int) -> Floats:
    """From north to south."""
    return np.array(list(eccodes.codes_get_gaussian_latitudes(rows_in_a_hemisphere)))
