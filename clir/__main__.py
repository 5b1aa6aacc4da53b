"""Runs the command line as `python -m clir`."""

import sys

from clir.cli import main

sys.exit(main())
