"""The app at operational size: 51 members on 721 × 1440, 20 steps, packed as ECMWF's are."""

import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path

import eccodes
import numpy as np
import psutil

from data_catalog.demos.atmosphere import simulated
from tests.browser.driver import Server, Visitor, chromium

from .harness import Row, seconds
from .painting import paints, timed_visitor, to_paint

MEMBERS, STEPS = 51, 20
DISTINCT = 2  # steps are simulated and encoded; the others repeat them under their own lead


def run() -> Iterable[Row]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder, "forecast.grib2")
        messages = write(path)
        decoding = seconds(lambda: [_decode(message) for message in messages], repeat=2)
        with Server(path) as server:
            memory = _Peak(server.process.pid)
            visitor = timed_visitor(browser)
            _open(visitor, server, tab="scenarios", time="0h")
            yield from _stepping(visitor, server, decoding)
            began = time.perf_counter()
            _turn_to(visitor, "Spreading")
            yield Row("Spreading, until its temporal view is whole", time.perf_counter() - began)
            yield _made_ready(visitor, server, "Spreading", first=1)
            began = time.perf_counter()
            for tab in ("Streamlines", "Surfaces", "Isosurface", "Ranges"):
                _turn_to(visitor, tab)
            yield Row(
                "The other four tabs, each to its last view",
                time.perf_counter() - began,
                megabytes=memory.stop(),
                under_megabytes=4096,
                note="memory is the whole server's, from launch to the last tab",
            )
            visitor.close()


def _stepping(visitor: Visitor, server: Server, decoding: float) -> Iterable[Row]:
    slider = visitor.page.get_by_role("slider", name="Time")
    peer = "ecCodes decoding its 51 messages", decoding
    # Jumps, so that none is a neighbour that was made ready.
    unseen = to_paint(visitor, lambda attempt: slider.fill(str(19 - 3 * attempt)), "map", tries=3)
    yield Row("A step not seen before, to its painted map", unseen, *peer, within=2)
    _go_to(visitor, 0)
    yield Row(
        "Scenarios: a frame of a play that runs ahead of the background",
        _frame_time(visitor, 4),
        *peer,
        note="each step must be decoded, which bounds the rate until the steps are ready",
    )
    yield _made_ready(visitor, server, "Scenarios", first=6)


def _made_ready(visitor: Visitor, server: Server, tab: str, first: int) -> Row:
    """After one step the server makes the later ones ready. The play then shows them."""
    _go_to(visitor, first - 1)
    began = time.perf_counter()
    _go_to(visitor, first)
    server.wait_for_rest()
    waited = time.perf_counter() - began
    return Row(
        f"{tab}: a frame of a play through steps made ready",
        _frame_time(visitor, 12),
        under_seconds=0.25,
        note=f"the background took {waited:.0f} s after the first step",
    )


def _open(visitor: Visitor, server: Server, **query: str) -> None:
    visitor.open(server.url, **query)
    server.wait_for_rest()


def _go_to(visitor: Visitor, step: int) -> None:
    visitor.page.get_by_role("slider", name="Time").fill(str(step))
    visitor.settle()


def _turn_to(visitor: Visitor, tab: str) -> None:
    visitor.press(tab, role="tab")
    if alerts := visitor.page.locator(".message:visible").all_inner_texts():
        raise RuntimeError(f"{tab}: {alerts}")


def write(path: Path) -> list[bytes]:
    """Write the forecast, and give the messages of one step."""
    heights = simulated(resolution=0.25, members=MEMBERS, extent="global")["gh"].sel(level=500)
    handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
    keys = {
        "productDefinitionTemplateNumber": 1, "shortName": "gh", "level": 500,
        "Nj": 721, "Ni": 1440,
        "latitudeOfFirstGridPointInDegrees": 90, "latitudeOfLastGridPointInDegrees": -90,
        "longitudeOfFirstGridPointInDegrees": 180, "longitudeOfLastGridPointInDegrees": 179.75,
        "jDirectionIncrementInDegrees": 0.25, "iDirectionIncrementInDegrees": 0.25,
        "packingType": "grid_ccsds", "bitsPerValue": 16,
    }  # fmt: skip
    for key, value in keys.items():
        eccodes.codes_set(handle, key, value)
    with path.open("wb") as file:
        for first in range(DISTINCT):
            messages = []
            for member, values in enumerate(heights.isel(time=20 + first).values):
                eccodes.codes_set(handle, "perturbationNumber", member)
                eccodes.codes_set_values(handle, values[::-1].ravel().astype(float))
                for step in range(first, STEPS, DISTINCT):
                    eccodes.codes_set(handle, "step", 6 * step)
                    eccodes.codes_write(handle, file)
                messages.append(eccodes.codes_get_message(handle))
    eccodes.codes_release(handle)
    return messages


def _decode(message: bytes) -> None:
    handle = eccodes.codes_new_from_message(message)
    eccodes.codes_get_values(handle)
    eccodes.codes_release(handle)


def _frame_time(visitor: Visitor, count: int) -> float:
    """Seconds between two painted steps, as the play button takes them."""
    page = visitor.page
    slider = page.get_by_role("slider", name="Time").element_handle()
    button = page.get_by_role("button", name="Play", exact=True).element_handle()
    began = page.evaluate(
        """async ([slider, button, count]) => {
            const [last, began] = [slider.valueAsNumber + count, performance.now()]
            button.click()
            while (slider.valueAsNumber < last) await new Promise((done) => setTimeout(done, 20))
            button.click()
            return began / 1000
        }""",
        [slider, button, count],
    )
    visitor.settle()
    painted = np.array([at for at in paints(visitor, "map") if at > began])
    frames = painted[np.diff(painted, prepend=0) > 0.02]  # the map has two canvases
    return float(frames[-1] - frames[0]) / (min(count, len(frames)) - 1)


class _Peak:
    """The highest resident memory of a process."""

    def __init__(self, pid: int) -> None:
        self._process, self._bytes, self._done = psutil.Process(pid), 0, threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while not self._done.wait(0.02) and self._process.is_running():
            self._bytes = max(self._bytes, self._process.memory_info().rss)

    def stop(self) -> float:
        self._done.set()
        return self._bytes / 2**20
