"""A server and a browser for the session, and a fresh visitor for each test."""

import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.driver import CHROMIUM_NAMES, Server, Visitor, chromium

expect.set_options(timeout=120_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    if not any(map(shutil.which, CHROMIUM_NAMES)):
        pytest.skip("Chromium is not installed")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    """Serves the demos."""
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """``visit(tab="spreading", dataset="demo:ecmwf")`` opens a link, on ``at=`` another server.

    The test fails if a page logged an error, or asked anything of another host.
    """
    visitors = []

    def open_link(at=server, size=(1600, 900), **query):
        visitors.append(Visitor(browser, size))
        return visitors[-1].open(at.url, **query)

    yield open_link
    for visitor in visitors:
        visitor.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
