import base64
import contextlib
import http.server
import json
import re
import socket
import subprocess
import sys
import threading
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

import psutil
import pytest
from bokeh.embed import server_document
from bokeh.util.token import generate_jwt_token, get_token_payload
from tornado.httpclient import HTTPClientError

from benchmarks.visitor import Visitor, token_in
from dashboards.cli import main
from dashboards.server.login import login_options
from dashboards.server.readiness import check_sources
from dashboards.server.settings import Settings
from data_catalog import DataError
from tests.browser.driver import ROOT, Server
from tests.operations.samples import cookies_of, fetch, run, wait_for, write_forecast

pytestmark = pytest.mark.slow
PORTAL = "https://portal.example.org"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    write_forecast(folder)
    (folder / "catalog.yaml").write_text(
        "version: 1\ndatasets: {here: forecast.nc, late: late.grib}"
    )
    (folder / "users.json").write_text('{"desk": "open sesame"}')
    return folder


@contextlib.contextmanager
def behind_a_login(folder, temporary):
    options = ["--basic-auth", folder / "users.json", "--prefix", "/ens/", "--upload-limit", 1]
    options += ["--frame-ancestors", PORTAL, "--log-level", "debug"]
    with Server(folder / "catalog.yaml", *options, env={"TMPDIR": str(temporary)}) as server:
        server.url += "ens/"
        login = fetch(f"{server.url}login", "username=desk&password=open+sesame")
        server.cookie = cookies_of(login)
        yield server


@pytest.fixture(scope="module")
def guarded(folder, tmp_path_factory):
    with behind_a_login(folder, tmp_path_factory.mktemp("temporary")) as server:
        yield server


def test_listens_on_loopback_alone(guarded):
    sockets = psutil.Process(guarded.process.pid).net_connections()
    assert {it.laddr.ip for it in sockets if it.status == "LISTEN"} == {"127.0.0.1"}


def test_health_needs_no_login_and_starts_no_visit(guarded):
    visits = guarded.log.count("began")
    wait_for(
        lambda: json.loads(fetch(f"{guarded.url}health").text) == {"status": "ok", "warm": True}
    )
    assert guarded.log.count("began") == visits
    assert "late cannot be opened yet" in guarded.log


@pytest.mark.parametrize("route", ["", "login", "health", "static/js/nothing.js"])
def test_only_named_sites_may_frame_any_answer(guarded, route):
    headers = fetch(guarded.url + route, Cookie=guarded.cookie).headers
    assert headers["Content-Security-Policy"] == f"frame-ancestors 'self' {PORTAL}"


def test_the_log_names_a_site_whose_frame_the_browser_will_refuse(guarded):
    for site in (PORTAL, "https://other.example.org"):
        fetch(f"{guarded.url}health", Referer=f"{site}/page", **{"Sec-Fetch-Dest": "iframe"})
    assert "add --frame-ancestors https://other.example.org\n" in guarded.log
    assert f"add --frame-ancestors {PORTAL}" not in guarded.log


@pytest.mark.parametrize(
    "route", ["/", "", "/?embed=1", "/autoload.js?bokeh-autoload-element=a", "/metadata"]
)
def test_a_stranger_is_sent_to_a_login_page_that_names_no_other_host(guarded, route):
    url = guarded.url.rstrip("/") + route
    while (response := fetch(url)).status == 302:
        url = urljoin(url, response.headers["Location"])
    assert urlsplit(url).path == "/ens/login"
    assert 'type="password"' in response.text
    assert "//" not in response.text


def test_login_takes_only_the_right_password_and_returns_to_the_link(guarded):
    assert cookies_of(fetch(f"{guarded.url}login", "username=desk&password=guess")) == ""
    form = fetch(f"{guarded.url}login?{urlencode({'next': '/ens/?tab=ranges'})}")
    done = fetch(
        f"{guarded.url}login", "username=desk&password=open+sesame", Cookie=cookies_of(form)
    )
    assert done.headers["Location"] == "/ens/?tab=ranges"


def test_logging_out_says_so_and_forgets_the_user(guarded):
    response = fetch(f"{guarded.url}logout", Cookie=guarded.cookie)
    assert "You are logged out" in response.text
    assert fetch(guarded.url, Cookie=cookies_of(response)).status == 302


