"""Remake the manual's screenshots from the demos: python -m scripts.screenshots [NAME...]"""

import io
import sys
from pathlib import Path

from PIL import Image

from tests.browser.driver import Server, Visitor, chromium

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LINKS = {
    "spreading": {"dataset": "demo:ecmwf"},
    "scenarios": {"dataset": "demo:ecmwf"},
    "streamlines": {"dataset": "demo:storm"},
    "surfaces": {"dataset": "demo:simulated", "theme": "dark"},
    "isosurface": {"dataset": "demo:tangle", "theme": "dark"},
    "ranges": {"dataset": "demo:ecmwf"},
}


def main(names: list[str]) -> None:
    with Server() as server, chromium() as browser:
        for tab in names or LINKS:
            visitor = Visitor(browser, (1680, 1000)).open(server.url, tab=tab, **LINKS[tab])
            visitor.page.get_by_text("Looking…").wait_for(state="hidden")
            visitor.page.locator(".scene[aria-busy=true]:visible").wait_for(state="hidden")
            image = Image.open(io.BytesIO(visitor.settle().page.screenshot()))
            image.convert("RGB").save(IMAGES / f"{tab}.webp", quality=88, method=6)
            print(tab, *visitor.problems)
            visitor.close()


if __name__ == "__main__":
    main(sys.argv[1:])
