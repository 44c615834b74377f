"""The lab on a plain JupyterLab server, with no delay and over a slow link.

python benchmarks/lab.py

The baseline is the usual way to animate: an `Output` widget, and a new figure for each frame.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psutil

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from jupyterlab_page import (
    PLAYER,
    command,
    control,
    jupyterlab,
    open_notebook,
    press,
    write_notebook,
)  # noqa: E402
from slow_link import SlowLink  # noqa: E402

ROUND_TRIPS = (0.0, 0.15)
Row = tuple[str, bool | None]  # what was measured, and whether it met its target if it has one

# Notes the time of each act, of each frame that the player paints, and of each baseline picture.
WATCH = """() => {
    window.started = performance.now();
    window.paints = [];
    window.pictures = [];
    for (const kind of ["keydown", "change", "pointermove"])
        document.addEventListener(kind, () => (window.acted = performance.now()), true);
    new MutationObserver(([{target}]) => window.paints.push({
        time: performance.now(),
        frame: Number(target.dataset.frame),
        label: target.querySelector("canvas").ariaLabel,
    })).observe(document.body, {subtree: true, attributeFilter: ["data-frame"]});
    document.addEventListener("load", event => {
        if (event.target.matches(".jp-OutputArea img"))
            requestAnimationFrame(time => window.pictures.push(time));
    }, true);
}"""

# Five panels of the lab's first run, drawn afresh for each frame. An automatic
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


def start(page: Any, server: Any, name: str) -> psutil.Process:
    page.goto("about:blank")
    server.end_sessions()
    open_notebook(page, server, name)
    page.evaluate(WATCH)
    command(page, "notebook:run-all-cells")
    return newest_kernel(server)


def baseline_frame(page: Any, server: Any) -> float:
    """Milliseconds."""
    start(page, server, "baseline.ipynb")
    page.locator(".jp-OutputArea img").wait_for()
    page.locator(".widget-play button").first.click()
    page.wait_for_function("window.pictures.length > 16")
    times = page.evaluate("window.pictures")[2:]
    return (times[-1] - times[0]) / (len(times) - 1)


def play(page: Any, link: SlowLink, kernel: psutil.Process, speed: str) -> tuple[float, int, float]:
    """New frames a second, and meanwhile the kernel's traffic in bytes and its share of a core."""
    press(page, "Reset")
    page.get_by_label("Speed").select_option(speed)
    page.wait_for_timeout(1200)
    press(page, "Play")
    page.wait_for_timeout(400)
    page.evaluate("window.paints = []")
    before = link.kernel_bytes
    share = cpu_share(kernel, 2.4)
    traffic, paints = link.kernel_bytes - before, page.evaluate("window.paints")
    press(page, "Reset")
    new = len({paint["frame"] for paint in paints}) - 1
    return 1000 * new / (paints[-1]["time"] - paints[0]["time"]), traffic, share


def latency(page: Any, action: Callable[[], Any], told: str, frame: int = 100) -> float:
    """Milliseconds from the last act until the frame is painted for the run that is `told`."""
    page.evaluate("window.paints = []")
    action()
    found = page.wait_for_function(
        "([told, frame]) => window.paints.find(p => p.label.includes(told) && p.frame == frame)",
        arg=[told, frame],
        polling=250,
    )
    return found.json_value()["time"] - page.evaluate("window.acted")


def drag(page: Any, label: str, to: float) -> None:
    slider = control(page, label)
    track, handle = (slider.locator(part).bounding_box() for part in (".slider", ".noUi-handle"))
    y = handle["y"] + handle["height"] / 2
    x = handle["x"] + handle["width"] / 2
    goal = track["x"] + to * track["width"]
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, 31):
        page.mouse.move(x + (goal - x) * step / 30, y)
        page.wait_for_timeout(15)
    page.mouse.up()


