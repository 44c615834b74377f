"""Each verdict is compared with a test in mpmath that uses only the flux of the scheme."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import psutil
import pytest
from learner_schemes import BEYOND_THE_PROVER, CASES

from esnb import means, proofs, schemes
from esnb.formulas.exact import mpmath_algebra
from esnb.formulas.tracing import placeholders, record
from esnb.gas import Gas
from esnb.proofs.judge import judge
from esnb.proofs.specimen import prepare
from esnb.proofs.steps import PROPERTIES
from esnb.schemes import adaptive

ES, EC, KEP, PEP = PROPERTIES
BUILT_IN = [
    *(
        (schemes.aec(n, family), {ES, KEP, PEP})
        for n in (0, 1, 3, 10)
        for family in schemes.FAMILIES
    ),
    *((schemes.aec(2, family, adaptive=False), {KEP, PEP}) for family in schemes.FAMILIES),
    *((schemes.shock_capturing(base=base), {ES, KEP, PEP}) for base in schemes.BASES),
    (schemes.shock_capturing(0, "logarithmic"), {ES, EC, KEP, PEP}),
    (schemes.shock_sensing(), {ES, KEP, PEP}),
    (schemes.ranocha(), {ES, EC, KEP, PEP}),
    (schemes.lax_friedrichs(), {ES}),
    (schemes.shima(), {KEP, PEP}),
    (schemes.kennedy_gruber(), {KEP}),
    (schemes.chandrashekar(), {ES, EC, KEP, PEP}),
    (schemes.central(), {PEP}),
]
RATIOS = (1 + 1e-10, 1 + 1e-4, 1.02, 1.3, 2.5, 7.3, 60.0, 1e3, 1e6, 1e20, 1e100)


class Referee:
    """The four properties from their definitions, for a gas with γ = 7/5."""

    def __init__(self, scheme):
        gamma, *fields = placeholders(9)
        states = map(Gas(gamma).from_fields, (fields[:4], fields[4:]))
        self.tape = record(scheme.face_flux(*states))

    def flux(self, left, right):
        fields = [x for rho, u, p in (left, right) for x in (rho, u, p, 2.5 * (p / rho))]
        return self.tape.replay(mpmath_algebra(), [mpmath.mpf(7) / 5, *fields])

    def production(self, left, right):
        def entropy_variables(rho, u, p):
            s = 2.5 * mpmath.log(p / rho) - mpmath.log(rho)
            return s - 3.5 + rho * u**2 / (2 * p), -rho * u / p, rho / p

        parts = zip(
            entropy_variables(*left), entropy_variables(*right), self.flux(left, right), strict=True
        )
        return sum((b - a) * f for a, b, f in parts) + right[0] * right[1] - left[0] * left[1]

    def pressure(self, left, right):
        mass, momentum, _ = self.flux(left, right)
        return momentum - mass * (left[1] + right[1]) / 2

    def violates(self, name, pair):
        with mpmath.workdps(500):
            left, right = ([mpmath.mpf(x) for x in state] for state in pair)
            if name == ES:
                return self.production(left, right) < -1e-200
            if name == EC:
                return abs(self.production(left, right)) > 1e-200
            round_off = 1e-200 * (1 + abs(self.flux(left, right)[0]))
            if name == KEP:
                at_rest = ([rho, 0 * u, p] for rho, u, p in (left, right))
                return abs(self.pressure(left, right) - self.pressure(*at_rest)) > round_off
            _, u, p = left
            assert right[1:] == [u, p]
            mass, momentum, energy = self.flux(left, right)
            misses = momentum - u * mass - p, energy - u**2 / 2 * mass - 3.5 * p * u
            return max(map(abs, misses)) > round_off

    def finds_violation(self, name):
        return any(self.violates(name, pair) for pair in sample_faces(name == PEP))


def sample_faces(in_equilibrium):
    for ratio, u in itertools.product(RATIOS, (1.0, -1.0)):
        for rho, p in [(ratio, 1.0)] if in_equilibrium else [(ratio, ratio), (1.0, ratio)]:
            yield (1.0, u, 1.0), (rho, u, p)
    rng = random.Random(7)
    for _ in range(12):
        left, right = (
            (10 ** rng.uniform(-2, 2), rng.uniform(-3, 3), 10 ** rng.uniform(-2, 2)) for _ in "lr"
        )
        yield left, (right[0], *left[1:]) if in_equilibrium else right


def verdicts_of(scheme):
    return dict(judge(prepare(scheme)))


def assert_referee_agrees(scheme, verdicts):
    referee = Referee(scheme)
    for name, verdict in verdicts.items():
        if verdict.status == "refuted":
            assert referee.violates(name, verdict.counterexample), name
        elif verdict.status == "proved":
            assert verdict.proof.steps and all(step.checked for step in verdict.proof.steps)
            assert not referee.finds_violation(name), name


@pytest.mark.parametrize(("scheme", "holds"), BUILT_IN, ids=[s.code for s, _ in BUILT_IN])
def test_built_in_gets_four_definite_verdicts(scheme, holds):
    verdicts = verdicts_of(scheme)
    expected = {name: "proved" if name in holds else "refuted" for name in PROPERTIES}
    assert {name: verdict.status for name, verdict in verdicts.items()} == expected
    assert_referee_agrees(scheme, verdicts)
    referee = Referee(scheme)
    assert all(referee.finds_violation(name) for name in set(PROPERTIES) - holds)


@pytest.mark.parametrize("case", CASES)
def test_learner_scheme_gets_no_wrong_verdict(case):
    scheme, stable = CASES[case]
    assert Referee(scheme).finds_violation(ES) != stable
    verdicts = verdicts_of(scheme)
    allowed = {"proved" if stable else "refuted"}
    if case in BEYOND_THE_PROVER:
        allowed.add("unknown")
    else:
        assert all(verdict.status != "unknown" for verdict in verdicts.values())
    assert verdicts[ES].status in allowed
    assert_referee_agrees(scheme, verdicts)


def assert_refuted(scheme, name):
    verdict = verdicts_of(scheme)[name]
    assert verdict.status == "refuted"
    assert Referee(scheme).violates(name, verdict.counterexample)


def test_table_one_swapped_is_refuted(monkeypatch):
    monkeypatch.setattr(adaptive, "takes_below", lambda u, a, b: u * (b - a) < 0)
    assert_refuted(schemes.aec(3), ES)


def test_wrong_coefficient_of_p_gamma_is_refuted(monkeypatch):
    right = means.series_coefficients
    wrong = (Fraction(1), Fraction(-1, 6), Fraction(-12, 120))
    monkeypatch.setattr(
        means, "series_coefficients", lambda name, n: wrong if name == "gamma" else right(name, n)
    )
    assert_refuted(schemes.aec(2, "geometric"), ES)


def test_mismatched_pairing_loses_only_pressure_equilibrium():
    mismatched = replace(schemes.aec(1), energy=schemes.aec(1, "geometric").energy)
    assert_refuted(mismatched, PEP)
    assert verdicts_of(mismatched)[ES].status == "proved"


def test_long_proofs_show_formulas_and_no_placeholders():
    proof = verdicts_of(schemes.aec(10, "geometric"))[ES].proof
    bounds = [step.latex for step in proof.steps if step.latex.startswith(r"\log r")]
    assert len(bounds) == 2
    assert all(r"\dots" in latex and r"\text" not in latex for latex in bounds)


def test_certify_brings_proofs_and_counterexamples_back_from_its_process():
    scheme = schemes.modified(lambda r: 1 + (r - 1) ** 2)
    certificate = proofs.certify(scheme)
    assert [verdict.status for _, verdict in certificate] == ["proved", "refuted"] + ["proved"] * 2
    assert_referee_agrees(scheme, {name: getattr(certificate, name) for name in PROPERTIES})
    assert "entropy stable: proved" in repr(certificate)
    assert "$$" in certificate.entropy_stable._repr_markdown_()


def test_time_limit_gives_unknown_and_leaves_no_process():
    before = set(psutil.Process().children(recursive=True))
    certificate = proofs.certify(schemes.aec(100, "geometric"), time_limit=0.05)
    assert certificate.entropy_stable.status == "unknown"
    assert "0.05 s" in certificate.entropy_stable.reason
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize(
    ("scheme", "time_limit", "error"),
    [
        ("aec", 1, TypeError),
        (schemes.burgers(), 1, TypeError),
        (schemes.aec(1), "1", TypeError),
        (schemes.aec(1), 0, ValueError),
        (schemes.aec(1), float("nan"), ValueError),
    ],
)
def test_bad_arguments(scheme, time_limit, error):
    with pytest.raises(error):
        proofs.certify(scheme, time_limit=time_limit)
