"""The two ways to march: the stepper as plain Python on NumPy, or compiled by Numba."""

import functools
import threading
import types
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from . import stepping
from .cache import load_module
from .codegen import generate
from .model import Kernel, Model

March = Callable[..., int]

_STEPPER = """\
from numba import njit
from esnb.solver import stepping
from esnb.solver.jitted import MARCH_SIGNATURE, OPTIONS

@njit(MARCH_SIGNATURE, cache=CACHE, nogil=True, no_cfunc_wrapper=True, **OPTIONS)
def march(model, grid, method, work, q, tally, t_stop, land, most_steps):
    return stepping.march(model, grid, method, work, q, tally, t_stop, land, most_steps)
"""

# One thread does all the compiling. A caller can wait for it, or be interrupted while waiting,
# or carry on with NumPy meanwhile.
_compiler = ThreadPoolExecutor(max_workers=1, thread_name_prefix="esnb-compiler")
_modules: dict[str, Future[types.ModuleType]] = {}
_modules_lock = threading.Lock()


@functools.cache
def numba_problem() -> str | None:
    """Why Numba cannot be used here, or None if it can."""
    try:
        import numba
    except Exception as error:  # a mismatched install raises all kinds
        return f"Numba cannot be imported ({error})"
    return "NUMBA_DISABLE_JIT is set" if numba.config.DISABLE_JIT else None


def numpy_march(model: Model) -> March:
    def march(*arguments: Any) -> int:
        with np.errstate(all="ignore"):  # a stage that goes wrong is caught and rejected
            return stepping.march(model, *arguments)

    return march


def _request(source: str) -> Future[types.ModuleType]:
    with _modules_lock:
        if source not in _modules:
            _modules[source] = _compiler.submit(load_module, source)
        return _modules[source]


class CompiledMarch:
    """Starts to compile a model when it is made. Calling it waits until that is done."""

    def __init__(self, model: Model, method: stepping.Method, threads: int) -> None:
        self._threads = threads
        self._stepper = _request(_STEPPER)
        self._blocks: list[tuple[np.ndarray, Future[types.ModuleType]]] = []
        unused = np.int64(0)
        self._model = Model(
            fields=self._add(model.fields),
            speeds=self._add(model.speeds),
            fluxes=np.array([self._add(kernel, threads > 1) for kernel in model.fluxes]),
            productions=np.array(
                [self._add(k, threads > 1) if method.budget else unused for k in model.productions]
            ),
            inflow=self._add(model.inflow) if method.budget else unused,
            entropy=self._add(model.entropy) if method.relaxation else unused,
        )

    def _add(self, kernel: Kernel, parallel: bool = False) -> np.int64:
        source, numbers = generate(kernel, parallel)
        block = np.array(numbers, dtype=float)
        self._blocks.append((block, _request(source)))
        return np.int64(block.ctypes.data)

    @property
    def ready(self) -> bool:
        return self._stepper.done() and all(module.done() for _, module in self._blocks)

    @functools.cached_property
    def _march(self) -> March:
        for block, module in self._blocks:
            block.view(np.int64)[0] = module.result().kernel.address
        # The arguments always have the same types, so skip the dispatcher that would check them.
        (compiled,) = self._stepper.result().march.overloads.values()
        return compiled.entry_point

    def wait(self) -> None:
        _ = self._march

    def __call__(self, *arguments: Any) -> int:
        if self._threads > 1:
            import numba

            numba.set_num_threads(self._threads)
        return self._march(self._model, *arguments)
