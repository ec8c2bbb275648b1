"""What `panel serve app.py [--args SOURCE...]` runs, once for each visitor."""

import sys

from dashboards.app import visitor_page

visitor_page(sys.argv[1:]).servable(title="EnsembleScope", location=False)
