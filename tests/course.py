"""The committed notebooks, as the tests read them."""

import functools
from pathlib import Path

import nbformat

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.name[:2].isdigit() and path.name[:2] != "00"]


@functools.cache
def cells(path):
    return nbformat.read(path, as_version=4).cells


def prose(path):
    return "\n".join(cell.source for cell in cells(path) if cell.cell_type == "markdown")
