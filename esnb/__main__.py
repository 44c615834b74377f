"""`python -m esnb`, for when the `esnb` command is not on the PATH."""

import sys

from .cli import main

sys.exit(main())
