#!/usr/bin/python3 -IB
"""/usr/sbin/dcaad. The code lies outside site-packages, so that one package serves every version of Python."""

import os
import sys

PREFIX = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
sys.path.insert(0, os.path.join(PREFIX, "lib", "dcaad"))

from dcaad.cli.main import main  # noqa: E402

sys.exit(main())
