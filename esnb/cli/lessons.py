"""Find the lessons, and hand out copies of them."""

import hashlib
import json
from pathlib import Path

from .errors import CommandError
from .files import files_under, require_writable, write_whole

START = "00_start.ipynb"
_PACKAGE = Path(__file__).resolve().parents[1]
_RECORD = ".esnb-lessons.json"  # the hash of each file as it was handed out


def originals() -> Path:
    """The lessons lie inside the package in a wheel, and beside it in a checkout."""
    for folder in (_PACKAGE / "lessons", _PACKAGE.parent / "notebooks"):
        if (folder / START).is_file():
            return folder
    raise CommandError("the lessons are missing from this installation; install it again")


def notebooks() -> list[Path]:
    return sorted(originals().glob("*.ipynb"))


def copy_to(folder: Path) -> None:
    """Add what is missing and update what is untouched. Anything else is the learner's."""
    source = originals()
    if folder.resolve() == source:
        return
    require_writable(folder)
    record = _read_record(folder)
    copied, kept = 0, 0
    for name in files_under(source):
        content, copy = (source / name).read_bytes(), folder / name
        present = _hash(copy.read_bytes()) if copy.exists() else None
        if present not in (None, record.get(name), _hash(content)):
            kept += 1
            continue
        if present != _hash(content):
            write_whole(copy, content)
            copied += 1
        record[name] = _hash(content)
    write_whole(folder / _RECORD, json.dumps(record, indent=1).encode())
    print(f"The lessons are in {folder}: {copied} copied, {kept} kept with your changes.")


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):  # without it, every differing file counts as edited
        return {}


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
