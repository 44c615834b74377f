"""Every way to install agrees with pyproject.toml, and gives a working command."""

import json
import os
import runpy
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import urllib.request
import venv
from pathlib import Path

import pytest
import yaml
from browser import jupyter_server
from packaging.requirements import Requirement

from esnb.cli.extras import EXTRAS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OPTIONAL = PROJECT["optional-dependencies"]


def conda_packages(file):
    return yaml.safe_load((ROOT / file).read_text())["dependencies"]


def test_conda_and_binder_install_what_pyproject_declares():
    python, *packages, pip = binder = conda_packages("binder/environment.yml")
    assert conda_packages("environment.yml") == [*binder, {"pip": ["--editable ."]}]
    assert (python, pip) == (f"python={PROJECT['requires-python'].removeprefix('>=')}", "pip")
    as_for_pip = [name.replace("_", "-").replace("-base", "") for name in packages]
    assert sorted(as_for_pip) == sorted(PROJECT["dependencies"] + OPTIONAL["present"])


def test_the_commands_know_what_each_extra_holds():
    for extra, packages in EXTRAS.items():
        assert {Requirement(text).name for text in OPTIONAL[extra]} == set(packages)


def test_repo2docker_picks_our_environment_and_post_build(checkout):
    pytest.importorskip("repo2docker", reason="it comes with the dev extra")
    recipe = run(sys.executable, "-m", "repo2docker", "--no-build", checkout)
    assert "py-3.11" in recipe.replace("-2d", "-").replace("-2e", ".")
    assert '--file "binder/environment.yml"' in recipe
    assert "RUN ./binder/postBuild" in recipe


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the working tree, so that changes not yet committed are tested too."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("esnb", "notebooks", "binder"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "environment.yml", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(checkout, folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=checkout)
    (file,) = folder.glob("*.whl")
    return file


def git_url(checkout, folder):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    identity = ("-c", "user.name=Test", "-c", "user.email=test@localhost")
    for words in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
        run("git", *identity, *words, cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_lab_runs_when_installed_outside_the_checkout(source, checkout, tmp_path):
    home = tmp_path / "venv"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(home)})
    python = shutil.which("python", path=paths["scripts"])
    # It borrows our packages, but not the .pth file among them that points to the checkout.
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    cheaply = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(python, "-m", "pip", "install", *cheaply, source(checkout, tmp_path), cwd=tmp_path)

    where = run(python, "-c", "import esnb; print(esnb.__file__)", cwd=tmp_path)
    assert Path(where.strip()).is_relative_to(home)
    assert "present" in run(shutil.which("esnb", path=paths["scripts"]), "--help")
    assert Path(paths["purelib"], "esnb", "cli", "projector.ipynb").is_file()
    env = {"JUPYTERLAB_DIR": str(Path(sys.prefix, "share", "jupyter", "lab"))}
    with jupyter_server(["esnb", "lab"], tmp_path, env=env, python=python) as server:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"JupyterLab" in opener.open(server.url).read()
        served = json.load(opener.open(server.at("api/contents")))["content"]
    lessons = {file.name for file in (ROOT / "notebooks").glob("*.ipynb")}
    assert {entry["name"] for entry in served} >= lessons


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], ["esnb", "lab"]),
        (["--port", "9000"], ["esnb", "lab", "--port", "9000"]),
        (["site", "web"], ["esnb", "site", "web"]),
    ],
)
def test_the_bootstrap_script_hands_its_arguments_on(words, expected):
    script = runpy.run_path(str(ROOT / "run.py"))
    assert script["arguments_for_python"](words) == ["-m", *expected]
