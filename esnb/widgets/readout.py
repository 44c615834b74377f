"""The text under the lab's picture."""

import html
from collections.abc import Sequence

from ..plots.panels import entropy_gained
from ..solver.run import Run


def numbers(run: Run) -> str:
    unit = run.entropy_unit or 1.0
    items = [f"entropy gained <b>{entropy_gained(run)[-1]:+.2e}</b>"]
    if run.samples[0].flows:
        budget = run.budget
        items[0] += (
            f" = flux {budget.production[-1] / unit:+.1e}"
            f" and time steps {budget.time_stepping[-1] / unit:+.1e}"
        )
    if run.problem.in_equilibrium:
        items.append(f"pressure error <b>{run.pressure_deviation:.0e}</b>")
    if run.problem.has_exact:
        items.append(f"L1 error <b>{run.error():.2e}</b>")
    items.append(f"{run.steps:,} steps")
    return " &nbsp;·&nbsp; ".join(items)


def notice(sentences: Sequence[str]) -> str:
    return f'<div class="esnb-notice" role="status">{html.escape(" ".join(sentences))}</div>'


def python_for(runs: Sequence[Run]) -> str:
    """A program that draws what is on screen."""
    others = [f"pin{number}" for number in range(1, len(runs))]
    lines = [f"{name} = {run.code}" for name, run in zip(["run", *others], runs, strict=True)]
    return "\n".join([
        "import esnb; from esnb import problems, schemes", *lines, f"run.plot({', '.join(others)})"
    ])  # fmt: skip
