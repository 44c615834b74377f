"""Keep compiled modules on disk, each in a folder named after a hash of all that shaped it.

A lock lets one process compile while the others wait. A seal, the hash of a folder's files,
shows when it is damaged: Numba would crash on a broken entry, so we compile it afresh.
"""

import atexit
import functools
import hashlib
import os
import shutil
import sys
import tempfile
import types
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from .helper import execute, execute_apart

_SEAL = "seal"
_PATIENCE = 300  # seconds to wait for another process, before compiling alone


def cache_folder() -> Path:
    chosen = os.environ.get("ESNB_CACHE") or user_cache_path("esnb", appauthor=False)
    return Path(os.path.expanduser(chosen)).absolute()


def load_module(source: str, apart: bool = False) -> types.ModuleType:
    """Run generated `source`, whose decorators compile it or fetch it from the cache.

    With `apart`, any compiling is left to the helper process.
    """
    name = "esnb_" + hashlib.sha256((_toolchain() + source).encode()).hexdigest()[:24]
    shared = cache_folder() / name
    try:
        return _load_from(shared, source, apart)
    except OSError:  # read-only, full or stuck; what it holds can still be copied
        private = _private_folder() / name
        if _is_intact(shared):
            shutil.copytree(shared, private, dirs_exist_ok=True)
            for path in (private, *private.rglob("*")):
                path.chmod(0o700)
        return _load_from(private, source, apart)


def _load_from(folder: Path, source: str, apart: bool) -> types.ModuleType:
    folder.parent.mkdir(parents=True, exist_ok=True)
    file = folder / "module.py"
    with FileLock(folder.with_suffix(".lock"), timeout=_PATIENCE):
        if not _is_intact(folder):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            file.write_text(source, encoding="utf-8")
            if apart:  # if this fails, the compiling is done below
                execute_apart(source, file)
        try:
            module = execute(source, file, cache=True)
        except Exception:  # with NUMBA_CACHE_DIR set, damage lies outside the sealed folder
            module = execute(source, file, cache=False)
        (folder / _SEAL).write_bytes(_digest(folder))
    return module


def _digest(folder: Path) -> bytes:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != _SEAL)
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _digest(folder)
    except OSError:
        return False


@functools.cache
def _private_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="esnb-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@functools.cache
def _toolchain() -> str:
    import numba

    here = Path(__file__).parent
    compiled_in = ("stepping", "loops", "jitted", "grid", "model", "../formulas/tracing")
    texts = [(here / f"{name}.py").read_text(encoding="utf-8") for name in compiled_in]
    return "".join([sys.version, numba.__version__, *texts])