def changes(
    page: Any, link: SlowLink, settle: Callable[[], None]
) -> dict[str, list[tuple[float, int]]]:
    """For each kind of change, halfway through Sod's tube: each try's milliseconds and bytes."""
    found: dict[str, list[tuple[float, int]]] = {}

    def measure(kind: str, told: str, action: Callable[..., Any], *arguments: Any) -> None:
        settle()
        before = link.kernel_bytes
        delay = latency(page, lambda: action(*arguments), told)
        settle()
        found.setdefault(kind, []).append((delay, link.kernel_bytes - before))

    def nudge(label: str) -> None:
        control(page, label).locator(".noUi-handle").press("ArrowRight")

    def choose(label: str, option: str) -> None:
        control(page, label).locator("select").select_option(option)

    choose("Problem", "Sod's tube")
    page.get_by_role("img", name="Sod's tube").first.wait_for()
    page.get_by_role("slider", name="Time").fill("100")
    for terms in (1, 2, 3):
        measure("N", f"N={terms},", nudge, "N")
    for family in ("geometric", "harmonic", "geometric"):
        measure("family", family, choose, "Family", family)
    choose("Scheme", "M_sc (the paper's)")
    for strength in (2.25, 2.5, 2.75):
        measure("strength", f"strength {strength}. ", nudge, "Strength")
    for to, strength in ((1, 8), (0, 0), (1, 8)):
        measure("a drag", f"strength {strength}. ", drag, page, "Strength", to)
    return found


def summary(tries: list[tuple[float, int]]) -> tuple[float, str]:
    delays, most = [delay for delay, _ in tries], max(size for _, size in tries)
    median = statistics.median(delays)
    return median, f"{median:.0f} ms (slowest {max(delays):.0f}), at most {most / 1000:.0f} kB"


def on_a_cold_cache(page: Any, link: SlowLink) -> Iterator[Row]:
    kernel = start(page, link.server, "lab.ipynb")
    page.locator(PLAYER).wait_for()
    seconds = page.evaluate("window.paints[0].time - window.started") / 1000
    yield f"cold cache: first picture after {seconds:.1f} s", seconds <= 5
    for kind, tries in changes(page, link, lambda: page.wait_for_timeout(300)).items():
        yield f"cold cache: {kind}, {summary(tries)[1]}", None
    wait_until_quiet(kernel)


def when_warm(page: Any, link: SlowLink, usual_frame: float) -> Iterator[Row]:
    kernel = start(page, link.server, "lab.ipynb")
    page.locator(PLAYER).wait_for()
    wait_until_quiet(kernel)
    for speed, least in (("1×", 28), ("2×", 55)):
        rate, traffic, share = play(page, link, kernel, speed)
        text = f"{speed}: {rate:.1f} frames/s, {traffic} bytes, {share:.1%} of a core"
        yield text, rate >= least and traffic == 0 and share < 0.02

    def settle() -> None:
        while cpu_share(kernel, 0.7) > 0.05:
            pass

    allowed = 1000 * link.round_trip + usual_frame / 4
    for kind, tries in changes(page, link, settle).items():
        median, text = summary(tries)
        is_small = all(size <= 500_000 for _, size in tries)
        yield f"{kind}: {text}; {allowed:.0f} ms allowed", median <= allowed and is_small

    control(page, "Scheme").locator("select").select_option("AEC means")
    control(page, "Problem").locator("select").select_option("Kelvin–Helmholtz")
    page.get_by_role("img", name="Kelvin").first.wait_for()
    wait_until_quiet(kernel)
    rate, traffic, _ = play(page, link, kernel, "1×")
    yield f"Kelvin–Helmholtz: {rate:.1f} frames/s, {traffic} bytes", rate >= 20 and traffic == 0
    if not link.round_trip:
        press(page, "Pin")
        control(page, "N").locator(".noUi-handle").press("ArrowLeft")
        wait_until_quiet(kernel)
        memory = kernel.memory_info().rss / 1e6
        yield f"kernel memory with two such runs: {memory:.0f} MB", memory < 400


def main() -> int:
    missed = False

    def report(rows: Iterator[Row], prefix: str = "") -> None:
        nonlocal missed
        for text, met in rows:
            print({True: "ok    ", False: "MISSED", None: "      "}[met], prefix + text, flush=True)
            missed |= met is False

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_notebook(folder / "baseline.ipynb", BASELINE)
        write_notebook(folder / "lab.ipynb", "import esnb; esnb.lab()")
        with (
            jupyterlab(folder, env={"ESNB_CACHE": str(folder / "cold")}) as (page, server),
            SlowLink(server) as link,
        ):
            report(on_a_cold_cache(page, link))
            for round_trip in ROUND_TRIPS:
                link.round_trip = 0
                usual_frame = baseline_frame(page, link.server)  # anew: a machine's speed drifts
                print(f"       one frame of the baseline: {usual_frame:.0f} ms")
                link.round_trip = round_trip
                report(
                    when_warm(page, link, usual_frame), f"{1000 * link.round_trip:.0f} ms link, "
                )
            page.goto("about:blank")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
