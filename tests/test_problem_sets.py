"""The problem sets: their tests tell right from wrong, and nbgrader marks them as expected."""

import csv
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import pytest

from esnb.cli.jupyter import surroundings

FOLDER = Path(__file__).parents[1] / "problem_sets"
SETS = ("set1", "set2", "set3")
SOLUTION = re.compile(r"# BEGIN SOLUTION.*?# END SOLUTION", re.DOTALL)
# For each answer, slips that a student might make: a piece of the solution, and its replacement.
SLIPS = {
    "queue": [('= "rises"', '= "falls"'), ("1 - 0.4 - 0.9", "(0.4 + 0.9) / 2")],
    "jump_production": [("/ 6", "/ -12")],
    "traffic_flux": [("left) / 6", "left) / 12"), ("* np.abs(right - left) / 6", "/ 2")],
    "leak": [("-1 / 2", "-1")],
    "their_speed": [("(right - left) / np.log(right / left)", "np.sqrt(left * right)")],
    "quartic_flux": [("0.3 * above / (left**2 + left * right + right**2)", "left * right / 2")],
    "losing_face": [("(1, 0)", "(1, -1)"), ("(1, 0)", "(1, 1)")],
    "bath_shock": [("/ np.sqrt(rho)", "/ rho"), ("= False", "= True")],
    "other_entropies": [("(4, 0, 1)", "(4, 0, 4)"), ("1 / 3.5", "1 / 2.5")],
    "blend": [("= 2 / 3", "= 1 / 3"), ("below = 0", "below = 0.1")],
    "conserving_mean": [("(k - 1) / k *", "0.5 *"), ('"H": -1', '"H": 0')],
    "kinetic_gain": [("(rho_r - rho_l)", "(rho_l - rho_r)")],
    "water_production": [("(d_l**2 + d_r**2) / 4", "(d_l + d_r) ** 2 / 8")],
    "water_faces": [("(u_l + u_r) * (", "("), ("np.sqrt((a * a + b * b) / 2)", "(a + b) / 2")],
    "pressure_rate": [("-u * p", "-0.4 * u * p")],
    "fraction": [('= "above"', '= "below"'), ("3 / 5, 4 / 15", "1 / 3, 0")],
    "production_ratio": [("(1 / 7 - 3 / 25)", "(3 / 25)")],
    "emptying_step": [("- 2 * r / (1 + r) / M", "- 1"), ("< 1]", "< 0.5]")],
    "least_production": [("abs(U)", "U")],
    "sound_flux": [("np.abs(speeds)", "(abs(U) + 1)")],
    "least_nu": [("(right**2 - left**2)", "abs(right**2 - left**2)")],
    "lowest": [("= -1 / 2", "= -1")],
    "stencil": [("9 / 16, -1 / 48", "2 / 3, -1 / 12")],
    "gapped_rate": [
        ("np.sign(a) *", ""),
        ("np.sign(a) *", "0 *"),
        ("np.abs(far - u) ** 3", "np.abs(far - u)"),
        ("(1, 9 / 16), (3, -1 / 48)", "(1, 2 / 3), (2, -1 / 12)"),
    ],
    "longest_step": [("16 / 3, 2", "8 / 3, 2"), ("power = 4", "power = 5")],
    "crosswind": [("abs(u) * v**2 + abs(v) * u**2", "abs(u) ** 3 + abs(v) ** 3")],
}


def source(name):
    return nbformat.read(FOLDER / "source" / name / f"{name}.ipynb", as_version=4)


def lost_marks(name, rewrite):
    """The answers whose tests fail, once `rewrite(id, code)` has changed each cell."""
    namespace, lost = {}, []
    for cell in source(name).cells:
        try:
            if cell.cell_type == "code":
                exec(rewrite(cell.id, cell.source), namespace)
        except (AssertionError, NameError, NotImplementedError):
            if cell.metadata.nbgrader.grade:
                lost.append(cell.id.removesuffix("_test"))
    return lost


def answers(name):
    return {cell.id: cell.source for cell in source(name).cells if SOLUTION.search(cell.source)}


@pytest.mark.parametrize("name", SETS)
def test_the_solutions_earn_every_mark_and_a_blank_earns_none(name):
    assert lost_marks(name, lambda _, code: code) == []
    blank = lost_marks(name, lambda _, code: SOLUTION.sub("raise NotImplementedError", code))
    assert blank == list(answers(name))


@pytest.mark.parametrize("name", SETS)
def test_a_slip_loses_the_marks_of_its_own_part_alone(name):
    for answer, solution in answers(name).items():
        for right, wrong in SLIPS[answer]:
            slipped = {answer: solution.replace(right, wrong)}
            assert lost_marks(name, slipped.get) == [answer], wrong


@pytest.mark.parametrize("name", SETS)
def test_the_marks_that_are_announced_are_those_awarded(name):
    cells = source(name).cells
    prose = "\n".join(cell.source for cell in cells)
    points = [cell.metadata.get("nbgrader", {}).get("points") for cell in cells]
    announced = list(map(int, re.findall(r"\*\*(?:\(\w\) )?(\d+) marks", prose)))
    assert announced == list(filter(None, points))
    assert f"There are {sum(announced)} marks" in prose


def nbgrader(course, *words):
    with surroundings():  # so that this Python is the kernel, whichever others are installed
        command = [sys.executable, "-m", "nbgrader", *words]
        # It calls `alembic` by name, as if the environment were active.
        os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
        result = subprocess.run(command, cwd=course, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    pytest.importorskip("nbgrader", reason="it comes with the marking extra")
    folder = tmp_path_factory.mktemp("course")
    shutil.copytree(FOLDER / "source", folder / "source")
    shutil.copy(FOLDER / "nbgrader_config.py", folder)
    nbgrader(folder, "generate_assignment", "set*")
    return folder


def released(course, name):
    return nbformat.read(course / "release" / name / f"{name}.ipynb", as_version=4)


@pytest.mark.parametrize("name", SETS)
def test_a_students_copy_has_no_solution_and_no_hidden_test(course, name):
    for ours, theirs in zip(source(name).cells, released(course, name).cells, strict=True):
        if ours.cell_type == "code":
            shown = ours.source.partition("# BEGIN HIDDEN TESTS")[0]
            shown = SOLUTION.sub("# YOUR CODE HERE raise NotImplementedError()", shown)
            assert (theirs.source.split(), theirs.outputs) == (shown.split(), [])
        elif "nbgrader" in ours.metadata:
            assert theirs.source == "YOUR ANSWER HERE"


def submit(course, student, written):
    notebook = released(course, "set1")
    for cell in notebook.cells:
        cell.source = written.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    (folder := course / "submitted" / student / "set1").mkdir(parents=True)
    nbformat.write(notebook, folder / "set1.ipynb")


def test_three_submissions_get_the_expected_marks(course):
    right = answers("set1")
    warns = right["their_speed"].replace("    return", "    np.log(0)\n    return")
    submit(course, "right", right | {"their_speed": warns})
    tampered = {"leak": "leak = -1", "leak_test": "pass"}
    submit(course, "partly", {name: right[name] for name in ("queue", "bath_shock")} | tampered)
    endless = "def quartic_flux(left, right):\n    while True:\n        pass"
    submit(course, "endless", right | {"quartic_flux": endless})

    nbgrader(course, "autograde", "set1", "--Execute.timeout=8")
    nbgrader(course, "export", "--to", "marks.csv")
    with open(course / "marks.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == "set1"]
    marks = {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in rows}
    assert marks == {"right": (26, 30), "partly": (6, 30), "endless": (23, 30)}  # 4 are by hand
