"""VTK's readers in a process of their own: a damaged file can crash them, but not the server.

A request is a line of JSON with the reader and the path. An answer is a line of JSON with the
error, or else with the size of the NumPy archive that follows.
"""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from data_catalog.meshes.polygons import Polygons

_TURN = threading.Lock()


def _ask(reader: str, path: Path) -> Polygons:
    with _TURN:
        if _child(os.getpid()).poll() is not None:
            _child.cache_clear()
        child = _child(os.getpid())
        assert child.stdin
        assert child.stdout
        try:
            child.stdin.write(json.dumps([reader, str(path)]).encode() + b"\n")
            child.stdin.flush()
            answer = json.loads(child.stdout.readline())
            content = child.stdout.read(answer.get("size", 0))
        except BaseException as error:
            # Also after Ctrl-C, lest the next request get this one's answer.
            child.kill()
            with suppress(OSError):
                child.communicate()
            if isinstance(error, OSError | ValueError):
                raise ValueError("it is damaged so that VTK fails on it") from error
            raise
    if "error" in answer:
        raise ValueError(answer["error"])
    with np.load(io.BytesIO(content)) as arrays:
        return Polygons(arrays["vertices"], arrays["sizes"], arrays["corners"])


read_legacy = partial(_ask, "read_legacy")
read_xml = partial(_ask, "read_xml")


@cache
def _child(parent: int) -> subprocess.Popen[bytes]:
    """One for each parent process. It ends when its input does, so at the latest with it."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as module; module.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def serve() -> None:
    """Answer requests until the input ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever VTK prints must not get among the answers
    from data_catalog.meshes import vtk_files

    for line in sys.stdin:
        reader, path = json.loads(line)
        archive = io.BytesIO()
        try:
            found = getattr(vtk_files, reader)(Path(path))
            np.savez(archive, vertices=found.vertices, sizes=found.sizes, corners=found.corners)
            answer: dict[str, object] = {"size": len(archive.getvalue())}
        except ValueError as error:
            answer, archive = (
                {"error": str(error).removeprefix(f"{path}: ").rstrip(".")},
                io.BytesIO(),
            )
        answers.write(json.dumps(answer).encode() + b"\n" + archive.getvalue())
        answers.flush()