def test_the_websocket_of_uploads_and_downloads_needs_the_login_too(guarded):
    token = token_in(fetch(guarded.url, Cookie=guarded.cookie).text)
    with pytest.raises(HTTPClientError, match="403"):
        run(Visitor(guarded.url).connect(token))


def test_a_websocket_from_a_site_that_was_not_named_is_refused(guarded):
    token = token_in(fetch(guarded.url, Cookie=guarded.cookie).text)
    with pytest.raises(HTTPClientError, match="403"):
        run(Visitor(guarded.url, Cookie=guarded.cookie, Origin=PORTAL).connect(token))


def test_a_link_cannot_choose_its_session(guarded):
    for key, text in (("bokeh-session-id", "ours"), ("bokeh-token", generate_jwt_token("ours"))):
        assert fetch(f"{guarded.url}?{urlencode({key: text})}", Cookie=guarded.cookie).status == 403


def test_a_link_cannot_say_where_the_scripts_come_from(guarded):
    query = {"bokeh-absolute-url": f"{guarded.url}elsewhere", "bokeh-autoload-element": "a"}
    page = fetch(f"{guarded.url}?{urlencode(query)}", Cookie=guarded.cookie).text
    assert 'src="static/js/bokeh.min.js' in page
    assert "elsewhere" not in page


def test_neither_token_nor_log_holds_a_secret(guarded):
    headers = {"Cookie": f"{guarded.cookie}; other=hush", "Authorization": "Bearer hush"}
    token = token_in(fetch(guarded.url, **headers).text)
    assert "hush" not in repr(get_token_payload(token))
    assert get_token_payload(token)["cookies"] == {}
    fetch(f"{guarded.url}?code=hush&bokeh-session-id=a", **headers)  # refused, and so reported
    wait_for(lambda: "'/ens/' 403" in guarded.log)
    for secret in ("hush", "sesame", token[:40]):
        assert secret not in guarded.log


def test_visitors_share_neither_settings_nor_uploads_and_a_stop_deletes_those(folder, tmp_path):
    async def visit(guarded):
        first, second = (Visitor(guarded.url, Cookie=guarded.cookie) for _ in range(2))
        for visitor in (first, second):
            await visitor.open()
        before = second.link, second.captions
        await first.do("TimeBar", "go", 2)
        assert first.link["time"] != second.link["time"]
        await first.do("About", "begin", 2 << 20)
        assert {"problem": "Uploads are limited to 1 MB a visit."} in first.messages
        content = (folder / "forecast.nc").read_bytes()
        first.tell("About", "begin", len(content))
        first.tell("About", "chunk", "mine.nc", base64.b64encode(content).decode())
        await first.do("About", "end")
        await second.settle()
        assert (second.link, second.captions) == before
        third = Visitor(guarded.url, Cookie=guarded.cookie)
        await third.open(dataset=first.link["dataset"])
        assert third.problems == ["Ignored in the link: dataset=upload:1 (not on offer here)"]

    with behind_a_login(folder, tmp_path) as server:
        run(visit(server))
        assert list(tmp_path.rglob("mine.nc"))
        server.process.terminate()
        assert server.process.wait(120) == 0
        assert not list(tmp_path.rglob("mine.nc"))
        assert " ERROR " not in server.log


