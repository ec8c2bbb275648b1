"""Runs tasks in this process, or on the workers of a Dask scheduler."""

from __future__ import annotations

import contextlib
import logging
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from compute.cache import key_of
from compute.folders import cache_folder
from data_catalog.errors import DataError

from .tasks import Batch, Outcome, Task, perform

_PATIENCE = 60  # seconds to wait for a first worker


def outcomes(tasks: Sequence[Task], scheduler: str | None) -> Iterator[tuple[Task, Outcome]]:
    """Each task with its outcome, as it ends. Earlier tasks begin first."""
    with _batch() as batch:
        if scheduler is None:
            yield from ((task, perform(task, batch)) for task in tasks)
        else:
            yield from _on_cluster(tasks, batch, scheduler)


def stored() -> dict[str, int]:
    """The size of each result in the cache."""
    sizes = {}
    for path in (cache_folder() / "results").glob("*"):
        with contextlib.suppress(OSError):
            if not path.suffix:
                sizes[path.name] = path.stat().st_size
    return sizes


@contextlib.contextmanager
def _batch() -> Iterator[Batch]:
    folder = cache_folder().absolute() / "results"
    with contextlib.ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # After a kill, the cache tidies it away as it does any old file with a suffix.
            handle = held.enter_context(tempfile.NamedTemporaryFile(suffix=".batch", dir=folder))
        except OSError as error:
            raise DataError(f"Results cannot be kept in {folder}: {error.strerror}.") from None
        yield Batch(Path(handle.name), key_of())


def _on_cluster(
    tasks: Sequence[Task], batch: Batch, address: str
) -> Iterator[tuple[Task, Outcome]]:
    from distributed import Client, KilledWorker, as_completed

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise DataError(f"The scheduler at {address} has no workers.") from None
        # The scheduler gives the tasks of a worker that dies to another.
        futures = {
            client.submit(perform, task, batch, pure=False, priority=-rank): task
            for rank, task in enumerate(tasks)
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except KilledWorker:
                yield futures[future], Outcome(failure="Each worker that took it died.")
            except (CancelledError, OSError):
                raise DataError(f"The scheduler at {address} has gone.") from None
            except (ImportError, RuntimeError) as error:
                raise DataError(f"The cluster cannot run EnsembleScope: {error}") from None
