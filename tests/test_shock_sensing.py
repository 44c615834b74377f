"""Our modifier, against the paper's."""

import runpy
from pathlib import Path

import pytest

import esnb
from esnb import problems, schemes


@pytest.mark.parametrize("cfl", [0.01, 0.2, 0.5])
def test_sod_hardly_overshoots(cfl):
    run = esnb.solve(problems.sod(), schemes.shock_sensing(), cfl=cfl)
    assert run.overshoot() <= 0.01
    assert run.error() <= 5.5e-3


def test_it_finishes_every_problem():
    tubes = map(problems.shock_tube, problems.SHOCK_TUBES)
    everything = [*tubes, problems.shu_osher(), problems.woodward_colella()]
    assert list(esnb.sweep(everything, schemes.shock_sensing()).failure) == [""] * len(everything)


def test_it_beats_m_sc_on_tubes_that_it_was_not_tuned_on():
    tubes = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "random_tubes.py"))
    unseen = tubes["random_tubes"](50, tubes["JUDGING_SEED"])
    ours = esnb.sweep(unseen, schemes.shock_sensing())
    papers = esnb.sweep(unseen, schemes.shock_capturing())
    assert set(ours.failure) == {""}
    assert ours.error.median() < papers.error.median()
    assert ours.ringing.median() < papers.ringing.median()
