"""A loopback server that keeps a small run of each provider, laid out as they document."""

import json
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import eccodes
import numpy as np
import pytest

FIELDS = [("gh", 500), ("gh", 850), ("t", 500), ("msl", None)]
NCEP = {"gh": "HGT", "t": "TMP", "msl": "PRMSL"}


@cache
def message(run, step, member, name, level, numbered=True):
    """A field whose every value is 1000 + 10 × step + member."""
    handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
    keys = {"dataDate": int(f"{run:%Y%m%d}"), "dataTime": run.hour * 100}
    if numbered:
        keys |= {"productDefinitionTemplateNumber": 1, "perturbationNumber": member}
    keys |= {"step": step, "shortName": name} | ({"level": level} if level else {})
    for key, value in keys.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.full(16 * 31, 1000.0 + 10 * step + member))
    content = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return content


class Mirror(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.ranges = {}, []
        self.faults = {}  # what goes wrong with the range request of this number

    def ecmwf(self, run, step, folder, members):
        model, stream, kind = folder.split()
        stem = f"/{run:%Y%m%d}/{run:%H}z/{model}/0p25/{stream}/"
        stem += f"{run:%Y%m%d%H%M%S}-{step}h-{stream}-{kind}"
        data, lines = b"", []
        for member in members:
            for name, level in FIELDS:
                name = "z" if (model, name) == ("aifs-ens", "gh") else name
                field = message(run, step, member, name, level, stream == "enfo")
                keys = {"param": name, "levtype": "pl" if level else "sfc"}
                keys |= {key: str(n) for key, n in (("levelist", level), ("number", member)) if n}
                lines.append(json.dumps(keys | {"_offset": len(data), "_length": len(field)}))
                data += field
        self.files |= {f"{stem}.grib2": data, f"{stem}.index": "\n".join(lines).encode()}

    def gefs(self, run, step, members):
        for member in members:
            label = f"gep{member:02d}" if member else "gec00"
            path = f"/gefs.{run:%Y%m%d}/{run:%H}/atmos/pgrb2ap5/"
            path += f"{label}.t{run:%H}z.pgrb2a.0p50.f{step:03d}"
            data, index = b"", ""
            for number, (name, level) in enumerate(FIELDS, 1):
                surface = f"{level} mb" if level else "mean sea level"
                index += (
                    f"{number}:{len(data)}:d={run:%Y%m%d%H}:{NCEP[name]}:{surface}:anl:ENS=+1\n"
                )
                data += message(run, step, member, name, level)
            self.files |= {path: data, f"{path}.idx": index.encode()}


class Handler(BaseHTTPRequestHandler):
    counting = threading.Lock()

    def do_GET(self):
        body, status, headers, fault = self.server.files.get(self.path), 200, {}, None
        if body is None:
            return self.send_error(404)
        if wanted := self.headers["Range"]:
            with self.counting:
                fault = self.server.faults.get(len(self.server.ranges))
                self.server.ranges.append((self.path, wanted))
            if isinstance(fault, int):
                return self.send_error(fault)
            if fault != "whole":
                first, last = map(int, wanted.removeprefix("bytes=").split("-"))
                headers = {"Content-Range": f"bytes {first}-{last}/{len(body)}"}
                body, status = body[first : last + 1], 206
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write({"cut": body[:50], "shifted": body[1:] + b"G"}.get(fault, body))
        return None

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Mirror() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def grib():
    return message
