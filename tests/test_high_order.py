"""Orders 4 and 6 by flux differencing."""

import numpy as np
import pytest

import esnb
from esnb import problems, schemes
from esnb.schemes.adaptive import AdaptiveScheme


@pytest.mark.parametrize("terms", [0, 1, 2, 3])
@pytest.mark.parametrize("order", [2, 4, 6])
def test_observed_order(order, terms):
    coarse, fine = (
        esnb.solve(problems.density_wave(n), schemes.aec(terms), order=order, t_end=0.2, cfl=0.05)
        for n in (64, 128)
    )
    observed = np.log2(coarse.error() / fine.error())
    assert observed == pytest.approx(min(order, 2 * terms + 2), abs=0.3)


@pytest.mark.parametrize("scheme", [schemes.aec(0), schemes.shock_capturing()], ids=repr)
@pytest.mark.parametrize("order", [4, 6])
def test_entropy_is_made_at_every_face_and_the_pressure_is_kept(order, scheme):
    run = esnb.solve(problems.density_wave(), scheme, order=order, cfl=0.05, t_end=1, samples=10)
    assert min(np.min(run.at(t).production) for t in run.times) >= 0
    assert run.pressure_deviation < 1e-12
    assert np.ptp(run.totals, axis=0).max() < 1e-13
    assert abs(run.budget.time_stepping[-1]) < 1e-5 * run.budget.production[-1]


class Unswapped(AdaptiveScheme):
    def face_means(self, left, right, sense=1):
        return super().face_means(left, right)


def test_without_the_swap_for_negative_weights_entropy_is_destroyed():
    run = esnb.solve(problems.density_wave(), Unswapped(**vars(schemes.aec(1))), order=4, t_end=0)
    assert run.production.total.sum() < 0


@pytest.mark.parametrize("cells", [4, 16])
def test_the_back_ends_agree(cells):
    plain, compiled = (
        esnb.solve(problems.density_wave(cells), schemes.aec(1), order=6, t_end=0.2, backend=name)
        for name in ("numpy", "numba")
    )
    np.testing.assert_allclose(plain.rho, compiled.rho, rtol=1e-12)


def test_other_ends_are_refused():
    with pytest.raises(ValueError, match="order=4 needs a periodic problem"):
        esnb.solve(problems.sod(), schemes.aec(1), order=4)
