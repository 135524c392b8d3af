"""The same as ``jsagv train``."""

import sys

from jsagv.cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
