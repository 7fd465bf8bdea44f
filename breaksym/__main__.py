"""`python -m breaksym` is the `breaksym` command."""

import sys

from breaksym.cli import main

if __name__ == "__main__":
    sys.exit(main())
