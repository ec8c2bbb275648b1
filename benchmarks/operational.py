"""The app at operational size: 51 members on 721 × 1440, 20 steps, packed as ECMWF's are."""

import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path

import eccodes
import psutil

from data_catalog.demos.atmosphere import simulated
from tests.browser.driver import Server, Visitor, chromium

from .harness import Row, seconds
from .painting import timed_visitor, to_paint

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
            visitor.open(server.url, tab="scenarios", time="0h")
            visitor.page.get_by_text("Looking…").wait_for(state="hidden")
            slider = visitor.page.get_by_role("slider", name="Time")
            # Jumps, so that none is a neighbour that was made ready.
            unseen = to_paint(
                visitor, lambda attempt: slider.fill(str((5, 14, 17)[attempt])), "map", tries=3
            )
            yield Row(
                "A step not seen before, to its painted map",
                unseen,
                "ecCodes decoding its 51 messages",
                decoding,
                within=2,
            )
            yield Row(
                "A frame of playing through unseen steps",
                _frame_time(visitor, 6),
                under_seconds=0.25,
            )
            yield Row(
                "A frame of playing through them again", _frame_time(visitor, 6), under_seconds=0.25
            )
            began = time.perf_counter()
            for tab in ("Spreading", "Streamlines", "Surfaces", "Isosurface", "Ranges"):
                visitor.press(tab, role="tab")
                if alerts := visitor.page.locator(".message:visible").all_inner_texts():
                    raise RuntimeError(f"{tab}: {alerts}")
            yield Row(
                "The other five tabs, each to its last view",
                time.perf_counter() - began,
                megabytes=memory.stop(),
                under_megabytes=4096,
                note="memory is the whole server's, from launch to the last tab",
            )
            visitor.close()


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


def _frame_time(visitor: Visitor, first: int, count: int = 6) -> float:
    """Seconds a step, as the play button takes them."""
    page = visitor.page
    page.get_by_role("slider", name="Time").fill(str(first))
    visitor.settle()
    page.get_by_role("button", name="Play", exact=True).click()
    arrivals = []
    for step in range(first + 1, first + count + 1):
        page.wait_for_function(
            "([slider, step]) => slider.valueAsNumber >= step",
            arg=[page.get_by_role("slider", name="Time").element_handle(), step],
            polling=20,
        )
        arrivals.append(time.perf_counter())
    page.get_by_role("button", name="Stop", exact=True).click()
    visitor.settle()
    return (arrivals[-1] - arrivals[0]) / (count - 1)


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
