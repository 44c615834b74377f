"""Tables of many solves, serially and on executors."""

import math
import os
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pandas
import pytest

import esnb
from esnb import problems, schemes

M_SC = schemes.shock_capturing()
MEASURES = ["error", "overshoot", "ringing", "entropy_change", "steps", "rejected"]


def own_search(**options):
    own = schemes.modified(lambda r: 1 if r == 1 else 1 + 2 * math.log(r) ** 2)
    tubes = [problems.sod(), problems.shock_tube("123")]
    return esnb.sweep(tubes, [own, schemes.ranocha()], [30, 40], **options)


class Fatal:
    """Ends the process that unpickles it, as a crash in a worker would."""

    def __reduce__(self):
        return os._exit, (1,)


def failures_around(troublemaker, executor):
    wave = problems.density_wave()
    cases = [wave, replace(wave, solution=troublemaker), wave, wave, wave]
    table = esnb.sweep(cases, M_SC, executor=executor, backend="numpy", t_end=0.05)
    assert list(table.error.isna()) == list(table.failure != "")
    return list(table.index[table.failure != ""])


def test_rows_come_in_order_and_hold_what_solve_gives():
    table = own_search(cfl=0.4)
    assert list(table) == ["problem", "scheme", "cells", *MEASURES, "failure"]
    assert list(table.problem) == ["Sod's tube"] * 4 + ["123 problem"] * 4
    assert list(table.scheme == "Ranocha") == [False, False, True, True] * 2
    assert list(table.cells) == [30, 40] * 4
    run = esnb.solve(problems.sod(40), schemes.ranocha(), cfl=0.4)
    measured = run.error(), run.overshoot(), run.ringing(), run.entropy_change[-1]
    assert list(table.loc[3, [*MEASURES, "failure"]]) == [*measured, run.steps, run.rejected, ""]
    assert table.failure[6].startswith("Ranocha broke down at t = ")
    assert table.loc[6, MEASURES].isna().all()


def test_single_arguments_and_a_problem_with_no_exact_solution():
    ((_, row),) = esnb.sweep(problems.shu_osher(50), M_SC).iterrows()
    assert (row.cells, row.failure) == (50, "")
    assert list(row[MEASURES].isna()) == [True] * 3 + [False] * 3
    assert list(esnb.sweep(problems.sod(), M_SC, 20).cells) == [20]
    assert esnb.sweep([], M_SC).shape == (0, 10)


def test_a_case_that_raises_loses_no_other():
    table = esnb.sweep([problems.burgers_sine(), problems.sod(20)], M_SC)
    assert "is for Burgers' equation" in table.failure[0]
    assert table.failure[1] == ""


class Idle(Executor):
    """Takes cases and never runs them. The user interrupts as the third is handed over."""

    def __init__(self):
        self.futures = []

    def submit(self, *_):
        if len(self.futures) == 2:
            raise KeyboardInterrupt
        self.futures.append(Future())
        return self.futures[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cfl": -1}, "cfl"),
        ({"clf": 0.1}, "Did you mean 'cfl'"),
        ({"t_end": -1}, "t_end"),
        ({"samples": 0}, "samples"),
        ({"cells": [20, 30, 2]}, "cells"),
        ({"cells": "200"}, "cells"),
        ({"schemes": [M_SC, "ranocha"]}, "schemes"),
        ({"problems": problems.sod}, "problems"),
        ({"executor": 4}, "executor"),
    ],
)
def test_bad_options_fail_before_any_case(options, message):
    idle = Idle()
    arguments = {"problems": problems.sod(), "schemes": M_SC, "cells": [9, 10, 11], **options}
    with pytest.raises((ValueError, TypeError), match=message):
        esnb.sweep(**{"executor": idle, **arguments})
    assert not idle.futures


def test_an_interrupt_cancels_what_is_pending():
    idle = Idle()
    with pytest.raises(KeyboardInterrupt):
        esnb.sweep(problems.sod(), M_SC, [20, 30, 40], executor=idle)
    assert [future.cancelled() for future in idle.futures] == [True, True]


def test_threads_give_the_serial_table():
    with ThreadPoolExecutor(2) as pool:
        pandas.testing.assert_frame_equal(own_search(executor=pool), own_search(), check_exact=True)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
class TestProcessPool:
    def test_a_worker_can_compile_after_its_parent_has(self):
        esnb.solve(problems.sod(20), M_SC)
        new_to_the_parent = schemes.modified("1 + (r - 1)/(r + 13)")
        pool = ProcessPoolExecutor(1)
        try:
            table = pool.submit(esnb.sweep, problems.sod(20), new_to_the_parent).result(timeout=120)
        finally:
            for worker in pool._processes.values():  # a stuck one would block the shutdown
                worker.terminate()
            pool.shutdown()
        pandas.testing.assert_frame_equal(table, esnb.sweep(problems.sod(20), new_to_the_parent))

    @pytest.mark.parametrize("troublemaker", [threading.Lock(), Fatal()], ids=["pickle", "crash"])
    def test_one_lost_case_loses_no_other(self, troublemaker):
        with ProcessPoolExecutor(2) as pool:
            assert failures_around(troublemaker, pool) == [1]


@pytest.fixture(scope="module")
def client():
    if os.environ.get("CI") != "true":
        pytest.importorskip("distributed")
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even with no dashboard, the scheduler serves HTTP, by default on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_dask_cluster_gives_the_serial_table(client):
    serial = own_search()
    for executor in (client, client.get_executor()):
        pandas.testing.assert_frame_equal(own_search(executor=executor), serial, check_exact=True)


def test_a_case_that_dask_cannot_pickle_loses_no_other(client):
    assert failures_around(threading.Lock(), client) == [1]
