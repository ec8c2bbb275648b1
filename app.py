"""What `panel serve app.py [--args SOURCE...]` runs, once for each visitor."""

import sys

from dashboards.app import welcome

welcome(sys.argv[1:])
