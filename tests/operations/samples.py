"""A small forecast whose every name holds markup, and ways to talk to a server."""

import asyncio
import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import xarray as xr


def markup(place):
    """If a page ever took this for HTML, it would gain an element that a test can find."""
    return f"<i class=injected>{place}"


def write_forecast(folder, steps=3, name=str, levels=1):
    """Eight members in two groups, with winds. ``name`` makes each text from its purpose."""
    rng = np.random.default_rng(0)
    latitude, longitude = np.arange(30.0, 62, 2), np.arange(-40.0, 2, 2)
    y, x = np.meshgrid(latitude, longitude, indexing="ij")
    shift = (np.repeat([-6.0, 6.0], 4) + rng.normal(size=8))[:, None, None, None]
    growth = np.linspace(0.5, 1, steps)[:, None, None]
    wave = np.sin(np.radians(9 * (x + shift * growth))).astype("f4")
    dims = ("member", "time", "latitude", "longitude")
    start = np.datetime64("2024-01-01T00", "ns")
    forecast = xr.Dataset(
        {
            "gh": (
                dims,
                5900 - 15 * (y - 30) + 60 * wave,
                {"units": name("m"), "long_name": name("height")},
            ),
            "u": (dims, 12 + 2 * wave, {"units": "m s-1", "standard_name": "eastward_wind"}),
            "v": (dims, 6 * wave, {"units": "m s-1", "standard_name": "northward_wind"}),
        },
        {
            "member": [name(f"m{index}") for index in range(8)],
            "time": start + np.arange(steps) * np.timedelta64(6, "h"),
            "latitude": latitude,
            "longitude": longitude,
        },
        {"title": name("title"), "institution": name("institution")},
    )
    if levels > 1:
        pressure = xr.Variable("level", np.linspace(850, 250, levels), {"units": "hPa"})
        aloft = xr.DataArray(np.linspace(0.8, 1.2, levels, dtype="f4"), {"level": pressure})
        with xr.set_options(keep_attrs=True):
            forecast = forecast * aloft
    path = folder / f"{name('forecast')}.nc"
    forecast.to_netcdf(path)
    return path


def run(coroutine):
    """On a thread of its own, as Playwright may hold this one's event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def fetch(url, body=None, **headers):
    """One request, with no redirect followed. The response has its ``text``."""
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=300)
    if body is not None:
        headers["Content-Type"] = "application/x-www-form-urlencoded"
    target = f"{address.path}?{address.query}".rstrip("?")
    connection.request("GET" if body is None else "POST", target, body, headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def cookies_of(response):
    return "; ".join(line.split(";")[0] for line in response.headers.get_all("Set-Cookie", ()))


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return found
