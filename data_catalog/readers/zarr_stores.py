"""Zarr 2 and 3 stores in a local folder."""

from __future__ import annotations

import contextlib
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.storage import LocalStore

from ..assembly.fields import Findings
from ..errors import DataError
from ..files import Stamp, files_of_store
from ..limits import check_axis, check_unpacked
from . import Context
from .cf import UNDECODED, read_dataset

# Anything else, such as the `pickle` codec, might run what a store holds.
_CODECS = frozenset(
    (
        *("bytes", "transpose", "sharding_indexed", "vlen-utf8", "vlen-bytes", "shuffle", "delta"),
        *("blosc", "zstd", "gzip", "zlib", "bz2", "lzma", "lz4", "zfpy", "pcodec", "packbits"),
        *("fixedscaleoffset", "quantize", "bitround", "astype"),
        *("crc32c", "crc32", "adler32", "fletcher32"),
    )
)


def read(path: Path, context: Context) -> Findings:
    store = _WatchedStore(path, read_only=True)
    store.stamps = {}
    for file in files_of_store(path):
        if not file.resolve().is_relative_to(path.resolve()):
            raise DataError(f"{file.name} links to a file outside the store, which is not opened")
        store.stamps[file.relative_to(path).as_posix()] = Stamp.of(file)
    try:
        for key in store.stamps:
            if Path(key).name in ("zarr.json", ".zarray"):
                _check_array(json.loads((path / key).read_bytes()), (path / key).parent.name)
        node = zarr.open(store, mode="r", use_consolidated=False) if _is_group(path) else None
        if node is None or not all(map(_has_names, node.array_values())):  # type: ignore[union-attr]
            raise DataError("its arrays do not name their dimensions; write them with xarray")
        dataset = xr.open_dataset(store, engine="zarr", consolidated=False, **UNDECODED)  # type: ignore[arg-type]
        findings = read_dataset(dataset, path, context, lambda: _reading(path))
        findings.skipped += [
            f"{path.name}: the group {name}; open it by its own path."
            for name in node.group_keys()  # type: ignore[union-attr]
        ]
    except DataError:
        raise
    except Exception as error:  # the library has many errors for a damaged store
        raise DataError(f"the Zarr store is damaged ({error})") from error
    return findings


class _WatchedStore(LocalStore):
    """Gives only the files that the store had when it was opened, and only as they were then."""

    stamps: dict[str, Stamp]

    async def get(self, key: str, *args: Any, **kwargs: Any) -> Any:
        stamp = self.stamps.get(key)
        if stamp is None:
            if (self.root / key).is_file():
                raise DataError(f"{self.root}: the store has changed since it was opened")
            return None
        with stamp.reading(self.root / key):
            return await super().get(key, *args, **kwargs)


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        raise DataError(f"{path}: its values cannot be read ({error})") from error


def _is_group(path: Path) -> bool:
    metadata = path / "zarr.json"
    if metadata.is_file():
        return json.loads(metadata.read_bytes()).get("node_type") == "group"
    return (path / ".zgroup").is_file()


def _has_names(array: Any) -> bool:
    named = getattr(array.metadata, "dimension_names", None) or "_ARRAY_DIMENSIONS" in array.attrs
    return bool(named) or not array.ndim


def _check_array(metadata: dict[str, Any], name: str) -> None:
    if "shape" not in metadata:
        return
    stated = [metadata.get(key) for key in ("codecs", "filters", "compressor")]
    for codec in _codec_names(stated):
        if codec.removeprefix("numcodecs.") not in _CODECS:
            raise DataError(f"{name} is stored with the codec {codec!r}, which is not run")
    check_axis(max(metadata["shape"], default=0), name)
    chunk = metadata.get("chunks") or metadata.get("chunk_grid", {}).get("configuration", {}).get(
        "chunk_shape", []
    )
    codecs = metadata.get("codecs") or [{}]
    chunk = codecs[0].get("configuration", {}).get("chunk_shape", chunk)  # within a shard
    try:
        item_bytes = np.dtype(metadata.get("dtype") or metadata["data_type"]).itemsize
    except (TypeError, ValueError, KeyError):
        item_bytes = 8
    check_unpacked(math.prod(chunk) * item_bytes, f"a chunk of {name}")


def _codec_names(stated: Any) -> Iterator[str]:
    if isinstance(stated, list):
        for item in stated:
            yield from [item] if isinstance(item, str) else _codec_names(item)
    elif isinstance(stated, dict):
        yield from (str(stated[key]) for key in ("id", "name") if key in stated)
        inner = stated.get("configuration", {})
        yield from (str(inner[key]) for key in ("id",) if key in inner)
        yield from _codec_names([inner.get("codecs"), inner.get("index_codecs")])
