"""Paths that travel inside their message.

Bokeh sends each array as two websocket frames of its own. For the hundreds of short arrays of a
spaghetti plot, that takes longer than drawing them.
"""

import base64
import gzip
import sys
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializable

from .columns import Columns

_LARGEST = 32_000  # bytes: a longer array is worth its own frames


class _Inline(np.ndarray[Any, Any], Serializable):
    def to_serializable(self, serializer: Any) -> dict[str, Any]:
        data = base64.b64encode(gzip.compress(self.tobytes(), 0, mtime=0)).decode()
        layout = {"shape": list(self.shape), "dtype": self.dtype.name, "order": sys.byteorder}
        return {"type": "ndarray", "array": {"type": "bytes", "data": data}} | layout


def with_inline_paths(columns: Columns) -> Columns:
    return columns | {
        name: [path.view(_Inline) if path.nbytes <= _LARGEST else path for path in columns[name]]
        for name in ("xs", "ys")
        if name in columns
    }
