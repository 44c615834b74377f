"""The conditions under which the notebooks and the documentation's examples are tested."""

import tempfile
from pathlib import Path

import pytest

# PYTHONWARNINGS cannot match a whole package, so each kernel sets its filters as it starts.
_KERNEL_STARTUP = r"""
import warnings

for _category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=_category, module=r"(__main__|esnb)(\.|$)")
del warnings, _category
"""


@pytest.fixture(autouse=True)
def _doctests_write_to_a_scratch_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch = request.getfixturevalue("monkeypatch")
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
        monkeypatch.setenv("ESNB_PROGRESS", "0")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """nbval starts a notebook's kernel while it sets up the first cell."""
    if item.path.suffix != ".ipynb" or item.parent.kernel is not None:
        return (yield)
    profiles = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    item.config.add_cleanup(profiles.cleanup)
    startup = Path(profiles.name, "profile_default", "startup")
    startup.mkdir(parents=True)
    (startup / "strict.py").write_text(_KERNEL_STARTUP)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", profiles.name)
        patch.setenv("ESNB_PROGRESS", "0")
        patch.delenv("ESNB_DISPLAY", raising=False)
        patch.delenv("MPLBACKEND", raising=False)
        return (yield)


def pytest_ignore_collect(collection_path):
    """The projector's notebook has no stored output; a browser test covers it."""
    return collection_path.name == "projector.ipynb" or None
