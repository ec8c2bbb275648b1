"""Fixtures for all tests and for the examples in docstrings."""

import asyncio
import gc
import os
from pathlib import Path

import pytest

# CUDA kernels run in Numba's simulator. This must be set before Numba is imported.
os.environ.setdefault("NUMBA_ENABLE_CUDASIM", "1")

import numpy as np
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Collection imports libraries for good, so searching them for garbage only costs time."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ENSEMBLESCOPE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _names_for_examples(doctest_namespace):
    doctest_namespace["np"] = np


@pytest.fixture(autouse=True)
def _no_loop_of_another_test(request):
    """Once a browser test has run, Playwright's event loop counts as running in this thread."""
    running = asyncio._get_running_loop()
    if "browser" not in request.fixturenames:
        asyncio._set_running_loop(None)
    yield
    if running:
        asyncio._set_running_loop(running)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files that others wrote."""
    default = Path(__file__).resolve().parent.parent / "shared" / "data"
    folder = Path(os.environ.get("ENSEMBLESCOPE_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("the real test data is absent: point ENSEMBLESCOPE_TEST_DATA at it")
    return folder


@pytest.fixture(params=["cpu", "cuda"])
def backend(request, monkeypatch):
    """Runs a test on the CPU, then again in the CUDA simulator."""
    monkeypatch.setenv("ENSEMBLESCOPE_BACKEND", request.param)
    return request.param
