"""`python main.py` opens the editor, and takes the same arguments as `sojourn`."""

import sys

from sojourn._cli import main

if __name__ == "__main__":
    sys.exit(main())
