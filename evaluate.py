"""The same as ``jsagv evaluate``."""

import sys

from jsagv.cli import main

if __name__ == "__main__":
    main(["evaluate", *sys.argv[1:]])
