"""The lab in real JupyterLab, beside the usual way to animate: an `Output` and a new figure.

python benchmarks/lab.py
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from jupyterlab_page import (  # noqa: E402
    PICTURE,
    command,
    control,
    jupyterlab,
    open_notebook,
    paints,
    press_play,
    write_notebook,
)

# The same panels and the same runs as the lab's, drawn afresh for each frame. An automatic
# layout or typeset tick labels would make it several times slower, and flatter the lab.
BASELINE = """\
import ipywidgets as w, matplotlib.pyplot as plt
from IPython.display import display
import esnb
run = esnb.solve(esnb.problems.density_wave(), esnb.schemes.aec(0), samples=200)
out, play, frames = w.Output(), w.Play(max=10**6, interval=30), iter(run.times)
ticks = [sign * 10.0**power for sign in (-1, 1) for power in (-14, -10, -6, -2)]
def draw(_=None):
    now = run.at(next(frames))
    with out:
        out.clear_output(wait=True)
        figure, axes = plt.subplot_mosaic("abe;cde", figsize=(9.2, 3.7))
        for key, name, exact in zip("abc", ("rho", "u", "p"), now.problem.exact(now.t)):
            axes[key].plot(now.x, exact, label="exact")
            axes[key].plot(now.x, now.field(name), label=now.scheme.name)
            axes[key].set(title=name, xlabel="x")
        axes["d"].plot(now.faces, now.production.total)
        axes["d"].set(title="production", xlabel="x")
        axes["e"].plot(now.times, now.entropy_change)
        axes["e"].set_yscale("symlog", linthresh=1e-16)
        axes["e"].set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes["e"].set(title="entropy", xlabel="t", xlim=(0, 5), ylim=(-1, 1))
        figure.legend(*axes["a"].get_legend_handles_labels(), loc="upper right", ncols=2)
        plt.show()
play.observe(draw, "value")
display(play, out)
draw()
"""


def newest_kernel(server: Any) -> psutil.Process:
    children = psutil.Process(server.process.pid).children()
    return max(children, key=lambda child: child.create_time())


def cpu_seconds(kernel: psutil.Process) -> float:
    """Children that have ended count too, or the prover's exit would hide the compiler's work."""
    return sum(sum(p.cpu_times()[:4]) for p in [kernel, *kernel.children(recursive=True)])


def cpu_share(kernel: psutil.Process, seconds: float = 2) -> float:
    before = cpu_seconds(kernel)
    time.sleep(seconds)
    return (cpu_seconds(kernel) - before) / seconds


def wait_until_quiet(kernel: psutil.Process) -> None:
    for _ in range(60):
        if cpu_share(kernel, 1) < 0.03:
            return


def play(page: Any, kernel: psutil.Process, seconds: float) -> tuple[float, float]:
    """Frames a second, and the kernel's milliseconds for each."""
    press_play(page)
    page.wait_for_timeout(500)
    first, before = len(paints(page)), cpu_seconds(kernel)
    page.wait_for_timeout(1000 * seconds)
    times, spent = paints(page)[first:], cpu_seconds(kernel) - before
    press_play(page)
    page.wait_for_timeout(1000)
    return 1000 * (len(times) - 1) / (times[-1] - times[0]), 1000 * spent / len(times)


def latency(page: Any, action: Callable[[], Any]) -> float:
    """Milliseconds from the last key or choice to the next picture on screen."""
    page.wait_for_timeout(150)
    count = len(paints(page))
    action()
    page.wait_for_function("count => window.paints.length > count", arg=count)
    return paints(page)[count] - page.evaluate("window.acted")


def control_latencies(page: Any) -> dict[str, float]:
    page.evaluate("""() => ["keydown", "change"].forEach(kind =>
        document.addEventListener(kind, () => window.acted = performance.now(), true))""")

    def nudges(label: str) -> float:
        handle = control(page, label).locator(".noUi-handle")
        return max(latency(page, lambda: handle.press("ArrowRight")) for _ in range(6))

    family = control(page, "Family").locator("select")
    found = {"N": nudges("N")}
    found["family"] = max(
        latency(page, lambda name=name: family.select_option(name))  # type: ignore[misc]
        for name in ("geometric", "harmonic") * 2
    )
    control(page, "Scheme").locator("select").select_option("M_sc (the paper's)")
    page.wait_for_timeout(4000)
    return found | {"strength": nudges("Strength")}


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_notebook(folder / "baseline.ipynb", BASELINE)
        write_notebook(folder / "lab.ipynb", "import esnb; esnb.lab()")
        with jupyterlab(folder, env={"ESNB_CACHE": str(folder / "cold")}) as (page, server):
            open_notebook(page, server, "lab.ipynb")
            kernel, started = newest_kernel(server), time.perf_counter()
            command(page, "notebook:run-all-cells")
            page.locator(PICTURE).wait_for()
            first_picture = time.perf_counter() - started
            wait_until_quiet(kernel)
            rate, cost = play(page, kernel, 4)
            latencies = control_latencies(page)
            wait_until_quiet(kernel)
            left = {"idle": cpu_share(kernel)}

            control(page, "Preset").locator("select").select_option("11 Kelvin–Helmholtz")
            wait_until_quiet(kernel)  # it plays to the end
            page.get_by_role("button", name="Pin", exact=True).click()
            page.get_by_role("button", name="Reset").click()
            control(page, "N").locator(".noUi-handle").press("ArrowRight")
            wait_until_quiet(kernel)
            rate_2d, _ = play(page, kernel, 2)
            press_play(page)
            wait_until_quiet(kernel)
            memory = kernel.memory_info().rss / 1e6
            press_play(page)
            command(page, "notebook:run-all-cells")
            page.wait_for_timeout(4000)
            left["re-run cell"] = cpu_share(kernel)
            press_play(page)
            page.wait_for_timeout(500)
            page.goto("about:blank")
            time.sleep(1)
            left["closed tab"] = cpu_share(kernel)

            open_notebook(page, server, "baseline.ipynb")
            command(page, "notebook:run-all-cells")
            page.locator(".jp-OutputArea img").last.wait_for()
            slow_rate, slow_cost = play(page, newest_kernel(server), 8)

    slowest, busiest = max(latencies.values()), max(left.values())
    rows = [
        (
            f"frames/s: {rate:.1f} against {slow_rate:.1f}, {rate / slow_rate:.1f}×",
            rate >= 6 * slow_rate,
        ),
        (
            f"kernel ms a frame: {cost:.0f} against {slow_cost:.0f}, 1/{slow_cost / cost:.1f}",
            10 * cost <= slow_cost,
        ),
        (
            "slowest ms to the screen: "
            + ", ".join(f"{k} {v:.0f}" for k, v in latencies.items())
            + f"; one usual frame {1000 / slow_rate:.0f}",
            slowest < 1000 / slow_rate,
        ),
        (f"first picture on a cold cache: {first_picture:.1f} s", first_picture <= 5),
        (f"Kelvin–Helmholtz on 128², two runs: {rate_2d:.1f} frames/s", rate_2d > slow_rate),
        (f"kernel memory after that: {memory:.0f} MB", memory < 400),
        ("share of a core: " + ", ".join(f"{k} {v:.3f}" for k, v in left.items()), busiest < 0.02),
    ]
    for text, met in rows:
        print("ok    " if met else "MISSED", text)
    return not all(met for _, met in rows)


if __name__ == "__main__":
    sys.exit(main())
