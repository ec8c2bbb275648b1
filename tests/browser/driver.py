"""Runs the app and uses it as a person would: for browser tests, benchmarks and screenshots."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--disable-accelerated-2d-canvas --enable-unsafe-swiftshader --disable-quic --no-first-run "
    "--disable-background-networking --disable-component-update --disable-sync"
)


@contextlib.contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS.split())
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`ensemblescope serve ARGUMENTS` on a free port of this machine, or another ``command``."""

    def __init__(self, *arguments, env=None, command=("-m", "dashboards.cli", "serve"), cwd=ROOT):
        self.port = free_port()
        self.url = f"http://localhost:{self.port}/"
        self._log = Path(tempfile.mkstemp(".log")[1])
        environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "0"} | (env or {})
        line = [sys.executable, *command, "--port", str(self.port), *map(str, arguments)]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(line, cwd=cwd, env=environment, stdout=log, stderr=log)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def processes(self):
        return [parent := psutil.Process(self.process.pid), *parent.children()]

    @property
    def cpu_seconds(self):
        return sum(sum(process.cpu_times()[:2]) for process in self.processes)

    def wait_for_rest(self):
        """Until its work in the background has ended."""
        before = -1
        while (now := self.cpu_seconds) - before > 0.05:
            before = now
            time.sleep(1)

    def __enter__(self):
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return self
            time.sleep(0.05)
        log = self.log
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{log}")

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()
        if "Traceback" in self.log:
            print(self.log, file=sys.stderr)
        self._log.unlink()


class Visitor:
    """One person's browser window. ``page`` is Playwright's, for whatever is not here."""

    def __init__(self, browser, size=(1600, 900)):
        self._context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.page = self._context.new_page()
        self.page.set_default_timeout(120_000)
        self.problems = []
        self.page.on("pageerror", lambda error: self.problems.append(f"error: {error.stack}"))
        self.page.on("console", self._note_console)
        self.page.on("request", self._note_request)

    def open(self, url, **query):
        self.page.goto(f"{url}?{urlencode(query)}" if query else url)
        return self.settle()

    def close(self):
        self._context.close()

    def settle(self):
        """Wait until the server has no work left for this page, and the page has been painted."""
        header = self.page.locator("header[data-settled]")
        for _ in range(2):  # a painted map may ask for a finer one
            asked = header.evaluate("(it) => it.askIfSettled()")
            self.page.locator(f"header[data-settled='{asked}']").wait_for(state="attached")
            self.page.locator(".plot").evaluate_all(
                "async (all) => void (await Promise.all(all.map((it) => it.drawn())))"
            )
            self.page.evaluate(
                "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 90)))"
            )
        return self

    def card(self, name):
        return self.page.locator(f".card-{name}:visible")

    def data(self, card, source):
        """The columns of a source of a card's map or chart: see drawing/columns.py."""
        return self.on_canvas(
            card,
            """({sources}, name) => {
                const plain = (it) => it?.length > 1e5 ? it.length
                    : ArrayBuffer.isView(it) || Array.isArray(it) ? Array.from(it, plain) : it
                const columns = Object.entries(sources[name].data)
                return Object.fromEntries(columns.map(([key, it]) => [key, plain(it)]))
            }""",
            source,
        )

    def pixel(self, card, x, y):
        """Where a point of a card's plot is in the window."""
        return self.on_canvas(
            card,
            """({view}, [x, y]) => {
                const box = view.canvas_view.el.getBoundingClientRect()
                const {x_scale, y_scale} = view.frame
                return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
            }""",
            [x, y],
        )

    def on_canvas(self, card, function, argument=None):
        """A script's function of a card's map or chart, as canvas.js holds it."""
        script = f"async (it, argument) => ({function})(await it.drawn(), argument)"
        return self.card(card).locator(".plot").evaluate(script, argument)

    def click(self, card, x, y):
        self.page.mouse.click(*self.pixel(card, x, y))
        self.page.wait_for_timeout(350)  # Bokeh waits to see whether it is a double click
        return self.settle()

    def drag(self, card, start, end):
        mouse = self.page.mouse
        mouse.move(*self.pixel(card, *start), steps=2)
        self.page.wait_for_timeout(100)
        mouse.down()
        mouse.move(*self.pixel(card, *end), steps=6)
        mouse.up()
        return self.settle()

    def press(self, name, role="button"):
        """Click a button, or with ``role="tab"`` a tab."""
        self.page.get_by_role(role, name=name, exact=True).first.click()
        return self.settle()

    def choose(self, label, option):
        self.page.locator(f"label:visible:has(> span:text-is('{label}')) select").select_option(
            label=option
        )
        return self.settle()

    def type(self, label, value):
        """Type a slider's value."""
        box = self.page.get_by_role("spinbutton", name=f"{label}, exact value", exact=True)
        box.fill(str(value))
        box.press("Enter")
        return self.settle()

    def link(self):
        """The query in the address bar."""
        self.page.wait_for_timeout(300)
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def _note_console(self, message):
        if message.type == "error":
            self.problems.append(f"console: {message.text} {message.location.get('url', '')}")

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname not in (
            "localhost",
            "127.0.0.1",
        ):
            self.problems.append(f"request to another host: {request.url}")
