"""`python -m dashboards.cli`, the same as `ensemblescope`."""

from . import main

raise SystemExit(main())
