"""The app behind the example's nginx, in portals, and on files whose names hold markup."""

import http.server
import shutil
import socket
import subprocess
import threading
from urllib.parse import urlencode

import pytest
from bokeh.embed import server_document

from tests.browser.driver import ROOT, Server, Visitor
from tests.operations.samples import markup, wait_for, write_forecast

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
EXAMPLES = ROOT / "examples"


class Page(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        head = '<!DOCTYPE html><title>Host</title><link rel="icon" href="data:,"><body>'
        self.wfile.write((head + self.server.body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def sites():
    """Servers on other origins than the app's. That of nginx only keeps its port free for it."""
    names = ("nginx", "portal", "stranger")
    sites = {name: http.server.ThreadingHTTPServer(("127.0.0.1", 0), Page) for name in names}
    for site in sites.values():
        threading.Thread(target=site.serve_forever, args=(0.02,)).start()
    yield sites
    for site in sites.values():
        site.shutdown()
        site.server_close()


@pytest.fixture(scope="module")
def ports(sites):
    return {name: site.server_port for name, site in sites.items()}


@pytest.fixture(scope="module")
def app(browser, ports, tmp_path_factory):
    """As the head of nginx.conf says, with one more portal and one more dataset."""
    marked = write_forecast(tmp_path_factory.mktemp("marked"), name=markup)
    options = ["--prefix", "/ensembles", "--use-xheaders"]
    for name in ("nginx", "portal"):
        options += ["--allow-websocket-origin", f"localhost:{ports[name]}"]
    options += ["--frame-ancestors", f"http://localhost:{ports['portal']}"]
    with Server(marked, EXAMPLES / "catalog.yaml", *options) as server:
        server.url += "ensembles/"
        yield server


@pytest.fixture
def nginx(app, sites, ports, tmp_path):
    """Runs the example's own file, with nothing but its two ports changed."""
    if NGINX is None:
        pytest.skip("nginx is not installed")
    text = (EXAMPLES / "nginx.conf").read_text()
    text = text.replace(":8080", f":{ports['nginx']}").replace(":5006", f":{app.port}")
    (tmp_path / "nginx.conf").write_text(text)
    shutil.copy(EXAMPLES / "portal.html", tmp_path)
    # Its workers stay this user, who alone may enter the folder.
    user = f"daemon off; user {tmp_path.owner()};"
    sites["nginx"].shutdown()
    sites["nginx"].server_close()
    with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-g", user]) as process:
        try:
            wait_for(lambda: _listens(ports["nginx"]) or process.poll() is not None)
            yield f"http://localhost:{ports['nginx']}/"
        finally:
            process.terminate()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def host(sites):
    """``host(name, body)`` serves a page on one of the sites."""

    def serve(name, body):
        sites[name].body = body
        return f"http://localhost:{sites[name].server_port}/news?day=1"

    return serve


@pytest.fixture
def visitor(browser):
    visitor = Visitor(browser, (1366, 768))
    yield visitor
    visitor.close()


def fills(inner, outer):
    """Whether a card takes the width of its host, and most of its height."""
    inner, outer = inner.bounding_box(), outer.bounding_box()
    return (
        inner
        and outer
        and all(
            share < inner[side] / outer[side] <= 1
            for side, share in (("width", 0.95), ("height", 0.8))
        )
    )


def test_the_example_portal_works_behind_the_example_nginx(nginx, visitor):
    page = visitor.open(nginx).page
    frame = page.frame_locator("iframe")
    frame.get_by_text("+120 h, valid").first.wait_for()
    frame.locator(".card-map").get_by_text("+120 h").wait_for()
    wait_for(lambda: fills(frame.locator(".card-map"), page.locator("iframe")))
    wait_for(lambda: fills(visitor.card("map"), page.locator("div.view")))
    for view in (frame, page):
        view.get_by_text("Simulated data", exact=True).wait_for()

    frame.get_by_role("button", name="Later").click()
    frame.locator(".card-map").get_by_text("+126 h").wait_for()
    link = page.get_by_role("link", name="Open in EnsembleScope").evaluate("(it) => it.href")
    assert link.startswith(f"{nginx}ensembles?")
    assert (page.url, page.title(), visitor.problems) == (nginx, "Forecast desk", [])


def test_server_document_fills_its_box_on_another_origin_and_leaves_the_page_alone(
    app, host, visitor
):
    script = server_document(app.url, arguments={"tab": "scenarios"})
    url = host("portal", f'<div id="box" style="width: 1200px; height: 640px">{script}</div>')
    page = visitor.open(url).page
    subtitle = visitor.card("map").locator(".subtitle")
    before = subtitle.text_content()
    visitor.press("Later (right arrow key)")
    wait_for(lambda: subtitle.text_content() != before)
    box = page.locator("#box").bounding_box()
    byline = page.locator("header[data-settled]")
    wait_for(lambda: 0 < box["y"] + box["height"] - byline.bounding_box()["y"] < 45)
    assert page.locator(".injected").count() == 0
    assert (page.url, page.title(), visitor.problems) == (url, "Host", [])


def test_a_3d_view_paints_in_a_page_of_another_origin(app, host, visitor):
    arguments = {"dataset": "forecast", "tab": "isosurface", "view": "scene"}
    script = server_document(app.url, arguments=arguments | {"isosurface.space": "volume"})
    page = visitor.open(host("portal", f'<div style="height: 500px">{script}</div>')).page
    canvas = page.locator(".scene[aria-busy=false] canvas:visible")
    before = canvas.screenshot()
    canvas.press("Shift+ArrowLeft")
    wait_for(lambda: canvas.screenshot() != before)
    assert visitor.problems == []


def test_only_a_named_portal_may_frame_the_app(app, host, visitor):
    body = f'<iframe src="{app.url}?embed=1&view=curve" width="600" height="300"></iframe>'
    visitor.page.goto(host("portal", body))
    visitor.page.frame_locator("iframe").locator(".card-curve canvas").first.wait_for()
    assert visitor.problems == []
    visitor.page.goto(host("stranger", body))
    wait_for(lambda: visitor.page.wait_for_timeout(20) or visitor.problems)
    assert any("frame-ancestors" in problem for problem in visitor.problems)


def test_markup_in_names_attributes_and_links_stays_text(app, visitor):
    query = {"variable": markup("value"), markup("key"): "1", "scenarios": markup("m0")}
    query["origin"] = markup("origin")
    page = visitor.open(f"{app.url}?{urlencode(query)}").page

    def hover_everywhere():
        for canvas in page.locator(".card:visible .bk-events").all():
            box = wait_for(canvas.bounding_box)
            for share in (0.3, 0.5, 0.7):
                page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * share)
                assert page.locator(".injected").count() == 0

    for place in ("value", "key", "height", "forecast", "m0"):
        page.get_by_text(markup(place)).first.wait_for(state="attached")
    visitor.press("Dismiss")
    for tab in ("Spreading", "Scenarios", "Streamlines", "Surfaces", "Isosurface", "Ranges"):
        visitor.press(tab, role="tab")
        hover_everywhere()
    page.get_by_title("What the dataset holds").click()
    page.locator("dialog pre", has_text=markup("height")).wait_for()
    assert (page.locator(".injected").count(), visitor.problems) == (0, [])
