"""Many visitors on one server: real websocket clients on loopback, which share its cores.

Times run from a gesture until its last update has arrived; no browser paints it. A run fails
if a visitor meets an error, or sees another's settings.
"""

from __future__ import annotations

import asyncio
import itertools
import random
import re
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from benchmarks.harness import Row
from benchmarks.visitor import Visitor
from tests.browser.driver import Server

VISITORS = 20
VISITS = (20, 180)  # before the first look at the memory, and between that and the second
STEPS = (12, 20, 28)  # of the simulated forecast, which has one every 6 h
PAUSE = (1.0, 5.0)  # seconds for which a visitor looks at a picture
LINK = {"dataset": "demo:simulated", "tab": "spreading"}


def run() -> Iterable[Row]:
    with tempfile.TemporaryDirectory() as cache:
        yield from _on_a_server(cache, 2, _crowd)
        yield from _on_a_server(cache, 1, _growth, _long_job)


def _on_a_server(cache: str, processes: int, *measures: Any) -> Iterator[Row]:
    with Server("--processes", processes, env={"ENSEMBLESCOPE_CACHE": cache}) as server:
        for measure in measures:
            yield from asyncio.run(measure(server))
        if fault := re.search(r".* (ERROR|WARNING) .*", server.log):
            raise RuntimeError(f"The server logged: {fault[0]}")


async def _crowd(server: Server) -> list[Row]:
    first = await _arrive(server, 0)
    await _step_through(first, len(STEPS), (0, 0))  # fills the cache
    server.wait_for_rest()  # or the lone visitor would be slowed, and so flatter the crowd
    cpu, received = server.cpu_seconds, first.received
    alone = await _step_through(first, 30, (0.1, 0.1))
    cpu, received = (server.cpu_seconds - cpu) / 30, (first.received - received) / 30

    before, began = _megabytes(server), time.perf_counter()
    crowd = [first, *await asyncio.gather(*(_arrive(server, n) for n in range(1, VISITORS)))]
    each, arriving = (_megabytes(server) - before) / (VISITORS - 1), time.perf_counter() - began
    await asyncio.gather(*(_step_through(it, len(STEPS), (0, 0)) for it in crowd))  # each process
    together = await asyncio.gather(*(_step_through(it, 10, PAUSE) for it in crowd))
    at_once = await asyncio.gather(*(_step_through(it, 1, (0, 0)) for it in crowd))
    for number, visitor in enumerate(crowd):
        if visitor.link["selected"] != _member(number):
            raise RuntimeError(f"Visitor {number} has another's selection: {visitor.link}")
        visitor.close()
    one = {"peer": "one visitor", "peer_seconds": _p95([alone])}
    return [
        Row(
            f"A cached time step, 95th percentile: {VISITORS} visitors, each stepping every 1–5 s",
            _p95(together),
            **one,
            within=3,
            note=f"Two processes. A step: {1000 * cpu:.0f} ms of CPU and {received / 1e3:.0f} kB.",
        ),
        Row(
            f"The same, when all {VISITORS} step in the same instant",
            _p95(at_once),
            **one,
            note=f"Arriving at once, all had a page in {arriving:.0f} s, at {each:.0f} MB each.",
        ),
    ]


async def _long_job(server: Server) -> list[Row]:
    """One visitor asks for what is in no cache, while another steps through what is."""
    quick, slow = await _arrive(server, 0), Visitor(server.url)
    server.wait_for_rest()
    alone = await _step_through(quick, 10, (0.1, 0.1))
    job = asyncio.ensure_future(slow.open(**LINK | {"tab": "surfaces", "variable": "wind_speed"}))
    beside = []
    while not job.done():
        beside += await _step_through(quick, 1, (0.1, 0.1))
    if slow.problems:
        raise RuntimeError(slow.problems)
    return [
        Row(
            "A cached time step beside another visitor's long job, 95th percentile",
            _p95([beside]),
            "one visitor",
            _p95([alone]),
            under_seconds=1,
            note=f"The job took {job.result():.1f} s, and the worst step {max(beside):.2f} s.",
        )
    ]


async def _growth(server: Server) -> list[Row]:
    """Visitors come four at a time, and each stays until the whole page has arrived."""

    async def come_and_go(numbers: Iterator[int]) -> None:
        for _ in numbers:
            with closing(Visitor(server.url)) as visitor:
                await visitor.open(**LINK)

    sizes = []
    for count in VISITS:
        numbers = iter(range(count))
        await asyncio.gather(*(come_and_go(numbers) for _ in range(4)))
        while re.findall(r"\((\d+) here", server.log)[-1] != "0":
            await asyncio.sleep(0.5)
        await asyncio.sleep(11)  # Panel collects garbage 5 s after the last visit; then we trim
        sizes.append(_megabytes(server))
    with closing(Visitor(server.url)) as visitor:
        cpu = server.cpu_seconds
        opening = await visitor.open(**LINK)
    return [
        Row(
            "The server's memory after 200 visits",
            megabytes=sizes[1],
            under_megabytes=1.1 * sizes[0],
            note=f"After 20 visits: {sizes[0]:.0f} MB.",
        ),
        Row(
            "A cached page, from the request to its last picture",
            opening,
            note=f"{server.cpu_seconds - cpu:.2f} s of CPU and {visitor.received / 1e6:.1f} MB.",
        ),
    ]


async def _arrive(server: Server, number: int) -> Visitor:
    visitor = Visitor(server.url)
    await visitor.open(**LINK, selected=_member(number))
    return visitor


async def _step_through(visitor: Visitor, count: int, pause: tuple[float, float]) -> list[float]:
    chance, times = random.Random(repr(visitor.link)), []
    for _ in range(count):
        await asyncio.sleep(chance.uniform(*pause))
        step = next(
            step
            for before, step in itertools.pairwise(STEPS * 2)
            if _code(before) == visitor.link["time"]
        )
        times.append(await visitor.do("TimeBar", "go", step))
        subtitles = " ".join(caption.get("subtitle", "") for caption in visitor.captions)
        if (
            visitor.problems
            or visitor.link["time"] != _code(step)
            or f"+{6 * step} h" not in subtitles
        ):
            raise RuntimeError(f"Asked for {_code(step)}, and got {subtitles} {visitor.problems}")
    return times


def _code(step: int) -> str:
    return f"{6 * step}h"


def _member(number: int) -> str:
    return str(number + 1)


def _p95(times: Iterable[list[float]]) -> float:
    return float(np.percentile(np.concatenate(list(times)), 95))


def _megabytes(server: Server) -> float:
    return sum(process.memory_info().rss for process in server.processes) / 2**20
