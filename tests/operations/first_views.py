"""Opens tabs as a visitor would, and prints what this process had to read and compute for them."""

import json
import logging
import sys

from dashboards.offscreen import main_cards, open_tab
from dashboards.page.where_to_look import WhereToLook
from dashboards.visit import Visit
from data_catalog.catalog import Catalog
from data_catalog.lazy import _LazyFields


def watch():
    """A list that grows by each field that is read and each cached function that runs."""
    work = []
    select = _LazyFields._select

    def reading(array, key):
        work.append(f"reading {array.name}")
        return select(array, key)

    def computing(record):
        module, _, function = record.getMessage().rpartition(".")
        if "components.map." not in f"{module}.":  # which fits a picture to the screen
            work.append(function)

    _LazyFields._select = reading
    log = logging.getLogger("ensemblescope.cache")
    log.setLevel(logging.DEBUG)
    log.addFilter(computing)
    return work


def look(source, names, steps):
    work, catalog = watch(), Catalog([source])
    highlights = WhereToLook(Visit.from_query(catalog, {}), None).jobs
    highlights.activate(True)
    highlights.settle()
    for name in names:
        tab = open_tab(Visit.from_query(catalog, {}), name)
        for step in (tab.shared.time, *steps):
            tab.shared.time = step
            assert any(card.picture is not None for card in main_cards(tab))
        tab.jobs.close()
    return work


if __name__ == "__main__":
    print(json.dumps(look(*json.loads(sys.argv[1]))))
