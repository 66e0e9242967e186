"""`python -m kicviz` is the `kicviz` command."""

import sys

from kicviz.cli import main

sys.exit(main())
