import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from compute.cache import _keys, cached, clear_memory, key_of
from compute.grid import Box
from data_catalog import open_ensemble


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE", str(tmp_path))
    clear_memory()
    return tmp_path / "results"


@pytest.fixture
def square():
    @cached
    def square(values, power=2):
        square.calls += 1
        return values**power

    square.calls = 0
    return square


def test_a_result_is_computed_once_and_survives_on_disk(square):
    square(np.arange(4))
    square(np.arange(4), power=2)
    clear_memory()
    assert square(np.arange(4)).tolist() == [0, 1, 4, 9]
    assert square.calls == 1


def test_whatever_differs_gives_another_key():
    values = np.arange(6)
    parts = [
        values,
        values.reshape(2, 3),
        values.astype("f8"),
        values[::-1],
        1,
        1.0,
        True,
        "1",
        None,
    ]
    parts += [
        (1, 2),
        ((1,), 2),
        ("a", "bc"),
        ("ab", "c"),
        Box(0, 1, 0, 1),
        Box(0, 1, 0, 2),
        {"a": 1},
        {"a": 2},
    ]
    assert len(set(map(key_of, parts))) == len(parts)


def test_changed_code_never_meets_an_old_entry(square, monkeypatch):
    square(3)
    monkeypatch.setattr(_keys, "code_version", lambda: b"edited")
    square(3)
    assert square.calls == 2


def test_nested_results_come_back_from_disk_as_they_were():
    result = {
        "box": Box(1.0, 2, 3, 4),
        3: [None, np.float32(0.1), ("é", np.array([], "M8[s]"))],
        "grid": np.eye(3)[:, 1:].T,
    }
    remembered = cached(lambda: result)
    remembered()
    clear_memory()
    assert remembered() is not result
    assert repr(remembered()) == repr(result)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"", lambda data: data[:-1] + b"!"]
)
def test_a_damaged_entry_is_computed_again(square, folder, damage):
    square(np.arange(4))
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    clear_memory()
    assert square(np.arange(4)).tolist() == [0, 1, 4, 9]
    assert square.calls == 2


def test_a_folder_that_cannot_be_made_only_costs_time(square, folder):
    folder.write_text("in the way")
    assert square(3) == 9


def test_two_requests_for_one_key_compute_once():
    calls, together = [], threading.Barrier(4)

    @cached
    def slow():
        calls.append(threading.Event().wait(0.1))
        return 7

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: (together.wait(), slow())[1], range(4))) == [7] * 4
    assert len(calls) == 1


def test_a_result_that_only_names_large_data_stays_in_memory():
    forecast = open_ensemble("demo:simulated")
    assert sum(variable.nbytes for variable in forecast.values()) > 2**30
    named = cached(disk=False)(lambda: (forecast,))
    assert named() is named()


def test_a_failure_is_not_remembered():
    answers = iter([0, 2])
    inverse = cached(lambda: 1 / next(answers))
    with pytest.raises(ZeroDivisionError):
        inverse()
    assert inverse() == 0.5


def test_both_layers_keep_to_their_limits(square, folder, monkeypatch):
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE_MEMORY_MB", "1")
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE_DISK_MB", "1")
    for power in range(12):
        square(np.ones(25_000), power)
    assert 0 < sum(path.stat().st_size for path in folder.iterdir()) <= 2**20
    square(np.ones(25_000), 11)
    assert square.calls == 12
    square(np.ones(25_000), 0)
    assert square.calls == 13


def test_large_results_leave_small_ones_in_memory(monkeypatch):
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE_MEMORY_MB", "1")
    made = []

    @cached(disk=False)
    def ones(count):
        made.append(count)
        return np.ones(count)

    counts = [10, *range(30_000, 30_008)]
    for count in [*counts, 10, 30_000]:
        ones(count)
    assert made == [*counts, 30_000]
