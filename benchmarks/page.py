"""What a user waits for: from each tab's main gesture to its paint, and the start.

Server and Chromium share the machine, and Chromium paints in software, at 1920 × 1080.
"""

import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from data_catalog.demos.atmosphere import simulated
from tests.browser.driver import Server, Visitor, chromium

from .harness import Row
from .painting import paints, timed_visitor, to_paint

MINIMAL_APP = """
import holoviews as hv, numpy as np, panel as pn
hv.extension("bokeh")
pn.Column(hv.Curve(np.sin(np.arange(100) / 10)), css_classes=["card-map"]).servable()
"""


def run() -> Iterable[Row]:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        field = simulated(resolution=0.5, extent="global")["gh"].isel(time=20).sel(level=500)
        field.to_dataset().to_netcdf(folder / "global.nc")
        with Server(
            folder / "global.nc", "demo:ecmwf", "demo:simulated", "demo:tangle", "demo:tangle-modes"
        ) as server:
            visitor = timed_visitor(browser)
            for gestures in (_spreading, _scenarios, _streamlines, _surfaces, _isosurface, _ranges):
                yield from gestures(visitor, server)
            visitor.close()
        yield from _start(browser, folder)


def _open(visitor: Visitor, server: Server, **query: object) -> None:
    visitor.open(server.url, **query)
    server.wait_for_rest()


def _spreading(visitor: Visitor, server: Server) -> Iterable[Row]:
    mouse = visitor.page.mouse
    _open(visitor, server, **{"spreading.isovalues": ""})

    def add_isovalue(attempt: int) -> None:
        if attempt:
            visitor.click("curve", 530 + 9 * (attempt - 1), 3)
        mouse.click(*visitor.pixel("curve", 530 + 9 * attempt, 3))

    size = "50 members on 361 × 720"
    yield Row(
        f"Spreading: a new isovalue, {size}",
        to_paint(visitor, add_isovalue, "map"),
        under_seconds=0.3,
    )
    seconds = to_paint(
        visitor, lambda _: mouse.click(*visitor.pixel("shift", 2, 1)), "shift", "extend"
    )
    yield Row("Spreading: both heat maps follow the box", seconds, under_seconds=0.2)


def _scenarios(visitor: Visitor, server: Server) -> Iterable[Row]:
    _open(visitor, server, tab="scenarios")
    methods = visitor.page.locator("label:visible:has(> span:text-is('Contours')) select")
    for method in ("Contour boxplot", "Variability plot", "Probability plot"):
        seconds = to_paint(
            visitor, lambda _, name=method: methods.select_option(label=name), "map", tries=1
        )
        yield Row(
            f"Scenarios: to the {method.lower()}, 50 members on 361 × 720",
            seconds,
            under_seconds=0.5,
        )


def _streamlines(visitor: Visitor, server: Server) -> Iterable[Row]:
    _open(visitor, server, tab="streamlines", dataset="demo:simulated")
    mouse = visitor.page.mouse

    def move_seed(_attempt: int) -> None:
        handles = visitor.data("map", "handles")
        x, y = visitor.pixel("map", handles["x"][0], handles["y"][0])
        mouse.move(x, y, steps=2)
        mouse.down()
        mouse.move(x - 8, y + 5)
        mouse.up()

    yield Row(
        "Streamlines: a moved seed, demo:simulated",
        to_paint(visitor, move_seed, "map"),
        under_seconds=0.25,
    )


def _surfaces(visitor: Visitor, server: Server) -> Iterable[Row]:
    _open(visitor, server, tab="surfaces", dataset="demo:tangle-modes")
    nodes = visitor.page.locator("[data-node]:visible")
    yield from _quick_and_sharp(
        visitor,
        "Surfaces: a hovered node, demo:tangle-modes",
        lambda attempt: nodes.nth(3 + 2 * attempt).hover(force=True),
        target=0.3,
    )


def _quick_and_sharp(
    visitor: Visitor, name: str, gesture: Callable[[int], object], target: float | None = None
) -> Iterable[Row]:
    yield Row(name, to_paint(visitor, gesture, "scene", first=True), under_seconds=target)
    yield Row(
        f"{name}, at full sharpness",
        to_paint(visitor, lambda attempt: gesture(5 + attempt), "scene", tries=3),
        note="where WebGL is slow, as in software, the sharp frame follows once the hand rests",
    )


def _isosurface(visitor: Visitor, server: Server) -> Iterable[Row]:
    _open(visitor, server, tab="isosurface", dataset="demo:tangle")
    slider = visitor.page.get_by_role("slider", name="Isovalue")
    yield from _quick_and_sharp(
        visitor, "Isosurface: a new isovalue, demo:tangle", lambda _: slider.press("ArrowRight")
    )


def _ranges(visitor: Visitor, server: Server) -> Iterable[Row]:
    _open(visitor, server, tab="ranges", dataset="demo:simulated")
    nodes = visitor.page.locator("[data-node]:visible")
    seconds = to_paint(visitor, lambda attempt: nodes.nth(1 + attempt).hover(force=True), "map")
    yield Row("Ranges: a hovered node, demo:simulated", seconds, under_seconds=0.3)
    mouse, star = visitor.page.mouse, visitor.card("parallel")

    def brush(_attempt: int) -> None:
        boxes = (star.locator(f"[data-end='1-{side}']").bounding_box() for side in (0, 1))
        low, high = (np.array([b["x"] + b["width"] / 2, b["y"] + b["height"] / 2]) for b in boxes)
        mouse.move(*low)
        mouse.down()
        mouse.move(*(low + 0.2 * (high - low)))
        mouse.up()

    yield Row("Ranges: a brush, demo:simulated", to_paint(visitor, brush, "map"), under_seconds=0.3)


def _start(browser, folder: Path) -> Iterable[Row]:
    """Both apps have been launched before, so kernels are compiled and results are on disk."""
    (folder / "minimal.py").write_text(MINIMAL_APP)
    minimal = {"command": ("-m", "panel", "serve", str(folder / "minimal.py"))}
    times = {}
    for name, options in (("ours", {}), ("ours", {}), ("minimal", minimal), ("minimal", minimal)):
        began = time.time()
        with Server(env={"PYTHONDONTWRITEBYTECODE": ""}, **options) as server:
            url = server.url + ("minimal" if options else "")
            visits = []
            for _ in range(6):
                visits.append(_first_map(browser, url, ours=not options))
                server.wait_for_rest()
        times[name] = visits[0][1] - began, min(painted - asked for asked, painted in visits[1:])
    peer = "a minimal Panel app with one HoloViews curve"
    yield Row(
        "Second launch to a painted map", times["ours"][0], peer, times["minimal"][0], within=2
    )
    yield Row(
        "A new visitor to a painted map", times["ours"][1], peer, times["minimal"][1], within=1.5
    )


def _first_map(browser, url: str, *, ours: bool) -> tuple[float, float]:
    """When the page was asked for, and when its plot was first painted. Ours waits for its data."""
    visitor = timed_visitor(browser)
    visitor.page.goto(url)
    visitor.page.wait_for_function("clock.painted['card-map']?.length", polling=100)
    asked = visitor.page.evaluate("performance.timeOrigin") / 1000
    painted = asked + paints(visitor, "map")[0]
    if ours:
        visitor.settle().page.get_by_text("Looking…").wait_for(state="hidden")
    visitor.close()
    return asked, painted
