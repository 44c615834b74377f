"""A class on a real JupyterHub on 127.0.0.1, all starting the lab on one cold compile cache.

    python benchmarks/classroom.py --learners 30

It loads docs/jupyterhub_config.py, but gives each learner a temporary home in place of an
account. It needs Linux and the `hub` and `test` extras, and prints a table for docs/classroom.md.
"""

import argparse
import contextlib
import json
import os
import secrets
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil
import requests
import websocket

CONFIG = Path(__file__).resolve().parents[1] / "docs" / "jupyterhub_config.py"
SMOOTH = 10  # frames a second
FIRST_CELL = "import esnb\nlab = esnb.lab()\nlab"
EXPLORING = ('problem="sod"', 'problem="density_wave"', "terms=2", "terms=3")
OVERRIDES = """
load_subconfig({config!r})
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "null"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {folder!r} + "/home/{{username}}"
c.Spawner.environment["ESNB_CACHE"] = {folder!r} + "/cache"
# These learners answer pings only while they wait for a reply, and must not be cut off for it.
c.Spawner.args += ["--allow-root", "--ServerApp.tornado_settings={{'ws_ping_interval': 0}}"]
c.JupyterHub.services = [{{"name": "load", "api_token": {token!r}}}]
scopes = ["admin:users", "admin:servers", "access:servers"]
c.JupyterHub.load_roles = [{{"name": "load", "services": ["load"], "scopes": scopes}}]
"""


class Hub:
    """Every wait on it ends at one deadline, so the whole script does."""

    def __init__(self, process: psutil.Popen, port: int, token: str, seconds: float) -> None:
        self.process, self.address = process, f"127.0.0.1:{port}"
        self.headers = {"Authorization": f"token {token}"}
        self._deadline = time.monotonic() + seconds

    def time_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0 or self.process.poll() is not None:
            raise TimeoutError("the time is up, or the hub has stopped")
        return left

    def ask(self, method: str, path: str) -> Any:
        with requests.Session() as session:
            session.trust_env = False  # never by way of a proxy
            url = f"http://{self.address}/{path}"
            reply = session.request(method, url, headers=self.headers, timeout=self.time_left())
        reply.raise_for_status()
        return reply.json() if reply.content else None

    def wait_for(self, path: str, condition: Callable[[Any], bool]) -> None:
        while self.time_left():
            with contextlib.suppress(requests.RequestException):
                if condition(self.ask("GET", path)):
                    return
            time.sleep(1)

    def cpu_seconds(self) -> float:
        everyone = [self.process, *self.process.children(recursive=True)]
        return sum(sum(process.cpu_times()[:2]) for process in everyone)


class Learner:
    """Talks to a kernel through the hub's proxy, as a browser does."""

    def __init__(self, hub: Hub, name: str) -> None:
        self.hub, self.name = hub, name
        self.failure: str | None = None
        self.frame_seconds: list[float] = []

    def log_in(self) -> None:
        hub, user = self.hub, f"hub/api/users/{self.name}"
        hub.ask("POST", user)
        hub.ask("POST", f"{user}/server")
        hub.wait_for(user, lambda model: not model["pending"])
        hub.ask("GET", f"user/{self.name}/api/contents/esnb-lessons/00_start.ipynb?content=0")
        kernels = f"user/{self.name}/api/kernels"
        url = f"ws://{hub.address}/{kernels}/{hub.ask('POST', kernels)['id']}/channels"
        self._socket = websocket.create_connection(
            url, hub.time_left(), header=hub.headers, http_no_proxy=["127.0.0.1"]
        )
        self.kernel = psutil.Process(int(self._execute("import os; print(os.getpid())")[0]))

    def open_lab(self) -> None:
        self._execute(FIRST_CELL)

    def explore(self) -> None:
        for change in EXPLORING:
            self._execute(f"lab.set({change}); lab.step();")

    def solve_own_scheme(self) -> None:
        """Kernels compile in the order asked for, so this also waits for all of the lab's."""
        self._execute('esnb.solve(esnb.problems.sod(), esnb.schemes.modified("1 + log(r)^4"));')

    def play(self, frames: int) -> None:
        self.frame_seconds = []
        for _ in range(frames):
            start = time.perf_counter()
            _, pictures = self._execute("lab.step();")
            self.frame_seconds.append(time.perf_counter() - start)
            if not pictures:
                raise RuntimeError("a step drew no picture")

    def rewind(self) -> None:
        self._execute("lab.reset();")

    def _execute(self, code: str) -> tuple[str, int]:
        """What the code printed, and how many pictures it sent to widgets."""
        identity = uuid.uuid4().hex
        header = {"msg_id": identity, "msg_type": "execute_request", "session": self.name}
        request = {
            "channel": "shell",
            "header": header | {"username": self.name, "version": "5.3"},
            "parent_header": {},
            "metadata": {},
            "content": {"code": code, "silent": False, "store_history": False},
        }
        self._socket.send(json.dumps(request))
        printed, pictures = "", 0
        while True:
            self._socket.settimeout(self.hub.time_left())
            if isinstance(received := self._socket.recv(), bytes):  # only pictures are binary
                pictures += 1
                continue
            message = json.loads(received)
            content = message["content"]
            if message["msg_type"] == "error":
                raise RuntimeError(f"{content['ename']}: {content['evalue']}")
            if message["parent_header"].get("msg_id") == identity:
                printed += content.get("text", "")
                if content.get("execution_state") == "idle":
                    return printed, pictures


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