class Provider(http.server.BaseHTTPRequestHandler):
    """The token and user routes of an OAuth provider, which knows one code."""

    def do_POST(self):
        asked = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        if asked["code"] == ["good-code"]:
            self._answer(200, {"access_token": "hush"})
        else:
            self._answer(400, {"error": "invalid_grant"})

    def do_GET(self):
        self._answer(200, {"email": "desk@example.org"})

    def _answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def provider():
    with http.server.HTTPServer(("127.0.0.1", 0), Provider) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_one_oauth_login_holds_for_all_processes_which_restart_and_stop_together(folder, provider):
    env = {
        f"PANEL_OAUTH_{part}_URL": f"{provider}/{part}" for part in ("TOKEN", "AUTHORIZE", "USER")
    }
    env |= {"PANEL_OAUTH_KEY": "key", "PANEL_OAUTH_SECRET": "secret"}
    options = ("--oauth-provider", "generic", "--processes", 2, "--prefix", "ens")
    with Server(folder / "forecast.nc", *options, env=env) as server:
        url = f"{server.url}ens/"
        assert fetch(url).status == 302

        def log_in(code):
            away = fetch(f"{url}login")
            assert away.headers["Location"].startswith(f"{provider}/AUTHORIZE")
            asked = parse_qs(urlsplit(away.headers["Location"]).query)
            answer = urlencode({"code": code, "state": asked["state"][0]})
            back = f"{asked['redirect_uri'][0]}?{answer}"
            while urlsplit(back).path != "/ens/login":
                back = urljoin(back, fetch(back).headers["Location"])
            return fetch(back, Cookie=cookies_of(away))

        refused = log_in("bad-code")
        assert "The login failed" in refused.text
        assert "//" not in refused.text
        cookie = cookies_of(log_in("good-code"))
        token = token_in(fetch(f"{url}?view=curve", Cookie=cookie).text)

        parent = psutil.Process(server.process.pid)
        first = wait_for(lambda: len(found := parent.children()) == 2 and found)
        for child in first:
            child.kill()
        second = wait_for(lambda: len(found := set(parent.children()) - set(first)) == 2 and found)

        async def visit():
            visitor = Visitor(url, Cookie=cookie)
            await visitor.connect(token)  # to a process that never saw the page
            await visitor.settle()
            return visitor.captions

        assert "Spreading" in [caption.get("title") for caption in run(visit())]
        assert "-code" not in server.log
    wait_for(lambda: not any(map(_runs, second)))


def _runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_panel_serve_shows_the_page_and_the_embed_mode(folder):
    command = ("-m", "panel", "serve", "app.py", "--address", "127.0.0.1")
    with Server("--args", folder / "forecast.nc", command=command) as server:

        async def titles(**query):
            visitor = Visitor(f"{server.url}app")
            await visitor.open(**query)
            return [caption["title"] for caption in visitor.captions if "title" in caption]

        assert {"Height", "Spreading"} <= set(run(titles(theme="nonsense")))
        assert run(titles(embed="1", view="curve")) == ["Spreading"]
        script = fetch(re.search('"(http.*)"', server_document(f"{server.url}app"))[1])
        assert f'"{server.url}static/extensions/panel/panel.min.js' in script.text
        assert "Traceback" not in server.log


def test_a_busy_port_gives_one_line_and_a_failure():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = [sys.executable, "-m", "dashboards.cli", "serve", "--port", str(port)]
        done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"ensemblescope: Port {port} is in use: choose another with --port.\n"


def test_a_source_on_the_command_line_must_open_and_one_in_a_catalog_need_not(folder):
    check_sources([str(folder / "catalog.yaml")])
    (folder / "cut.nc").write_bytes((folder / "forecast.nc").read_bytes()[:600])
    for source in ("missing.nc", "cut.nc", "*.grib"):
        with pytest.raises(DataError, match=source.strip("*")):
            check_sources([str(folder / "catalog.yaml"), str(folder / source)])


@pytest.mark.parametrize(
    "content", [None, "", "sesame", "{}", '{"desk": ""}', '{"desk": 1}', "[1]"]
)
def test_a_bad_file_of_users_never_becomes_a_password(tmp_path, content):
    if content is not None:
        (tmp_path / "users.json").write_text(content)
    with pytest.raises(DataError, match=r"users\.json"):
        login_options(Settings(users=tmp_path / "users.json"))


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("--port", "70000"),
        ("--address", ""),
        ("--prefix", "a(b"),
        ("--processes", "0"),
        ("--upload-limit", "lots"),
        ("--frame-ancestors", f"{PORTAL}; script-src *"),
        ("--allow-websocket-origin", "portal.example.org/page"),
    ],
)
def test_a_bad_option_is_refused_by_name(capsys, option, text):
    with pytest.raises(SystemExit):
        main(["serve", option, text])
    assert f"argument {option}" in capsys.readouterr().err
