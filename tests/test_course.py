"""The shape of the committed notebooks."""

import html
import re

import pytest
from course import FOLDER, LESSONS, NOTEBOOKS, cells, prose

from esnb.widgets.presets import PRESETS


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_all_its_parts(lesson):
    text = prose(lesson)
    parts = (
        "You will be able to",
        "Predict, then press play",
        "## Summary",
        "**Source",
        "(warm-up)",
        "(deeper)",
    )
    assert [part for part in parts if part not in text] == []
    assert (
        text.count("### Exercise") == text.count(">Hint<") == text.count(">Worked solution<") >= 2
    )
    code = [cell.source for cell in cells(lesson) if cell.cell_type == "code"]
    assert any(f'esnb.lab("{preset}")' in code for preset in PRESETS)
    assert max(source.count("\n") for source in code) < 10
    assert f"({lesson.name})" in prose(NOTEBOOKS[0])


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_links_and_equation_numbers_lead_somewhere(notebook):
    for target in re.findall(r"\]\(([^)]+\.ipynb)\)", prose(notebook)):
        assert (FOLDER / target).exists()
    tags = set(re.findall(r"\\tag\{(.*?)\}", "".join(map(prose, LESSONS))))
    assert set(re.findall(r"Eqs?\. (\d+\.\d+)", prose(notebook))) <= tags


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_committed_outputs_read_without_a_kernel(notebook):
    for cell in cells(notebook):
        assert cell.cell_type != "code" or cell.execution_count
        outputs = cell.get("outputs", [])
        for place, output in enumerate(outputs):
            assert output.output_type != "error" and output.get("name") != "stderr"
            data = output.get("data", {})
            assert not any("widget" in kind for kind in data)
            if "image/png" in data:
                description = output.metadata["image/png"]["alt"]
                assert len(description) > 30
                assert description in html.unescape(outputs[place + 1].data["text/html"])


def test_the_notebooks_are_small():
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 8e6