@contextlib.contextmanager
def running_hub(folder: Path, seconds: float) -> Iterator[Hub]:
    ports, token = free_ports(3), secrets.token_hex(32)
    (folder / "jupyterhub_config.py").write_text(
        OVERRIDES.format(config=str(CONFIG), ports=ports, folder=str(folder), token=token)
    )
    with (folder / "hub.log").open("wb") as log:
        command = [sys.executable, "-m", "jupyterhub"]
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
    try:
        hub = Hub(process, ports[0], token, seconds)
        hub.wait_for("hub/api/users", lambda _: True)
        yield hub
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            started = [process, *process.children(recursive=True)]
            process.terminate()
            for straggler in psutil.wait_procs(started, timeout=30)[1]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    straggler.kill()


def together(learners: list[Learner], action: Callable[[Learner], None]) -> float:
    """All act at once. Returns the seconds until the last is done."""

    def attempt(learner: Learner) -> None:
        try:
            if learner.failure is None:
                action(learner)
        except Exception as error:
            learner.failure = repr(error)

    start = time.perf_counter()
    with ThreadPoolExecutor(len(learners)) as pool:
        pool.map(attempt, learners)
    return time.perf_counter() - start


def megabytes(processes: list[psutil.Process], kind: str) -> float:
    return statistics.mean(getattr(p.memory_full_info(), kind) for p in processes) / 1e6


def measure(hub: Hub, learners: list[Learner], frames: int) -> Iterator[tuple[str, str]]:
    """The table's rows. They stop at the first stage in which anyone fails."""
    for stage, action in (
        ("All logged in, with a kernel", Learner.log_in),
        ("Then all see the lab, on a cold cache", Learner.open_lab),
        ("Then all have changed four controls", Learner.explore),
        ("Then all have compiled a typed modifier", Learner.solve_own_scheme),
    ):
        seconds = together(learners, action)
        if any(learner.failure for learner in learners):
            return
        yield stage, f"{seconds:.0f} s"

    for count in sorted({min(2**power, len(learners)) for power in range(8)}):
        players = learners[:count]
        together(learners, Learner.rewind)
        before = hub.cpu_seconds()
        together(players, lambda learner: learner.play(frames))
        cpu_for_a_frame = (hub.cpu_seconds() - before) / (count * frames)
        if any(learner.failure for learner in learners):
            return
        times = sorted(1000 * seconds for player in players for seconds in player.frame_seconds)
        median, slow = statistics.median(times), times[int(0.95 * len(times))]
        yield (
            f"Frame time with {count} playing: median, 95th centile",
            f"{median:.0f}, {slow:.0f} ms",
        )

    yield "CPU time for a frame: kernel, server and proxy", f"{1000 * cpu_for_a_frame:.0f} ms"
    yield (
        f"Learners a core, all playing at {SMOOTH} frames/s",
        f"{1 / SMOOTH / cpu_for_a_frame:.1f}",
    )
    kernels = [learner.kernel for learner in learners]
    servers = [kernel.parent() for kernel in kernels]
    for label, kind in (("shared pages divided up", "pss"), ("resident", "rss")):
        kernel, server = megabytes(kernels, kind), megabytes(servers, kind)
        yield f"Memory a learner, {label}: kernel + server", f"{kernel:.0f} + {server:.0f} MB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--learners", type=int, default=30, choices=range(1, 101), metavar="1-100")
    parser.add_argument("--frames", type=int, default=20, choices=range(1, 51), metavar="1-50")
    parser.add_argument("--seconds", type=float, default=900, help="give up after this long")
    options = parser.parse_args()

    memory = psutil.virtual_memory().total / 2**30
    print(f"| {options.learners} learners, {os.cpu_count()} cores, {memory:.0f} GiB | Measured |")
    print("|---|---|")
    with tempfile.TemporaryDirectory(prefix="esnb-hub-", ignore_cleanup_errors=True) as folder:
        failed = True
        try:
            with running_hub(Path(folder), options.seconds) as hub:
                learners = [Learner(hub, f"learner{n}") for n in range(options.learners)]
                for label, value in measure(hub, learners, options.frames):
                    print(f"| {label} | {value} |", flush=True)
            failures = [f"{each.name}: {each.failure}" for each in learners if each.failure]
            print(f"| Learners who met a failure | {len(failures)} |", *failures, sep="\n")
            failed = bool(failures)
        finally:
            if failed:
                log = Path(folder, "hub.log").read_text(errors="replace").splitlines()
                print("The end of the hub's log:", *log[-40:], sep="\n", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
