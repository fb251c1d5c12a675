"""``python -m dcaad``."""

import sys

from dcaad.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
