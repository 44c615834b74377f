"""Careful handling of the user's files and folders."""

import os
import tempfile
from pathlib import Path

from .errors import CommandError


def is_writable(folder: Path) -> bool:
    """Found by trying, since permissions mislead for root and on network drives."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def require_writable(folder: Path) -> None:
    if not is_writable(folder):
        raise CommandError(f"{folder} is not a folder that can be written to; name another")


def write_whole(file: Path, content: bytes) -> None:
    """An interrupt or a full disk leaves the old file, never half of the new one."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def files_under(folder: Path) -> list[str]:
    """Relative names, leaving out hidden files such as Jupyter's checkpoints."""
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(
        name.as_posix()
        for name in names
        if not any(part.startswith((".", "__pycache__")) for part in name.parts)
    )
