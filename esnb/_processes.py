"""Run one of our modules in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path


def start_module(name: str) -> subprocess.Popen[bytes]:
    """It imports this very copy of esnb, and all three of its streams are pipes."""
    search_path = [str(Path(__file__).parents[1]), *filter(None, sys.path)]
    settings = {"PYTHONPATH": os.pathsep.join(search_path), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | settings,
    )
