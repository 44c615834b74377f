"""Time `proofs.certify` on every built-in scheme and on a learner's: python benchmarks/certify.py

Each time is the wall time of one call, which includes starting the prover's process.
"""

import runpy
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from esnb import proofs, schemes
from esnb.schemes.scheme import EulerScheme

BUILT_IN_SECONDS, LEARNER_SECONDS = 2.0, 10.0


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def built_in_schemes() -> dict[str, EulerScheme]:
    listed = [
        *(schemes.aec(n, family) for n in (0, 3, 10) for family in schemes.FAMILIES),
        *(schemes.aec(3, family, adaptive=False) for family in schemes.FAMILIES),
        *(schemes.shock_capturing(base=base) for base in schemes.BASES),
        schemes.shock_sensing(), schemes.ranocha(), schemes.lax_friedrichs(), schemes.shima(),
        schemes.kennedy_gruber(), schemes.chandrashekar(), schemes.central(),
    ]  # fmt: skip
    return {scheme.name: scheme for scheme in listed}


def learner_schemes() -> dict[str, EulerScheme]:
    cases = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "learner_schemes.py"))["CASES"]
    return {name: scheme for name, (scheme, _) in cases.items()}


def report(title: str, group: Mapping[str, EulerScheme], target: float, start_up: float) -> bool:
    """Print a time for each scheme, and return whether all met the target."""
    print(f"\n{title:34}seconds  × start-up  ES, EC, KEP, PEP")
    times = []
    for name, scheme in group.items():
        start = time.perf_counter()
        certificate = proofs.certify(scheme)
        times.append(time.perf_counter() - start)
        verdicts = ", ".join(verdict.status for _, verdict in certificate)
        print(f"{name:34}{times[-1]:7.2f}{times[-1] / start_up:12.1f}  {verdicts}", flush=True)
    met = max(times) <= target
    print(
        f"{len(times)} schemes: median {statistics.median(times):.2f} s, slowest "
        f"{max(times):.2f} s. Target {target:g} s: {'met' if met else 'MISSED'}."
    )
    return met


def main() -> int:
    start_python = partial(subprocess.run, [sys.executable, "-c", "import sympy"], check=True)
    start_up = statistics.median(seconds(start_python) for _ in range(5))
    print(f"Start-up, Python with SymPy: {start_up:.2f} s")
    met = [
        report("Built in", built_in_schemes(), BUILT_IN_SECONDS, start_up),
        report("A learner's", learner_schemes(), LEARNER_SECONDS, start_up),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
